using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Tells the coordinator to solve a problem. After the first, each hub must have been sent its <see cref="Reload"/>.
/// </summary>
/// <param name="Problem">Of which the coordinator reads the stages and the names.</param>
/// <param name="Observer">Receives what it publishes.</param>
internal sealed record Begin(Problem Problem, IRunObserver Observer) : Message
{
    public bool WantsVariances { get; init; } = true;

    /// <summary>With the variances, give those of the terms' readouts.</summary>
    public bool WantsReadouts { get; init; } = true;

    /// <summary>Every report carries the current estimate, for a trace of the error.</summary>
    public bool TracesValues { get; init; }

    /// <summary>The nodes hold the factors of the last solve, and no weight has changed since.</summary>
    public bool HasGain { get; init; }
}
