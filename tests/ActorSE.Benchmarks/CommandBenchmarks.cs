using System.Diagnostics;
using BenchmarkDotNet.Attributes;

namespace ActorSE.Benchmarks;

/// <summary>The installed command, from start to exit. It is `actorse` on the path.</summary>
public class CommandBenchmarks
{
    public const string BareArgument = "bare-actor-system";

    private readonly string output = Path.Combine(AppContext.BaseDirectory, "out");
    private readonly string[] bare = [BareArgument];
    private readonly string[] small = Estimate("case14");
    private readonly string[] large = Estimate("case9241pegase");

    [Benchmark(Baseline = true)]
    public void BareActorSystem() => Run(Environment.ProcessPath!, bare);

    [Benchmark]
    public void Ieee14() => Run("actorse", small);

    [Benchmark]
    public void Pegase9241() => Run("actorse", large);

    [Benchmark]
    public void Pegase9241WithTables() => Run("actorse", [.. large, "--out", output, "--no-report"]);

    [Benchmark]
    public void Pegase9241WithReport() => Run("actorse", [.. large, "--out", output]);

    private static string[] Estimate(string name) =>
        ["estimate", Inputs.CasePath(name), "--measurements", Inputs.MeterPath(name)];

    private static void Run(string program, string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true }
        )!;
        process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} ended with status {process.ExitCode}.");
        }
    }
}
