using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Estimation.Centres;

/// <summary>What a control centre needs of the world: a clock, a network, and somewhere to run its nodes.</summary>
internal interface ICentreHost
{
    /// <summary>In milliseconds.</summary>
    double Now { get; }

    /// <summary>Asks for <see cref="ControlCentre.Tick"/> at a time, or after what is waiting if that is now.</summary>
    void SetAlarm(double at);

    /// <summary>The packet may be delayed, lost, duplicated or overtaken.</summary>
    void Transmit(int area, Packet packet);

    /// <summary>Starts this area's nodes of a run and, if it leads, the coordinator.</summary>
    void StartNodes(Plan plan, Run run);

    /// <summary>Tells the coordinator, which this area hosts, to begin.</summary>
    /// <param name="plan">The plan.</param>
    /// <param name="begin">Makes the message, given the observer through which the host hears of the run.</param>
    void Coordinate(Plan plan, Func<IRunObserver, Begin> begin);

    void StopNodes();

    void Deliver(int address, Message message);

    void Publish(SnapshotOutcome outcome);
}

/// <summary>What a control centre estimates: the whole network, and its own readings.</summary>
internal sealed record CentreInputs(NetworkModel Model, MeterFeed Feed);

/// <summary>How a control centre behaves. Times are in milliseconds.</summary>
internal sealed record CentreSettings(int Area, int AreaCount, long Incarnation, double HeartbeatMs, double TimeoutMs)
{
    /// <summary>The time between snapshots.</summary>
    public double IntervalMs { get; init; }

    /// <summary>The snapshot at which an experiment ends, or null to go on for ever.</summary>
    public long? LastSnapshot { get; init; }

    /// <summary>Every report carries the current estimate, for a trace of the error.</summary>
    public bool TracesValues { get; init; }

    /// <summary>Messages for one area that wait together travel in one packet.</summary>
    public bool Batches { get; init; }

    /// <summary>The sites whose stations send heartbeats to this centre.</summary>
    public int[] WatchedSites { get; init; } = [];
}

/// <summary>What the areas concluded of one snapshot.</summary>
/// <param name="Id">The plan under which they did.</param>
/// <param name="Snapshot">The number of the snapshot.</param>
/// <param name="Label">Its time, if it has one.</param>
/// <param name="Conclusion">The estimate or the failure, and the verdict.</param>
internal sealed record SnapshotOutcome(PlanId Id, long Snapshot, string? Label, Conclusion Conclusion);
