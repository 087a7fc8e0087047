using ActorSE.Inference;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Pipes;

/// <summary>How a pipe network is solved or estimated.</summary>
internal sealed record PipeOptions : SolverOptions
{
    public PipeOptions() { }

    public PipeOptions(SolverOptions solver)
        : base(solver) { }

    /// <summary>By the centralised solver, and not by belief propagation.</summary>
    public bool IsCentral { get; init; }

    /// <summary>The control centres, or null for one.</summary>
    public Division? Areas { get; init; }

    /// <summary>The normalised residual above which a meter is removed, or null to remove none.</summary>
    public double? BadDataLimit { get; init; }

    public double? HuberLimit { get; init; }

    /// <summary>Where no meter reads an injection, the file's counts as a reading with this share of itself as sigma.</summary>
    public double? DemandSigma { get; init; }
}
