using MathNet.Numerics;

namespace ActorSE.Estimation;

/// <summary>The chi-squared test of a weighted sum of squared residuals.</summary>
internal static class ChiSquared
{
    /// <summary>Honest meters fit worse than this by chance once in a hundred times.</summary>
    public const double PoorFitP = 0.01;

    /// <summary>The chance of so large a WRSS from noise alone, or NaN with no redundancy.</summary>
    public static double P(double wrss, int degreesOfFreedom) =>
        degreesOfFreedom > 0 && wrss is >= 0 and < double.PositiveInfinity
            ? SpecialFunctions.GammaUpperRegularized(degreesOfFreedom / 2.0, wrss / 2)
            : double.NaN;

    public static bool IsPoorFit(double wrss, int degreesOfFreedom) =>
        wrss > degreesOfFreedom && P(wrss, degreesOfFreedom) < PoorFitP;
}
