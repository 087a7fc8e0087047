using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Newton;

/// <summary>
/// What Newton's method keeps for one row. The row's share of the objective is modelled as a parabola in the change of
/// its weighted value.
/// </summary>
internal struct RowState
{
    // Beyond its limit a Huber loss is straight. A row there keeps this share of its weight, so that it stays in view.
    private const double LeastHuberShare = 1e-3;

    // At its full weight, a constraint's multiplier would be lost in rounding. So it gets this share, and its last
    // multiplier makes up the rest, as in an augmented Lagrangian.
    private const double ConstraintShare = 1e-5;

    private AbsoluteRow absolute;
    private double nextMultiplier;

    /// <summary>The pull that the row was expected to have here.</summary>
    public double Multiplier { get; private set; }

    /// <summary>The slope of the parabola. For least squares it is the weighted residual.</summary>
    public double Pull { get; private set; }

    /// <summary>The curvature of the parabola. For least squares it is 1.</summary>
    public double Weight { get; private set; }

    /// <summary>Takes shares of the last step: one for the state, and one for the multiplier.</summary>
    public void Advance(double primalLength, double dualLength)
    {
        Multiplier += dualLength * (nextMultiplier - Multiplier);
        absolute.Advance(primalLength, dualLength);
    }

    /// <summary>Fits the parabola at a weighted residual, and adds the row's share of the objective.</summary>
    public void Weigh(double residual, RowLoss loss, double barrier, StepSums sums)
    {
        double size = Math.Abs(residual);
        Pull = residual;
        Weight = 1;
        if (loss.IsConstraint)
        {
            Weight = ConstraintShare;
            Pull = Multiplier + (Weight * residual);
            sums.Violation += size;
        }
        else if (barrier > 0)
        {
            (Pull, Weight) = absolute.Weigh(residual, barrier, sums);
            Multiplier = absolute.Multiplier;
        }
        else if (size <= loss.HuberLimit)
        {
            sums.Loss += size * size;
        }
        else
        {
            // The weight of reweighted least squares, which fades as the multiplier comes to the limit too.
            Pull = Math.CopySign(loss.HuberLimit, residual);
            Weight = loss.HuberLimit / size * Math.Clamp(1 - (Multiplier / Pull), LeastHuberShare, 1);
            sums.Loss += loss.HuberLimit * ((2 * size) - loss.HuberLimit);
        }
    }

    /// <summary>Takes note of how much the step changes the row's weighted value.</summary>
    public void Follow(double change, RowLoss loss, double barrier, StepSums sums)
    {
        nextMultiplier = Pull - (Weight * change);
        if (loss.IsConstraint)
        {
            sums.Multiplier = Math.Max(sums.Multiplier, Math.Abs(nextMultiplier));
        }
        else if (barrier > 0)
        {
            absolute.Follow(nextMultiplier, barrier, sums);
        }
        else
        {
            nextMultiplier = Math.Clamp(nextMultiplier, -loss.HuberLimit, loss.HuberLimit);
        }
    }
}
