using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;

namespace ActorSE.Tests.Support;

/// <summary>Tests with real processes run alone, so that other tests do not starve them into time-outs.</summary>
[CollectionDefinition(Name, DisableParallelization = true)]
public class RealProcesses
{
    public const string Name = "real processes";
}

/// <summary>A running program, with what it has printed and logged. It is killed when disposed.</summary>
public sealed class Member : IDisposable
{
    private readonly ConcurrentQueue<string> log = [];

    public Member(ProcessStartInfo start, Action<JsonNode>? onEstimate = null)
    {
        Process = new Process { StartInfo = start };
        Process.OutputDataReceived += (_, line) =>
        {
            if (line.Data is ['{', .., ']', '}'])
            {
                JsonNode estimate = JsonNode.Parse(line.Data);
                onEstimate?.Invoke(estimate);
                Latest = estimate;
            }
        };
        Process.ErrorDataReceived += (_, line) => log.Enqueue(line.Data);
        Process.Start();
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public JsonNode? Latest { get; private set; }

    public string Log => string.Join('\n', log);

    public static int[] FreePorts(int count) =>
        [.. ActorSE.Service.Members.LocalCluster.FreeAddresses(count).Select(address => address.Port)];

    public static string Peers(int[] ports) =>
        string.Join(',', ports.Select((port, area) => $"{area + 1}=127.0.0.1:{port}"));

    /// <summary>
    /// Waits for a condition, and returns how long that took. The limit is only there so that a fault cannot hang the
    /// tests.
    /// </summary>
    public static async Task<TimeSpan> Until(Func<Task<bool>> condition, params Member?[] members)
    {
        var watch = Stopwatch.StartNew();
        while (!await condition())
        {
            Assert.True(
                watch.Elapsed < TimeSpan.FromSeconds(90),
                "Gave up waiting.\n" + string.Join("\n---\n", members.Select(member => member?.Log))
            );
            await Task.Delay(50);
        }

        return watch.Elapsed;
    }

    public static Task<TimeSpan> Until(Func<bool> condition, params Member?[] members) =>
        Until(() => Task.FromResult(condition()), members);

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }
}

public static class Loopback
{
    public static HttpClient Client { get; } =
        new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(20) };

    /// <summary>The body, or null if the member does not answer with success.</summary>
    public static async Task<string?> Get(int port, string path)
    {
        try
        {
            return await Client.GetStringAsync($"http://127.0.0.1:{port}{path}");
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }

    public static async Task<JsonNode?> Json(int port, string path) =>
        await Get(port, path) is { } text ? JsonNode.Parse(text) : null;
}
