using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Fusion;

/// <summary>
/// How factors are fused. The graph may be the tree, or the area or link graph. The tolerance is a fraction of each
/// variable's scale.
/// </summary>
public sealed record FusionOptions : SolverOptions
{
    /// <summary>Belief propagation, or one centralised solve to compare it with.</summary>
    public Method Method { get; init; } = Method.GnBp;

    /// <summary>
    /// The control centres of the grid, or null for one. What lies behind a bus is worked on in that bus's area.
    /// </summary>
    public Areas? Areas { get; init; }

    /// <summary>
    /// Add exact constraints at the buses that have no load, no generator and no <see cref="BalanceFactor"/>.
    /// </summary>
    public bool ZeroInjections { get; init; }

    /// <summary>
    /// Compare the Jacobian of each factor of your own with finite differences first. A wrong one gives a wrong
    /// estimate that looks converged.
    /// </summary>
    public bool CheckJacobians { get; init; } = true;

    internal bool HasExactBeliefs => Method == Method.Wls || Graph == GraphKind.Tree;

    /// <summary>The settings of an estimate, as far as they apply to a fusion on the tree.</summary>
    internal static FusionOptions Like(EstimatorOptions options) =>
        new()
        {
            Method = options.Method,
            Schedule = options.Schedule,
            Areas = options.Areas,
            ZeroInjections = options.ZeroInjections,
            Tolerance = options.Tolerance,
            MaxOuter = options.MaxOuter,
        };

    internal override void Validate()
    {
        base.Validate();
        Require(
            Graph is GraphKind.Tree or GraphKind.Area or GraphKind.Link,
            "Fusion needs factors of several variables. Use the tree, area or link graph."
        );
        Require(Method is Method.GnBp or Method.Wls, "Fusion runs by Gauss-Newton steps. Use the method gn-bp or wls.");
    }
}
