using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ActorSE.Cli;
using ActorSE.CommandLine;

namespace ActorSE.Tests.Support;

/// <summary>Three `node` commands in this process, which talk over loopback and take their readings by HTTP.</summary>
public sealed class LoopbackNodes : IAsyncDisposable
{
    private const int Count = 3;
    private const string Token = "a-token-for-the-tests";

    private readonly int[] ports = Member.FreePorts(2 * Count);
    private readonly CancellationTokenSource stop = new();
    private readonly StringWriter log = new();
    private readonly Task<int>[] runs;

    /// <param name="arguments">The network and its settings, which must divide it into areas 1 to 3.</param>
    public LoopbackNodes(params string[] arguments)
    {
        var terminal = new Terminal(TextWriter.Null, TextWriter.Synchronized(log), IsInteractive: false);
        string[] shared = ["--peers", Member.Peers(ports[..Count]), "--token", Token, "--interval-ms", "20"];
        Task<int> Start(int area) =>
            App.RunAsync(
                ["node", .. arguments, .. shared, "--area", $"{area}", "--http", $"{HttpPort(area)}"],
                terminal,
                stop.Token
            );

        runs = [.. Areas.Select(area => Task.Run(() => Start(area)))];
    }

    public static IEnumerable<int> Areas => Enumerable.Range(1, Count);

    public int HttpPort(int area) => ports[Count + area - 1];

    /// <summary>Posts the files that `split` wrote, and waits until every member has a result of them.</summary>
    public async Task PostAsync(string folder)
    {
        foreach (int area in Areas)
        {
            await Until(async () =>
                (await Loopback.Json(HttpPort(area), "/status"))
                    ?["members"].AsArray()
                    .All(member => (string)member["state"] == "up") == true
            );
        }

        foreach (int area in Areas)
        {
            using var request = new HttpRequestMessage(
                HttpMethod.Post,
                $"http://127.0.0.1:{HttpPort(area)}/measurements"
            );
            request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", Token);
            request.Content = new StringContent(File.ReadAllText(Path.Combine(folder, $"area-{area}.csv")));
            using HttpResponseMessage answer = await Loopback.Client.SendAsync(request);
            Assert.True(answer.StatusCode == HttpStatusCode.Accepted, await answer.Content.ReadAsStringAsync());
        }

        // The snapshot that is being published, and the one under way, may have older readings.
        double[] before = await Task.WhenAll(Areas.Select(SnapshotsDoneAsync));
        foreach (int area in Areas)
        {
            await Until(async () => await SnapshotsDoneAsync(area) > before[area - 1] + 2);
        }
    }

    /// <summary>A member's /estimate, or its /status if the last snapshot has no estimate.</summary>
    public async Task<JsonNode> ResultAsync(int area)
    {
        JsonNode status = await Loopback.Json(HttpPort(area), "/status");
        return status["failure"] is null ? await Loopback.Json(HttpPort(area), "/estimate") : status;
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await Task.WhenAll(runs);
        stop.Dispose();
        await log.DisposeAsync();
    }

    private Task<TimeSpan> Until(Func<Task<bool>> condition) =>
        Member.Until(() =>
        {
            if (Array.Exists(runs, run => run.IsCompleted))
            {
                Assert.Fail($"A member has ended.\n{log}");
            }

            return condition();
        });

    private async Task<double> SnapshotsDoneAsync(int area)
    {
        string metrics = await Loopback.Get(HttpPort(area), "/metrics");
        MatchCollection counts = Regex.Matches(metrics, @"(?m)^actorse_(?:estimates|failures)_total (\S+)");
        Assert.Equal(2, counts.Count);
        return counts.Sum(count => double.Parse(count.Groups[1].Value, CultureInfo.InvariantCulture));
    }
}
