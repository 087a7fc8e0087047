using MathNet.Numerics.Distributions;

namespace ActorSE.Estimation;

/// <summary>The largest normalised residual test, as far as it is the same for every physics.</summary>
internal static class NormalisedResidual
{
    /// <summary>A residual in its own standard deviations, or NaN if no other meter checks this one.</summary>
    /// <param name="residual">In sigmas of the meter.</param>
    /// <param name="leverage">The variance of the meter's estimate, in its sigmas squared.</param>
    /// <param name="criticalShare">
    /// A residual with less of the meter's variance than this is checked by no other.
    /// </param>
    public static double Of(double residual, double leverage, double criticalShare) =>
        1 - leverage > criticalShare ? Math.Abs(residual) / Math.Sqrt(1 - leverage) : double.NaN;

    /// <summary>The score that the worst of so many honest meters passes once in a thousand snapshots.</summary>
    public static double OutlierLimit(int meters) => LimitOfLargest(meters, chance: 0.001);

    /// <summary>The residual in sigmas that the worst of them passes at most once in twenty snapshots.</summary>
    public static double WorthExamining(int meters) => LimitOfLargest(meters, chance: 0.05);

    /// <summary>Whether the workflow has a use for the scores of a solution.</summary>
    public static bool AreWanted(WorkflowPolicy policy, Inference.Control.Solution solution, int degreesOfFreedom) =>
        solution.Readouts.Length > 0 && (policy.ScreensFirst || ChiSquared.IsPoorFit(solution.Cost, degreesOfFreedom));

    /// <summary>
    /// The meters worth reporting, the highest score first: the worst, and all that could be or rival a suspect.
    /// </summary>
    public static List<ScoredMeter> Notable(IEnumerable<int> meters, Func<int, double> scoreOf, WorkflowPolicy policy)
    {
        List<ScoredMeter> notable = [];
        ScoredMeter? worst = null;
        foreach (int meter in meters)
        {
            var scored = new ScoredMeter(meter, scoreOf(meter));
            worst = scored.Score > (worst?.Score ?? 0) ? scored : worst;
            if (scored.Score > policy.ReportedScore)
            {
                notable.Add(scored);
            }
        }

        notable.Sort((one, other) => other.Score.CompareTo(one.Score));
        return notable.Count == 0 && worst is { } only ? [only] : notable;
    }

    private static double LimitOfLargest(int meters, double chance) =>
        -Normal.InvCDF(0, 1, chance / (2 * Math.Max(meters, 1)));
}

/// <summary>A meter, by its index, and its normalised residual.</summary>
internal readonly record struct ScoredMeter(int Meter, double Score);
