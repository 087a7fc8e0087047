using ActorSE.Inference;
using ActorSE.Inference.Control;

namespace ActorSE.Pipes;

/// <summary>The steady state of a pipe network, or an estimate of it. Unless the run converged, it has no nodes, links or meters.</summary>
/// <param name="Network">The network, with its links open or closed as they were taken.</param>
/// <param name="Options">The settings used.</param>
/// <param name="Run">How the solve went.</param>
internal sealed record PipeState(PipeNetwork Network, PipeOptions Options, RunFigures Run)
{
    public NodeState[] Nodes { get; init; } = [];

    /// <summary>By link. A closed one carries exactly nothing.</summary>
    public Uncertain[] Flows { get; init; } = [];

    public MeterFit[] Meters { get; init; } = [];

    /// <summary>It comes from meters, so it has deviations.</summary>
    public bool IsEstimate { get; init; }

    /// <summary>By index, the nodes whose meters could not be reached, if any.</summary>
    public bool[]? LostNodes { get; init; }

    public IEnumerable<string> RemovedIds =>
        Meters.Where(fit => fit.Status == FitStatus.Removed).Select(fit => fit.Meter.Id);
}

internal enum NodeStatus
{
    Ok,

    /// <summary>The meters do not determine its pressure.</summary>
    Unobservable,

    /// <summary>Closed links cut it off from every known pressure.</summary>
    Isolated,
}

internal sealed record NodeState(NodeStatus Status, Uncertain Potential, Uncertain Pressure, Uncertain Injection);

internal enum FitStatus
{
    Used,
    Removed,
    Lost,
    Ignored,
}

/// <summary>How a meter fits the estimate. Its score is the normalised residual, or NaN where no other meter checks it.</summary>
internal sealed record MeterFit(PipeMeter Meter, FitStatus Status, double Estimate, double Score)
{
    public double Residual => Meter.Value - Estimate;
}
