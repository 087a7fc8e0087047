using MathNet.Numerics;

namespace ActorSE.Inference.Control;

/// <summary>How a solve went, in the terms that every physics shares.</summary>
/// <param name="Failure">Why it did not converge, or null if it did.</param>
/// <param name="Wrss">The weighted sum of squared residuals.</param>
/// <param name="DegreesOfFreedom">The rows, less the unknowns that they determine.</param>
/// <param name="Steps">Gauss-Newton steps.</param>
/// <param name="Rounds">Rounds of messages, over all steps.</param>
/// <param name="Messages">Messages between graph nodes.</param>
internal sealed record RunFigures(
    string? Failure,
    double Wrss,
    int DegreesOfFreedom,
    int Steps,
    long Rounds,
    long Messages
)
{
    /// <summary>Honest meters fit worse than this by chance once in a hundred times.</summary>
    public const double PoorFitP = 0.01;

    public bool Converged => Failure is null;

    /// <summary>The chi-squared test: the chance of so large a WRSS from noise alone, or NaN with no redundancy.</summary>
    public double ChiSquaredP =>
        Converged && DegreesOfFreedom > 0 && Wrss is >= 0 and < double.PositiveInfinity
            ? SpecialFunctions.GammaUpperRegularized(DegreesOfFreedom / 2.0, Wrss / 2)
            : double.NaN;

    public bool HasExactDeviations { get; init; }

    public TimeSpan SolveTime { get; init; }

    public (int Factors, int Variables) NodeCounts { get; init; }

    public Traffic? Traffic { get; init; }

    public IReadOnlyList<TracePoint> Trace { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The failure of a run whose exact values cannot all hold.</summary>
    public static string Contradiction(IEnumerable<string> broken) =>
        $"The exact values contradict each other: {Spelling.List(broken)}. Correct them, or give them a sigma above 0.";
}
