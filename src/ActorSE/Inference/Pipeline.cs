using ActorSE.Inference.Control;

namespace ActorSE.Inference;

/// <summary>Where a solve runs, and what is wanted of it besides the state.</summary>
internal sealed record Pipeline(IEngine Engine)
{
    public Action<Checkpoint>? OnProgress { get; init; }

    /// <summary>Give each checkpoint its error against the centralised optimum.</summary>
    public bool TracesValues { get; init; }

    public bool WantsDeviations { get; init; } = true;
}
