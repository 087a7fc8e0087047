using System.Globalization;

namespace ActorSE.Inference;

/// <summary>The factor graph that belief propagation runs on.</summary>
public enum GraphKind
{
    /// <summary>A clique tree. One sweep is exact, deviations included.</summary>
    Tree,

    /// <summary>One factor for each area, and one variable for the tie lines between two areas.</summary>
    Area,

    /// <summary>One factor for each bus, and one variable for both ends of each link.</summary>
    Link,

    /// <summary>One factor for each meter, and one variable for each angle or magnitude.</summary>
    Scalar,

    /// <summary>
    /// One variable for each flow, with no law round the loops. An approximation, for the DC model of a grid.
    /// </summary>
    Flow,
}

/// <summary>When a node sends its messages.</summary>
public enum Schedule
{
    /// <summary>When it holds the same round from every neighbour.</summary>
    Sync,

    /// <summary>Whenever it has heard something new.</summary>
    Async,
}

/// <summary>When the rounds of one Gauss-Newton step end on a graph with loops.</summary>
public sealed record InnerScheme
{
    private InnerScheme(double? exponent) => Exponent = exponent;

    /// <summary>When the means have settled to a threshold that tightens from step to step.</summary>
    public static InnerScheme Threshold { get; } = new((double?)null);

    /// <summary>The exponent of the exponential scheme, or null for the threshold scheme.</summary>
    public double? Exponent { get; }

    /// <summary>After ν^<paramref name="exponent"/> rounds in step ν.</summary>
    public static InnerScheme Exponential(double exponent = 4) =>
        exponent is > 0 and <= 10
            ? new InnerScheme(exponent)
            : throw new ArgumentOutOfRangeException(nameof(exponent), "The exponent must be above 0 and at most 10.");

    /// <inheritdoc/>
    public override string ToString() =>
        Exponent is { } exponent ? string.Create(CultureInfo.InvariantCulture, $"exponential:{exponent}") : "threshold";
}

/// <summary>Randomised damping of the messages from factors to variables.</summary>
/// <param name="Probability">The chance that a message is damped.</param>
/// <param name="Weight">The weight of the previous message in a damped one.</param>
public sealed record Damping(double Probability, double Weight)
{
    /// <summary>No message is damped.</summary>
    public static Damping None { get; } = new(0, 0);

    internal bool IsActive => Probability > 0 && Weight > 0;

    /// <inheritdoc/>
    public override string ToString() =>
        IsActive ? string.Create(CultureInfo.InvariantCulture, $"{Probability},{Weight}") : "none";
}

/// <summary>How a problem is solved, whatever its physics.</summary>
public record SolverOptions
{
    /// <summary>The factor graph.</summary>
    public GraphKind Graph { get; init; } = GraphKind.Tree;

    /// <summary>When nodes send.</summary>
    public Schedule Schedule { get; init; } = Schedule.Sync;

    /// <summary>When the rounds of a step end.</summary>
    public InnerScheme Inner { get; init; } = InnerScheme.Threshold;

    /// <summary>The damping, or null for what suits the graph.</summary>
    public Damping? Damping { get; init; }

    /// <summary>The distance from the optimum that counts as converged, in per unit and radians.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>The most Gauss-Newton steps.</summary>
    public int MaxOuter { get; init; } = 100;

    /// <summary>
    /// A solve that runs out of steps gives the state that it has reached. This is only for diagnosis.
    /// </summary>
    internal bool TakesLastState { get; init; }

    /// <summary>The most rounds in one step, or null to limit the messages of the whole run instead.</summary>
    public int? MaxInner { get; init; }

    /// <summary>The seed of every random choice.</summary>
    public int Seed { get; init; } = 1;

    internal Damping EffectiveDamping =>
        Graph switch
        {
            GraphKind.Tree => Damping.None,
            GraphKind.Scalar => Damping ?? new Damping(Probability: 0.5, Weight: 0.4),
            _ => Damping ?? Damping.None,
        };

    internal virtual void Validate()
    {
        Require(Tolerance is >= 1e-14 and <= 0.1, "The tolerance must be between 1e-14 and 0.1. Try 1e-8.");
        Require(MaxOuter >= 1, "The limit on outer iterations must be at least 1.");
        Require(MaxInner is null or >= 1, "The limit on inner iterations must be at least 1.");
        Require(
            Damping is null or { Probability: >= 0 and <= 1, Weight: >= 0 and < 1 },
            "Damping needs a probability from 0 to 1 and a weight from 0 to below 1. Try 0.6,0.5."
        );
    }

    private protected static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new InputException(message);
        }
    }
}
