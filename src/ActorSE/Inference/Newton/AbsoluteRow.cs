using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Newton;

/// <summary>
/// One row of a least-absolute-value problem in a primal-dual interior-point method. The weighted residual is the
/// difference of two positive parts, whose sum is minimised. The multiplier λ lies between -1 and 1. On the central
/// path, excess × (1 - λ) and shortfall × (1 + λ) both equal the barrier.
/// </summary>
internal struct AbsoluteRow
{
    private double excess;
    private double shortfall;

    // 1 - λ and 1 + λ, kept apart because one of them ends too near zero to be found by subtraction.
    private double roomAbove;
    private double roomBelow;

    private double excessStep;
    private double shortfallStep;
    private double multiplierStep;

    public readonly double Multiplier => (roomBelow - roomAbove) / 2;

    /// <summary>Takes shares of the last step.</summary>
    public void Advance(double primalLength, double dualLength)
    {
        excess += primalLength * excessStep;
        shortfall += primalLength * shortfallStep;
        roomAbove -= dualLength * multiplierStep;
        roomBelow += dualLength * multiplierStep;
    }

    /// <summary>The slope and the curvature that the row has once its own variables are eliminated.</summary>
    public (double Pull, double Weight) Weigh(double residual, double barrier, StepSums sums)
    {
        if (roomAbove == 0)
        {
            StartOnPath(residual, barrier);
        }

        // What the row's curvature has added to the residual goes to one of its parts.
        double unexplained = residual - (excess - shortfall);
        excess += Math.Max(unexplained, 0);
        shortfall += Math.Max(-unexplained, 0);

        sums.Loss += Math.Abs(residual);
        double weight = 1 / ((excess / roomAbove) + (shortfall / roomBelow));
        double onPath = (barrier / roomAbove) - (barrier / roomBelow);
        return (Multiplier + (weight * (residual - onPath)), weight);
    }

    /// <summary>Finds the row's own step from its new multiplier, and how much of it keeps all positive.</summary>
    public void Follow(double nextMultiplier, double barrier, StepSums sums)
    {
        multiplierStep = nextMultiplier - Multiplier;
        excessStep = ((barrier + (excess * multiplierStep)) / roomAbove) - excess;
        shortfallStep = ((barrier - (shortfall * multiplierStep)) / roomBelow) - shortfall;

        double primalReach = Math.Max(-excessStep / excess, -shortfallStep / shortfall);
        double dualReach = Math.Max(multiplierStep / roomAbove, -multiplierStep / roomBelow);
        sums.PrimalReach = Math.Max(sums.PrimalReach, primalReach);
        sums.DualReach = Math.Max(sums.DualReach, dualReach);
        sums.Gap += (excess * roomAbove) + (shortfall * roomBelow);
        sums.Bounds += 2;
    }

    private void StartOnPath(double residual, double barrier)
    {
        double radius = double.Hypot(residual, barrier);

        // This is radius - |residual|, without the cancellation.
        double near = barrier * barrier / (radius + Math.Abs(residual));
        double far = radius + Math.Abs(residual);
        excess = (barrier + (residual > 0 ? far : near)) / 2;
        shortfall = (barrier + (residual > 0 ? near : far)) / 2;
        roomAbove = barrier / excess;
        roomBelow = barrier / shortfall;
    }
}
