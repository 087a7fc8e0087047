using System.Diagnostics;
using ActorSE.Actors.Clustering;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Power;
using Serilog;

namespace ActorSE.Cli.Live;

/// <summary>One snapshot in a member's recent past.</summary>
internal sealed record HistoryPoint(double Seconds, int KnownBuses, int Steps);

/// <summary>What a running member shows of itself. It keeps a fixed amount, however long it runs.</summary>
internal sealed class LiveState(EstimatorOptions options, ILogger log, TextWriter? jsonLines) : IMemberObserver
{
    private const int MostHistory = 240;

    private readonly Stopwatch uptime = Stopwatch.StartNew();
    private readonly Queue<HistoryPoint> history = [];

    public Areas Areas => options.Areas!;

    public Grid Grid => Areas.Grid;

    public double Seconds => uptime.Elapsed.TotalSeconds;

    /// <summary>The last estimate that converged.</summary>
    public Publication? Latest { get; private set; }

    /// <summary>Why the last snapshot has no estimate, if it has none.</summary>
    public string? Failure { get; private set; }

    public long Failures { get; private set; }

    /// <summary>How far the run has got, while this member coordinates one.</summary>
    public Checkpoint? Running { get; private set; }

    public HistoryPoint[] History
    {
        get
        {
            lock (history)
            {
                return [.. history];
            }
        }
    }

    public void Planned(Plan plan) => Running = null;

    public void Checked(Plan plan, Checkpoint checkpoint) => Running = checkpoint;

    public void Warn(string message) => log.Warning("{Message:l}", message);

    public void Published(Plan plan, Solution solution)
    {
        (Publication? before, string? failedBefore) = (Latest, Failure);
        (Failure, Running) = (solution.Failure, null);
        if (solution.Failure is not null)
        {
            Failures++;
            log.Warning(
                "Snapshot {Snapshot} did not converge, and is not published. {Failure:l}",
                plan.Snapshot,
                solution.Failure
            );
            return;
        }

        var next = new Publication((before?.Serial ?? 0) + 1, plan, solution, options);
        Latest = next;
        lock (history)
        {
            history.Enqueue(new HistoryPoint(Seconds, next.KnownBuses, solution.Steps));
            _ = history.Count > MostHistory && history.TryDequeue(out _);
        }

        // A line for every snapshot would drown the ones that matter.
        bool isNews =
            failedBefore is not null
            || before is null
            || before.KnownBuses != next.KnownBuses
            || before.Plan.Id.Leader != plan.Id.Leader
            || !before.AreaNumbers.SequenceEqual(next.AreaNumbers);
        log.Write(
            isNews ? Serilog.Events.LogEventLevel.Information : Serilog.Events.LogEventLevel.Debug,
            "Snapshot {Snapshot}: {Known} of {Buses} buses, from area {Areas:l}, coordinated by area {Leader}.",
            plan.Snapshot,
            next.KnownBuses,
            Grid.Buses.Count,
            Spelling.List(next.AreaNumbers),
            Areas.Numbers[plan.Id.Leader]
        );
        jsonLines?.WriteLine(next.ToJson().ToJsonString());
        jsonLines?.Flush();
    }
}
