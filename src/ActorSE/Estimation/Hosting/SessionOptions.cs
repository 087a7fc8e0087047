using ActorSE.Inference;
using ActorSE.Inference.Control;

namespace ActorSE.Estimation;

/// <summary>Where a session solves, and what is wanted of it besides the state.</summary>
public sealed record SessionOptions
{
    /// <summary>What runs the nodes: by default the calling thread, or else an <c>ActorEngine</c>.</summary>
    public IEngine Engine { get; init; } = InlineEngine.Instance;

    /// <summary>Told each time that the nodes have all reported, on the coordinator's thread.</summary>
    public Action<SolveProgress>? OnProgress { get; init; }

    /// <summary>Give the trace its error against the centralised optimum, which costs a centralised solve.</summary>
    public bool TracesError { get; init; }

    /// <summary>False leaves out the deviations and the diagnosis of a poor fit, for timing the solve alone.</summary>
    public bool WantsDeviations { get; init; } = true;
}

/// <summary>How far a solve has come.</summary>
/// <param name="Step">The Gauss-Newton step, counted from 1 over all solves of the snapshot.</param>
/// <param name="Rounds">The rounds of messages so far.</param>
/// <param name="StepSize">The largest change to a variable in this step.</param>
/// <param name="Wrss">The weighted sum of squared residuals where the step began.</param>
/// <param name="ErrorLeft">
/// On a graph with loops, the share of the step's error that is left. It is 0 on a tree.
/// </param>
public readonly record struct SolveProgress(int Step, long Rounds, double StepSize, double Wrss, double ErrorLeft)
{
    internal static SolveProgress Of(Checkpoint point) =>
        new(point.Step, point.Rounds, point.Progress.StepSize, point.Progress.Cost, point.Progress.ProbeError);
}
