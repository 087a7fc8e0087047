using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Steers Newton's method by damping. A state becomes the anchor if its merit is no worse than the last anchor's. A step
/// that makes it worse gets a few more to mend that, since heavy rows and constraints suffer from any step along a
/// curve. If they fail, the nodes return to the anchor and try a shorter one.
/// </summary>
/// <param name="radius">The largest entry that a step may have, at first.</param>
/// <param name="stepLimit">The most that it may grow to.</param>
internal sealed class TrustRegion(double radius, double stepLimit)
{
    private const int MostMendingSteps = 4;
    private const double RadiusGrowth = 2.5;
    private const double RadiusCut = 4;

    // A step is cut to the radius, unless it is this many times too long. Then it is found again with more damping.
    private const double MostCut = 4;

    // Damping falls by this factor after one good step, by its square after the next, and then ends.
    private const double DampingFall = 8;
    private const int GoodStepsToEndDamping = 3;

    // A mending step under the first share of the step before is converging unaided. Over the second, it mends nothing.
    private const double ConvergingRatio = 0.3;
    private const double DivergingRatio = 1.5;

    // Each other mending step is damped to this many times less progress, so that it only mends.
    private const double MendingSlowdown = 10;

    // Merits that differ by less than this share are equal but for rounding.
    private const double MeritNoise = 1e-9;

    // The loss has twice the slope of its multipliers, and an exact penalty must exceed that.
    private const double PenaltyPerMultiplier = 4;

    private Found? anchor;
    private double damping = 1 / (radius * radius);
    private double ordered;
    private double firstMove;
    private double lastMove;
    private int mendingSteps;
    private int goodSteps;

    /// <summary>The step last judged is Newton's own, undamped, from the anchor, and leads to a minimum.</summary>
    public bool IsPure { get; private set; }

    /// <summary>The state last judged is the best so far.</summary>
    public bool IsAtAnchor { get; private set; }

    /// <summary>The plan for the first step, which has no multipliers yet.</summary>
    public StepPlan Begin(double length, Anchoring anchoring) => Plan(length, anchoring, damping, isFresh: true);

    public StepPlan Next(in Progress progress)
    {
        var found = new Found(progress.Sums!, progress.StepSize, ordered);
        IsAtAnchor = anchor is null || IsNoWorse(found, anchor);
        IsPure = IsAtAnchor && ordered == 0 && !found.Sums.IsIndefinite;
        if (IsAtAnchor)
        {
            return Accept(found);
        }

        bool mayMend = mendingSteps < MostMendingSteps && found.Size <= DivergingRatio * lastMove;
        return mayMend ? Mend(found, anchor!) : Return(anchor!);
    }

    private static bool IsNoWorse(Found found, Found anchor)
    {
        double penalty = PenaltyPerMultiplier * Math.Max(found.Sums.Multiplier, anchor.Sums.Multiplier);
        double before = anchor.Merit(penalty);
        return found.Merit(penalty) <= before + (MeritNoise * (1 + before));
    }

    private StepPlan Accept(Found found)
    {
        if (firstMove > 0)
        {
            radius = Math.Min(Math.Max(radius, RadiusGrowth * firstMove), stepLimit);
            goodSteps++;
            damping = goodSteps < GoodStepsToEndDamping ? damping / Math.Pow(DampingFall, goodSteps) : 0;
        }
        else if (found.Size == 0)
        {
            damping = 0;
        }

        anchor = found;
        mendingSteps = 0;
        double length = 1;
        if (found.Size > radius)
        {
            length = found.Size > MostCut * radius ? 0 : radius / found.Size;
            damping = found.DampingFor(radius / 2);
            goodSteps = 0;
        }

        firstMove = length * found.Size;
        lastMove = firstMove;
        return Plan(length, Anchoring.Set, damping);
    }

    private StepPlan Mend(Found found, Found from)
    {
        mendingSteps++;
        bool isConverging = found.Size <= ConvergingRatio * lastMove;
        lastMove = found.Size;
        double slowed = from.DampingFor(firstMove / Math.Pow(MendingSlowdown, mendingSteps));
        return Plan(length: 1, Anchoring.Keep, isConverging ? ordered : slowed);
    }

    private StepPlan Return(Found to)
    {
        radius = firstMove / RadiusCut;
        damping = to.DampingFor(radius / 2);
        anchor = null;
        firstMove = 0;
        goodSteps = 0;
        return Begin(length: 0, Anchoring.Return);
    }

    private StepPlan Plan(double length, Anchoring anchoring, double withDamping, bool isFresh = false)
    {
        ordered = withDamping;
        return new StepPlan(length, anchoring, new StepOrders { Damping = withDamping, IsFresh = isFresh });
    }

    /// <summary>A state, and the step that some damping gave there.</summary>
    private sealed record Found(StepSums Sums, double Size, double Damping)
    {
        public double Merit(double penalty) => Sums.Loss + (penalty * Sums.Violation);

        /// <summary>The damping that would shorten the step to a size, if it kept its direction.</summary>
        public double DampingFor(double wanted)
        {
            // What the step gains by mending constraints says nothing of the curvature along it.
            double fall = Math.Min(Sums.ExpectedFall, Sums.Loss + 1);
            double curvature = Math.Max(fall / Sums.SquaredLength, Damping);
            return Damping + (curvature * ((Size / wanted) - 1));
        }
    }
}
