using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Lets Gauss-Newton take whole steps while they shrink, and hands over to a <see cref="TrustRegion"/>, at the best
/// state so far, when they do not. It reads only the cost and the size of each step, so it costs no sweep.
/// </summary>
internal sealed class Watchdog(double stepLimit)
{
    // A step over this share of the one before is slow. So many are put up with.
    private const double SlowRatio = 0.4;
    private const int MostSlowSteps = 3;

    // A step this many times the one before, or the limit, comes from a gain matrix that is all but singular.
    private const double WildRatio = 3;

    // A step off a curved valley's floor raises the cost, and the next mends that. Beyond this factor it must be quick.
    private const double ToleratedRise = 10;

    // In p.u. or radians: the bounds on the first radius.
    private const double LeastRadius = 1e-3;
    private const double MostRadius = 0.1;

    private double bestCost = double.PositiveInfinity;
    private double sizeBeforeBest = double.PositiveInfinity;
    private int slowSteps;

    /// <summary>The state last judged has the lowest cost so far.</summary>
    public bool IsAtBest { get; private set; }

    /// <summary>How far a linearisation was seen to hold near the best state.</summary>
    public double Radius => Math.Clamp(sizeBeforeBest, LeastRadius, MostRadius);

    /// <summary>Whether Gauss-Newton should stop here.</summary>
    /// <param name="progress">The step just found.</param>
    /// <param name="lastSize">The size of the one before, or infinity.</param>
    /// <param name="keptGain">It came from an old gain matrix, and a fresh one may do better.</param>
    public bool Objects(in Progress progress, double lastSize, bool keptGain)
    {
        IsAtBest = progress.Cost <= bestCost;
        if (IsAtBest)
        {
            bestCost = progress.Cost;
            sizeBeforeBest = lastSize;
        }

        bool isSlow = !keptGain && progress.StepSize > SlowRatio * lastSize;
        if (isSlow)
        {
            slowSteps++;
        }

        bool isWild = progress.StepSize > WildRatio * Math.Min(lastSize, stepLimit);
        bool hasClimbed = isSlow && progress.Cost > ToleratedRise * (bestCost + 1);
        return isWild || hasClimbed || slowSteps > MostSlowSteps;
    }
}
