using System.Diagnostics;
using System.Text.Json.Nodes;
using ActorSE.Cli;
using ActorSE.CommandLine;

namespace ActorSE.Tests.Support;

public sealed record CliResult(int Status, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out);
}

public static class Actorse
{
    public static async Task<CliResult> Run(params string[] arguments)
    {
        using StringWriter output = new(),
            error = new();
        int status = await App.RunAsync(
            arguments,
            new Terminal(output, error, IsInteractive: false),
            CancellationToken.None
        );
        return new CliResult(status, output.ToString(), error.ToString());
    }

    /// <summary>The program as a process of its own.</summary>
    public static ProcessStartInfo Command(params string[] arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "actorse.dll"), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

    public static void Signal(Process process, string signal)
    {
        using Process kill = Process.Start("sh", ["-c", $"kill -{signal} {process.Id}"]);
        kill.WaitForExit();
    }
}
