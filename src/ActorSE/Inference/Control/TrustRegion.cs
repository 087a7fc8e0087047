using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Steers Newton's method by damping. A state becomes the anchor if its merit is no worse than the last anchor's. A
/// step that makes it worse gets a few more to mend that, since heavy rows and constraints suffer from any step along
/// a curve. If they fail, the nodes return to the anchor and try a shorter one.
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

    // The step of an indefinite Hessian says little about the damping that it needs, so that rises faster.
    private const double LeastDampingRise = 2;
    private const double IndefiniteDampingRise = 10;

    // Damping ends when a step is under this share of the radius.
    private const double UndampedShare = 1e-3;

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
        double penalty = PenaltyPerMultiplier * anchor.Sums.Multiplier;
        double before = anchor.Merit(penalty);
        return found.Merit(penalty) <= before + (MeritNoise * (1 + before));
    }

    private StepPlan Accept(Found found)
    {
        if (firstMove > 0)
        {
            radius = Math.Min(Math.Max(radius, RadiusGrowth * firstMove), stepLimit);
        }

        anchor = found;
        mendingSteps = 0;
        double length = 1;
        if (found.Size > radius)
        {
            length = found.Size > MostCut * radius ? 0 : radius / found.Size;
            damping = found.DampingFor(radius / 2);
        }
        else
        {
            // Less damping lengthens a step at most in proportion, unless the cost curves downward along it.
            double share = found.Size / radius;
            double eased = Math.Max(share * found.Damping, found.DampingFor(radius));
            damping = share < UndampedShare && !found.Sums.IsIndefinite ? 0 : eased;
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
        return Begin(length: 0, Anchoring.Return);
    }

    private StepPlan Plan(double length, Anchoring anchoring, double withDamping, bool isFresh = false)
    {
        ordered = withDamping;
        var orders = new StepOrders
        {
            Damping = withDamping,
            IsFresh = isFresh,
            DualLength = length > 0 ? 1 : 0,
        };
        return new StepPlan(length, anchoring, orders);
    }

    /// <summary>A state, and the step that some damping gave there.</summary>
    private sealed record Found(StepSums Sums, double Size, double Damping)
    {
        public double Merit(double penalty) => Sums.Loss + (penalty * Sums.Violation);

        /// <summary>The damping that would bring the step to a size, if it kept its direction.</summary>
        public double DampingFor(double wanted)
        {
            // What the step gains by mending constraints says nothing of the curvature along it.
            double fall = Math.Min(Sums.ExpectedFall, Sums.Loss + 1);
            double curvature = fall / Math.Max(Sums.SquaredLength, double.Epsilon);
            double fitted = Damping + (curvature * ((Size / wanted) - 1));
            double leastRise = Sums.IsIndefinite ? IndefiniteDampingRise : LeastDampingRise;
            return Size > wanted ? Math.Max(fitted, leastRise * Damping) : fitted;
        }
    }
}
