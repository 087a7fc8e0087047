using ActorSE.Inference;

namespace ActorSE.Power;

/// <summary>The equations of the grid.</summary>
public enum PowerModel
{
    /// <summary>Magnitudes and angles.</summary>
    Ac,

    /// <summary>Angles alone, from active powers, with no losses.</summary>
    Dc,
}

/// <summary>The algorithm.</summary>
public enum Method
{
    /// <summary>Gauss-Newton belief propagation.</summary>
    GnBp,

    /// <summary>Centralised weighted least squares.</summary>
    Wls,

    /// <summary>
    /// Belief propagation on the AC equations themselves, on the scalar graph. It is approximate, and takes the start
    /// as its prior.
    /// </summary>
    AcBp,
}

/// <summary>Where the iteration begins.</summary>
public enum StartKind
{
    /// <summary>At a DC estimate of the angles.</summary>
    Dc,

    /// <summary>At 1 p.u. and the reference angle.</summary>
    Flat,

    /// <summary>At the voltages stored in the case.</summary>
    Case,
}

/// <summary>What fixes the angles of an island.</summary>
public enum ReferenceRule
{
    /// <summary>Its phasors if it has any; else its reference bus keeps the case's angle.</summary>
    Auto,

    /// <summary>Its reference bus keeps the case's angle.</summary>
    Slack,
}

/// <summary>A bus voltage.</summary>
/// <param name="Magnitude">In p.u.</param>
/// <param name="Angle">In degrees.</param>
public readonly record struct Voltage(double Magnitude, double Angle);

/// <summary>How a grid's state is estimated.</summary>
public sealed record EstimatorOptions : SolverOptions
{
    // In sigmas: for least absolute value, a meter further off than this counts less in the deviations.
    private const double OutlierLimit = 3;

    /// <summary>The equations.</summary>
    public PowerModel Model { get; init; } = PowerModel.Ac;

    /// <summary>The algorithm.</summary>
    public Method Method { get; init; } = Method.GnBp;

    /// <summary>The control centres, or null for one.</summary>
    public Areas? Areas { get; init; }

    /// <summary>Where the iteration begins.</summary>
    public StartKind Start { get; init; } = StartKind.Dc;

    /// <summary>Voltages to begin at instead, by bus number. A bus that is left out begins at a neighbour's.</summary>
    public IReadOnlyDictionary<int, Voltage>? StartVoltages { get; init; }

    /// <summary>What fixes the angles.</summary>
    public ReferenceRule Reference { get; init; } = ReferenceRule.Auto;

    /// <summary>
    /// Apply the causes of a poor fit, and do not just name them: remove bad meters, and correct wrong statuses, taps,
    /// impedances and phasor offsets.
    /// </summary>
    public bool BadData { get; init; }

    /// <summary>Take the model as right, so that only meters are suspected.</summary>
    public bool TrustModel { get; init; }

    /// <summary>The normalised residual above which a meter is removed.</summary>
    public double BadDataLimit { get; init; } = 4;

    /// <summary>Add exact constraints at the buses that have neither load nor generator.</summary>
    public bool ZeroInjections { get; init; }

    /// <summary>
    /// The residual, in sigmas, beyond which a meter's cost grows only linearly, or null for least squares.
    /// </summary>
    public double? HuberLimit { get; init; }

    /// <summary>
    /// Minimise the sum of the residuals' sizes in sigmas, and not of their squares. It needs the tree graph. The
    /// deviations are those of least squares at that state, and understate the scatter by up to about a fifth.
    /// </summary>
    public bool LeastAbsoluteValue { get; init; }

    /// <summary>The residual, in sigmas, beyond which a meter's row is weighed down, if there is one.</summary>
    internal double? RobustLimit => LeastAbsoluteValue ? OutlierLimit : HuberLimit;

    /// <summary>The answer is not the least-squares optimum.</summary>
    internal bool IsApproximate =>
        Graph == GraphKind.Flow || this is { Method: Method.AcBp, Model: PowerModel.Ac, Graph: GraphKind.Scalar };

    internal override void Validate()
    {
        base.Validate();
        Require(
            BadDataLimit is >= 1 and < double.PositiveInfinity,
            "The limit for bad data must be at least 1. Try 4."
        );
        Require(
            HuberLimit is null or (>= 0.1 and < double.PositiveInfinity),
            "The Huber limit must be at least 0.1. Try 3."
        );
        Require(!BadData || HuberLimit is null, "Removing bad data and a Huber loss are alternatives. Choose one.");
        Require(
            Graph != GraphKind.Flow || Model == PowerModel.Dc,
            "The flow graph is for the DC model of a grid. Add --model dc, or choose another graph."
        );
        Require(
            Graph != GraphKind.Flow || HuberLimit is null,
            "The flow graph has no Huber loss. Choose another graph, or leave the loss out."
        );
        Require(
            Method != Method.AcBp || Graph is GraphKind.Tree or GraphKind.Scalar,
            "The method ac-bp runs on the scalar graph. Leave the graph out."
        );
        Require(
            Method != Method.AcBp || HuberLimit is null,
            "The method ac-bp has no Huber loss. Use gn-bp, or leave the loss out."
        );
        if (LeastAbsoluteValue)
        {
            ValidateLeastAbsoluteValue();
        }
    }

    private void ValidateLeastAbsoluteValue()
    {
        Require(HuberLimit is null, "The loss lav and a Huber loss are alternatives. Choose one.");
        Require(!BadData, "Removing bad data and the loss lav are alternatives. Choose one.");
        string method = Method == Method.Wls ? "wls" : "ac-bp";
        Require(Method == Method.GnBp, $"The method {method} has no loss lav. Use gn-bp, or leave the loss out.");
        Require(
            Graph == GraphKind.Tree,
            $"The loss lav needs exact steps, which the {Graph.ToString().ToLowerInvariant()} graph does not give. "
                + "Use --graph tree, in any number of areas, or --loss huber."
        );
    }

    /// <summary>The settings, checked, with the graph that their method runs on.</summary>
    internal EstimatorOptions Resolved()
    {
        Validate();
        return Method == Method.AcBp
                ? this with
                {
                    Graph = GraphKind.Scalar,
                    Damping = Damping ?? new Damping(0.6, 0.5),
                }
            : Method == Method.Wls && Graph == GraphKind.Flow ? this with { Graph = GraphKind.Tree }
            : this;
    }
}

internal static class PowerModels
{
    /// <summary>The variables of a bus.</summary>
    public static int Dimension(this PowerModel model) => model == PowerModel.Ac ? 2 : 1;
}
