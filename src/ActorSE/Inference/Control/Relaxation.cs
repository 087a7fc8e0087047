using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// The share of each step to take. Large residuals can make full steps overshoot for ever, where shorter ones settle.
/// </summary>
/// <param name="adapts">Once steps have stalled, fit the share to each of them.</param>
/// <param name="limitsGrowth">A step far longer than the last move is a sign of a singular gain, and is cut.</param>
internal sealed class Relaxation(bool adapts, bool limitsGrowth)
{
    // A move is at most this many times the last accurate one, unless it is below the least radius, in p.u. or radians.
    private const double MostMoveGrowth = 3;
    private const double LeastRadius = 1e-2;

    private const double LeastFixed = 0.25;
    private const double LeastFitted = 1e-3;
    private const double MostGrowth = 2;
    private const double ShrinkAfterGrowth = 0.8;

    // A step stalls if it is over this share of the one before. So many in a row halve the share taken.
    private const double StallRatio = 0.9;
    private const int StallsToHalve = 3;

    private Progress? last;
    private double share = 1;
    private double radius = double.PositiveInfinity;
    private int stalls;
    private bool hasStalled;

    /// <summary>The next step is of another model, and is not compared with the last.</summary>
    public void Forget()
    {
        last = null;
        radius = double.PositiveInfinity;
        stalls = 0;
    }

    public double Next(in Progress step, bool isAccurate)
    {
        bool isStall = isAccurate && step.StepSize > StallRatio * last?.StepSize;
        stalls = isStall ? stalls + 1 : 0;
        if (adapts && hasStalled && isAccurate && last is { } before)
        {
            share = Math.Clamp(share * Correction(before, step), LeastFitted, 1);
        }
        else if (stalls == StallsToHalve)
        {
            share = Math.Max(share / 2, LeastFixed);
            stalls = 0;
            hasStalled = true;
        }

        last = step;
        double length = Math.Min(share, radius / step.StepSize);
        if (limitsGrowth && isAccurate)
        {
            radius = Math.Max(LeastRadius, MostMoveGrowth * length * step.StepSize);
        }

        return length;
    }

    private static double Correction(in Progress before, in Progress step)
    {
        // Aitken's rule on the variable that moves most: the share that would have left it nothing to do.
        double ratio = step.Move / before.Move;
        if (step.Mover == before.Mover && ratio < 1)
        {
            return Math.Min(1 / (1 - ratio), MostGrowth);
        }

        // Otherwise there is only the size to go by.
        return step.StepSize > before.StepSize ? ShrinkAfterGrowth : 1;
    }
}
