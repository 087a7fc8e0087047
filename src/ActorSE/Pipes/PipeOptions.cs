using ActorSE.Inference;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Pipes;

/// <summary>How a pipe network is solved or estimated.</summary>
public sealed record PipeOptions : SolverOptions
{
    /// <summary>The defaults.</summary>
    public PipeOptions() { }

    internal PipeOptions(SolverOptions solver)
        : base(solver) { }

    /// <summary>By the centralised solver, and not by belief propagation.</summary>
    public bool IsCentral { get; init; }

    /// <summary>Split the network into this many control centres, numbered from 1.</summary>
    public int? AreaCount { get; init; }

    /// <summary>
    /// Gives the number of the control centre of each node, by its id. It wins over <see cref="AreaCount"/>.
    /// </summary>
    public Func<string, int>? AreaOfNode { get; init; }

    /// <summary>The normalised residual above which a meter is removed, or null to remove none.</summary>
    public double? BadDataLimit { get; init; }

    /// <summary>
    /// The residual, in sigmas, beyond which a meter's cost grows only linearly, or null for least squares.
    /// </summary>
    public double? HuberLimit { get; init; }

    /// <summary>
    /// Where no meter reads an injection, the file's counts as a reading with this share of itself as sigma.
    /// </summary>
    public double? DemandSigma { get; init; }

    /// <summary>The control centres, or null for one.</summary>
    internal Division? Areas { get; init; }

    internal bool HasExactBeliefs => IsCentral || Graph == GraphKind.Tree;

    internal override void Validate()
    {
        base.Validate();
        ValidateScreening(BadDataLimit, HuberLimit);
        Require(Graph != GraphKind.Flow, "The flow graph is for the DC model of a grid. Choose another graph.");
        Require(
            DemandSigma is null or (>= 0 and < double.PositiveInfinity),
            "The sigma of a demand cannot be negative. Try 0.1."
        );
    }

    /// <summary>The settings, checked, with the areas made.</summary>
    internal PipeOptions ResolvedFor(PipeNetwork network)
    {
        Validate();
        if (Areas is not null)
        {
            return this;
        }

        if (AreaOfNode is { } areaOf)
        {
            return this with { Areas = new Division([.. network.NodeIds.Select(areaOf)]) };
        }

        return AreaCount is { } count
            ? this with
            {
                Areas = Division.Split(network.Name, network.Neighbours(_ => true), count),
            }
            : this;
    }

    private static void ValidateScreening(double? badDataLimit, double? huberLimit)
    {
        Require(
            badDataLimit is null or (>= 1 and < double.PositiveInfinity),
            "The limit for bad data must be at least 1. Try 4."
        );
        Require(
            huberLimit is null or (>= 0.1 and < double.PositiveInfinity),
            "The Huber limit must be at least 0.1. Try 3."
        );
        Require(
            badDataLimit is null || huberLimit is null,
            "Removing bad data and a Huber loss are alternatives. Choose one."
        );
    }
}
