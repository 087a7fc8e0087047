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

    // How long the members have to form a cluster, and how often that is checked.
    private const double JoinSeconds = 60;
    private const double JoinSecondsPerMember = 10;
    private const double JoinPollMs = 500;

    // Ctrl-C on a terminal reaches the members too, perhaps this long before it reaches us.
    private const int SignalGraceMs = 200;

    // Below the ports that the system gives to outgoing connections, so they stay free while a member is down.
    private const int LowestFirstPort = 12_000;
    private const int HighestFirstPort = 30_000;
    private const int PortsTried = 2000;

    private readonly Channel<Delivery> inbox = Channel.CreateUnbounded<Delivery>();
    private readonly MemberProcess?[] members = new MemberProcess?[experiment.AreaCount];
    private readonly Dictionary<MemberProcess, SentSoFar> sent = [];
    private readonly ExperimentMonitor monitor = new(experiment, onProgress);
    private readonly Stopwatch clock = new();

    private double Now => clock.Elapsed.TotalMilliseconds;

    /// <summary>Loopback addresses whose ports are free now.</summary>
    public static DnsEndPoint[] FreeAddresses(int count)
    {
        IEnumerable<int> ports = Enumerable.Range(Random.Shared.Next(LowestFirstPort, HighestFirstPort), PortsTried);
        return [.. ports.Where(IsFree).Take(count).Select(port => new DnsEndPoint("127.0.0.1", port))];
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
            else if (await NextAsync(Math.Min(LongestWaitMs, untilEventMs), cancellation) is { } delivery)
            {
                Record(delivery.Sender, delivery.News!);
            }

            monitor.Tick(Now);
        }

        return monitor.Result(Now, TotalTraffic());
    }

    public void Dispose() => Array.ForEach(members, member => member?.Dispose());

    private static bool IsFree(int port)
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
        int ready = 0;
        while (ready < members.Length)
        {
            // A member's first news is that it has joined.
            if (await NextAsync(JoinPollMs, cancellation) is not null)
            {
                ready++;
            }

            if (waiting.Elapsed.TotalSeconds > JoinSeconds + (JoinSecondsPerMember * members.Length))
            {
                throw new IOException(
                    "The members did not form a cluster on 127.0.0.1. "
                        + "Check that no firewall blocks loopback, or run with --verbose."
                );
            }
        }
    }

    /// <summary>The next news from a member that is up, or null if none comes in time.</summary>
    private async Task<Delivery?> NextAsync(double waitMs, CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(TimeSpan.FromMilliseconds(Math.Max(1, waitMs)));
        try
        {
            Delivery delivery = await inbox.Reader.ReadAsync(patience.Token);
            MemberProcess sender = delivery.Sender;
            bool wasKilled = members[sender.Area] != sender;
            if (wasKilled)
            {
                return null;
            }

            if (delivery.News is null)
            {
                await Task.Delay(SignalGraceMs, cancellation);
                throw new IOException(
                    $"The process of area {experiment.Model.AreaNumbers[sender.Area]} ended by itself: "
                        + sender.KillAndReadLastError()
                );
            }

            return delivery;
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
            (sender, news) => inbox.Writer.TryWrite(new Delivery(sender, news)),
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

    /// <summary>What a member's process said. No news means that it has ended.</summary>
    private sealed record Delivery(MemberProcess Sender, MemberNews? News);
}
