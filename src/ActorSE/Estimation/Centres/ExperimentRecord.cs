using ActorSE.Inference.Control;

namespace ActorSE.Estimation.Centres;

/// <summary>What the main areas of an experiment did, as its monitor saw it.</summary>
internal sealed class ExperimentRecord
{
    public List<TimedCheckpoint> Trace { get; } = [];

    public List<TimedPlan> Plans { get; } = [];

    /// <summary>By snapshot, the last outcome published.</summary>
    public Dictionary<long, SnapshotOutcome> Outcomes { get; } = [];

    /// <summary>By snapshot, the work of all its plans together.</summary>
    public Dictionary<long, Effort> Efforts { get; } = [];

    /// <summary>The outcome that ended the experiment, if one did.</summary>
    public SnapshotOutcome? Final { get; set; }

    /// <summary>Why the experiment was given up, if it was.</summary>
    public string? GaveUp { get; set; }
}

/// <summary>The work of some solves.</summary>
internal readonly record struct Effort(int Steps, long Rounds, long Messages)
{
    public static Effort operator +(Effort a, Effort b) =>
        new(a.Steps + b.Steps, a.Rounds + b.Rounds, a.Messages + b.Messages);

    public static Effort operator -(Effort a, Effort b) =>
        new(a.Steps - b.Steps, a.Rounds - b.Rounds, a.Messages - b.Messages);

    public static Effort Of(Checkpoint point) => new(point.Step, point.Rounds, point.Messages);
}

/// <summary>A checkpoint, its time, and the sites that were truly lost then.</summary>
internal sealed record TimedCheckpoint(double AtMs, Checkpoint Checkpoint, bool[]? Lost);

/// <summary>A plan, and when its leader started it.</summary>
internal sealed record TimedPlan(double AtMs, Plan Plan);

/// <summary>Which solve a checkpoint belongs to. One plan may serve many snapshots.</summary>
internal sealed record SolveId(PlanId Plan, long Snapshot, bool IsAside)
{
    public static SolveId Of(Plan plan) => new(plan.Id, plan.Snapshot, plan.Setup.Trial.IsAside);
}
