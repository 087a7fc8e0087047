using System.Diagnostics;
using System.Text.Json;
using ActorSE.Inference.Centres;

namespace ActorSE.Cli.Members;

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

        // The runtime that runs this program runs its children, however this one was started.
        string runtime = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        string host = Path.GetFullPath(
            Path.Combine(runtime, "..", "..", "..", OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet")
        );
        ProcessStartInfo start = File.Exists(host)
            ? new(host, [typeof(MemberProcess).Assembly.Location, .. arguments])
            : new(Environment.ProcessPath!, arguments);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start
            .Environment.Keys.Where(name => name.StartsWith("ACTORSE_", StringComparison.Ordinal))
            .ToList()
            .ForEach(name => start.Environment.Remove(name));

        process = new Process { StartInfo = start };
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

    /// <summary>Waits for the end of a process that has stopped reporting, and returns its last words.</summary>
    public string LastWords()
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
        LastWords();
        process.Dispose();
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
