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

    /// <summary>The pull that the row is expected to have after the last step.</summary>
    public double Multiplier { get; private set; }

    /// <summary>The slope of the parabola. For least squares it is the weighted residual.</summary>
    public double Pull { get; private set; }

    /// <summary>The curvature of the parabola. For least squares it is 1.</summary>
    public double Weight { get; private set; }

    /// <summary>Fits the parabola at a weighted residual, and adds the row's share of the objective.</summary>
    public void Weigh(double residual, RowLoss loss, StepSums sums)
    {
        double size = Math.Abs(residual);
        Pull = residual;
        Weight = 1;
        if (loss.IsConstraint)
        {
            sums.Violation += size;
        }
        else if (size <= loss.HuberLimit)
        {
            sums.Loss += size * size;
        }
        else
        {
            // The weight of reweighted least squares, fading as the multiplier confirms that the row is beyond the limit.
            Pull = Math.CopySign(loss.HuberLimit, residual);
            Weight = loss.HuberLimit / size * Math.Clamp(1 - (Multiplier / Pull), LeastHuberShare, 1);
            sums.Loss += loss.HuberLimit * ((2 * size) - loss.HuberLimit);
        }
    }

    /// <summary>Takes note of how much the step changes the row's weighted value.</summary>
    public void Follow(double change, RowLoss loss, StepSums sums)
    {
        Multiplier = Pull - (Weight * change);
        if (loss.IsConstraint)
        {
            sums.Multiplier = Math.Max(sums.Multiplier, Math.Abs(Multiplier));
        }
        else
        {
            Multiplier = Math.Clamp(Multiplier, -loss.HuberLimit, loss.HuberLimit);
        }
    }
}
