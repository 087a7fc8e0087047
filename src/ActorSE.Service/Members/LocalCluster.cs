using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using Serilog;

namespace ActorSE.Service.Members;

/// <summary>
/// Runs an experiment in real time, with one process for each area on loopback. Its clock starts when all have joined.
/// </summary>
internal sealed class LocalCluster(
    Experiment experiment,
    Func<int, IEnumerable<string>> argumentsOf,
    ILogger log,
    Action<SolveProgress> onProgress
) : IDisposable
{
    public const int MostAreas = 32;

    private const double LongestWaitMs = 100;

    private readonly Channel<(MemberProcess Sender, MemberNews? News)> inbox = Channel.CreateUnbounded<(
        MemberProcess,
        MemberNews?
    )>();
    private readonly MemberProcess?[] members = new MemberProcess?[experiment.AreaCount];
    private readonly Dictionary<MemberProcess, SentSoFar> sent = [];
    private readonly ExperimentMonitor monitor = new(experiment, onProgress);
    private readonly Stopwatch clock = new();

    private double Now => clock.Elapsed.TotalMilliseconds;

    /// <summary>
    /// Ports that are free now. They lie below those that the system gives to outgoing connections, so they stay free
    /// while a member is down.
    /// </summary>
    public static DnsEndPoint[] FreeAddresses(int count)
    {
        static bool IsFree(int port)
        {
            try
            {
                using var trial = new TcpListener(IPAddress.Loopback, port);
                trial.Start();
                return true;
            }
            catch (SocketException)
            {
                return false;
            }
        }

        return
        [
            .. Enumerable
                .Range(Random.Shared.Next(12_000, 30_000), 2000)
                .Where(IsFree)
                .Take(count)
                .Select(port => new DnsEndPoint("127.0.0.1", port)),
        ];
    }

    public async Task<ExperimentResult> RunAsync(CancellationToken cancellation)
    {
        await AssembleAsync(cancellation);
        clock.Start();
        var events = new Queue<FaultEvent>(experiment.Faults.Events);
        FollowOutages();
        while (!monitor.IsOver)
        {
            double untilEventMs = events.TryPeek(out FaultEvent? next) ? next.AtMs - Now : double.PositiveInfinity;
            if (untilEventMs <= 0)
            {
                log.Information("{Time:N0} ms: {Event:l}", Now, next!.Label);
                monitor.Apply(events.Dequeue(), Now);
                FollowOutages();
            }
            else if (
                await NextAsync(Math.Min(LongestWaitMs, untilEventMs), cancellation) is
                (MemberProcess sender, MemberNews news)
            )
            {
                Record(sender, news);
            }

            monitor.Tick(Now);
        }

        return monitor.Result(Now, TotalTraffic());
    }

    public void Dispose() => Array.ForEach(members, member => member?.Dispose());

    private Traffic TotalTraffic()
    {
        var traffic = new Traffic(members.Length) { Lost = sent.Values.Sum(life => life.Lost) };
        foreach ((MemberProcess life, SentSoFar counts) in sent)
        {
            for (int to = 0; to < members.Length; to++)
            {
                traffic.Count(life.Area, to, counts.Bytes[to], counts.Messages[to]);
            }
        }

        return traffic;
    }

    private async Task AssembleAsync(CancellationToken cancellation)
    {
        for (int area = 0; area < members.Length; area++)
        {
            Start(area);
        }

        var waiting = Stopwatch.StartNew();
        for (int ready = 0; ready < members.Length; )
        {
            ready += await NextAsync(500, cancellation) is null ? 0 : 1;
            if (waiting.Elapsed.TotalSeconds > 60 + (10 * members.Length))
            {
                throw new IOException(
                    "The members did not form a cluster on 127.0.0.1. Check that no firewall blocks loopback, or run with --verbose."
                );
            }
        }
    }

    private async Task<(MemberProcess Sender, MemberNews News)?> NextAsync(
        double waitMs,
        CancellationToken cancellation
    )
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(TimeSpan.FromMilliseconds(Math.Max(1, waitMs)));
        try
        {
            (MemberProcess sender, MemberNews? news) = await inbox.Reader.ReadAsync(patience.Token);
            if (members[sender.Area] == sender && news is null)
            {
                // Ctrl-C on a terminal reaches the members too, perhaps before it reaches us.
                await Task.Delay(200, cancellation);
                throw new IOException(
                    $"The process of area {experiment.Model.AreaNumbers[sender.Area]} ended by itself: "
                        + sender.KillAndReadLastError()
                );
            }

            return members[sender.Area] == sender ? (sender, news!) : null;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return null;
        }
    }

    private void Record(MemberProcess sender, MemberNews news)
    {
        sent[sender] = news.Sent!;
        switch (news.Kind)
        {
            case NewsKind.Planned:
                monitor.Planned(news.Plan!, Now);
                break;
            case NewsKind.Checked:
                monitor.Checked(news.Solve!, news.Checkpoint!, Now);
                break;
            case NewsKind.Published:
                monitor.Published(sender.Area, news.Outcome!);
                break;
        }
    }

    private void Start(int area)
    {
        int number = experiment.Model.AreaNumbers[area];
        members[area] = new MemberProcess(
            area,
            argumentsOf(area),
            (sender, news) => inbox.Writer.TryWrite((sender, news)),
            line => log.Debug("area {Area}: {Line:l}", number, line)
        );
        log.Information("Area {Area} is process {Id}.", number, members[area]!.Id);
    }

    private void FollowOutages()
    {
        for (int area = 0; area < members.Length; area++)
        {
            if (monitor.Outages.IsAreaDown(area))
            {
                members[area]?.Dispose();
                members[area] = null;
            }
            else if (members[area] is null)
            {
                Start(area);
            }

            members[area]?.Send(AreaConditions.Of(experiment, monitor.Outages, area));
        }
    }
}
