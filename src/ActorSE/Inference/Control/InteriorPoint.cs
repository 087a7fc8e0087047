using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Steers a primal-dual interior-point method for least absolute value. Each step is one sweep of weighted least
/// squares. The barrier falls as fast as the steps allow, and the duality gap with it.
/// </summary>
internal sealed class InteriorPoint(double tolerance, double stepLimit)
{
    // Barriers are in sigmas. A sigma moves the state by about a hundredth of a p.u. or less.
    private const double FirstBarrier = 0.3;
    private const double LastBarrierPerTolerance = 100;
    private const double LeastBarrier = 1e-7;
    private const double MostLastBarrier = 1e-3;

    // A step goes at most this share of the way to the nearest bound.
    private const double ToBoundary = 0.99;

    // A step of which less than this share can be taken is blocked.
    private const double BlockedLength = 0.3;

    // The next barrier is at least this share of the mean gap.
    private const double SharpestFall = 0.1;

    // Where the cost curves downward or a step is wild, it is found again with damping, which then wears off.
    private const double FirstDamping = 100;
    private const double DampingRise = 10;
    private const double DampingFall = 3;

    // A step is cut to this share of the problem's limit. One that is so many times too long is wild.
    private const double TrustedShareOfLimit = 0.1;
    private const double MostCut = 4;

    // The modified step of an indefinite Hessian is still taken if it overshoots no bound more than so many times.
    private const double MostIndefiniteReach = 10;

    private readonly double lastBarrier = Math.Clamp(
        LastBarrierPerTolerance * tolerance,
        LeastBarrier,
        MostLastBarrier
    );
    private double barrier = FirstBarrier;
    private double damping;

    /// <summary>The step last judged leads to the optimum of the last barrier, and can be taken whole.</summary>
    public bool HasArrived { get; private set; }

    public StepPlan Begin(StepPlan last) =>
        last with
        {
            Orders = new StepOrders { Barrier = barrier, IsFresh = true },
        };

    public StepPlan Next(in Progress progress)
    {
        StepSums sums = progress.Sums!;
        double trusted = TrustedShareOfLimit * stepLimit;
        bool isWild = progress.StepSize > MostCut * trusted;
        if (isWild || (sums.IsIndefinite && Math.Max(sums.PrimalReach, sums.DualReach) > MostIndefiniteReach))
        {
            damping = Math.Max(FirstDamping, DampingRise * damping);
            return Plan(primal: 0, dual: 0);
        }

        double primal = Math.Min(LengthWithin(sums.PrimalReach), trusted / progress.StepSize);
        double dual = LengthWithin(sums.DualReach);
        double meanGap = sums.Gap / Math.Max(sums.Bounds, 1);
        double shorter = Math.Min(primal, dual);

        // The expected fall over the barrier is the square of Newton's decrement, which is below 1 near the path.
        bool isOnPath = shorter == 1 && sums.ExpectedFall <= barrier && !sums.IsIndefinite;
        bool isAtRest = barrier == lastBarrier && isOnPath && progress.StepSize <= lastBarrier;
        HasArrived = isAtRest && damping == 0;
        if (isAtRest)
        {
            damping = 0;
        }
        else if (progress.StepSize < trusted / DampingFall)
        {
            damping /= DampingFall;
        }

        double nextGap = meanGap + (shorter * (barrier - meanGap));
        double fall = Math.Max(SharpestFall, (1 - shorter) * (1 - shorter));
        double lowered = Math.Min(barrier, fall * nextGap);

        // While the state still slides along a curved valley, a low barrier would only block its steps.
        // The expected fall shows that only if no part of it comes from mending constraints.
        bool isSliding = shorter < BlockedLength && sums.Violation < 1;
        double sliding = isSliding ? sums.ExpectedFall / Math.Max(sums.Bounds, 1) : 0;
        barrier = Math.Clamp(Math.Max(lowered, sliding), lastBarrier, FirstBarrier);
        return Plan(primal, dual);
    }

    private StepPlan Plan(double primal, double dual)
    {
        var orders = new StepOrders
        {
            Barrier = barrier,
            Damping = damping,
            DualLength = dual,
        };
        return new StepPlan(primal, Anchoring.Keep, orders);
    }

    private static double LengthWithin(double reach) => reach <= ToBoundary ? 1 : ToBoundary / reach;
}
