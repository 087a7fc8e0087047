using System.Diagnostics;
using System.Text.Json;
using ActorSE.Estimation.Centres;

namespace ActorSE.Service.Members;

/// <summary>One life of one member, as a child process of the `cluster` command.</summary>
internal sealed class MemberProcess : IDisposable
{
    private readonly Process process;
    private readonly List<string> errors = [];

    /// <param name="area">The index of its area.</param>
    /// <param name="arguments">Its command line.</param>
    /// <param name="onNews">Told what it reports, and null when it has ended.</param>
    /// <param name="onLog">Told each line of its log.</param>
    public MemberProcess(
        int area,
        IEnumerable<string> arguments,
        Action<MemberProcess, MemberNews?> onNews,
        Action<string> onLog
    )
    {
        Area = area;
        process = new Process { StartInfo = StartInfo(arguments) };
        process.OutputDataReceived += (_, line) => onNews(this, Parse(line.Data));
        process.ErrorDataReceived += (_, line) =>
        {
            if (line.Data is not null)
            {
                errors.Add(line.Data);
                onLog(line.Data);
            }
        };
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public int Area { get; }

    public int Id => process.Id;

    /// <summary>Kills the process, and returns the last line of its log, or else its exit status.</summary>
    public string KillAndReadLastError()
    {
        process.Kill();
        process.WaitForExit();
        return errors.LastOrDefault($"exit status {process.ExitCode}");
    }

    public void Send(AreaConditions conditions)
    {
        try
        {
            process.StandardInput.WriteLine(JsonSerializer.Serialize(conditions, MemberNews.Json));
        }
        catch (IOException)
        {
            // It has died, and the end of its output will say so.
        }
    }

    /// <summary>Kills the process outright, as a power cut would.</summary>
    public void Dispose()
    {
        KillAndReadLastError();
        process.Dispose();
    }

    private static ProcessStartInfo StartInfo(IEnumerable<string> arguments)
    {
        // The runtime that runs this program runs its children, however this one was started.
        string runtime = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        string hostName = OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet";
        string host = Path.GetFullPath(Path.Combine(runtime, "..", "..", "..", hostName));
        ProcessStartInfo start = File.Exists(host)
            ? new(host, [Path.Combine(AppContext.BaseDirectory, "actorse.dll"), .. arguments])
            : new(Environment.ProcessPath!, arguments);
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;

        // A member reads settings from these variables, but a child is to take only its arguments.
        string[] inherited = [.. start.Environment.Keys];
        foreach (string name in inherited.Where(name => name.StartsWith("ACTORSE_", StringComparison.Ordinal)))
        {
            start.Environment.Remove(name);
        }

        return start;
    }

    // A process that is killed may leave half a line.
    private static MemberNews? Parse(string? line)
    {
        try
        {
            return line is null ? null : JsonSerializer.Deserialize<MemberNews>(line, MemberNews.Json);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
