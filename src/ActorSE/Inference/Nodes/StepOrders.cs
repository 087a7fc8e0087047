namespace ActorSE.Inference.Nodes;

/// <summary>What a tree's nodes do about the best state so far, to which a failed step goes back.</summary>
internal enum Anchoring
{
    Keep,

    /// <summary>Remember the present state, and then move.</summary>
    Set,

    /// <summary>Go back to the state remembered.</summary>
    Return,
}

/// <summary>Asks a tree's nodes for a step of Newton's method, which has the second derivatives of the rows.</summary>
internal sealed record StepOrders
{
    /// <summary>Added to the diagonal of the Hessian, as in the method of Levenberg and Marquardt.</summary>
    public double Damping { get; init; }

    /// <summary>The multipliers of the last step say nothing about this one, so the rows start afresh.</summary>
    public bool IsFresh { get; init; }

    /// <summary>Above zero, the step is one of the interior-point method for least absolute value.</summary>
    public double Barrier { get; init; }

    /// <summary>The share of their last step that the multipliers take.</summary>
    public double DualLength { get; init; }
}

/// <summary>What some nodes have found in a step of Newton's method. It holds only sums and extremes.</summary>
internal sealed record StepSums
{
    public const int Bytes = 72;

    /// <summary>The objective where the step began, without the constraints.</summary>
    public double Loss { get; set; }

    /// <summary>The sum of the weighted residuals' sizes, over the constraints.</summary>
    public double Violation { get; set; }

    /// <summary>The largest multiplier of a weighted constraint.</summary>
    public double Multiplier { get; set; }

    /// <summary>The fall in the objective that the quadratic model expects of the whole step.</summary>
    public double ExpectedFall { get; set; }

    /// <summary>The sum of the squares of the step's entries.</summary>
    public double SquaredLength { get; set; }

    /// <summary>The Hessian curves downward in some direction, so no minimum is here.</summary>
    public bool IsIndefinite { get; set; }

    /// <summary>For least absolute value: the most that a residual's part falls, as a share of itself.</summary>
    public double PrimalReach { get; set; }

    /// <summary>The same for the multipliers.</summary>
    public double DualReach { get; set; }

    /// <summary>For least absolute value: the duality gap where the step began.</summary>
    public double Gap { get; set; }

    /// <summary>The number of bounds that the gap is summed over.</summary>
    public int Bounds { get; set; }

    public static StepSums? Join(StepSums? one, StepSums? other)
    {
        if (one is null || other is null)
        {
            return one ?? other;
        }

        return new StepSums
        {
            Loss = one.Loss + other.Loss,
            Violation = one.Violation + other.Violation,
            Multiplier = Math.Max(one.Multiplier, other.Multiplier),
            ExpectedFall = one.ExpectedFall + other.ExpectedFall,
            SquaredLength = one.SquaredLength + other.SquaredLength,
            IsIndefinite = one.IsIndefinite || other.IsIndefinite,
            PrimalReach = Math.Max(one.PrimalReach, other.PrimalReach),
            DualReach = Math.Max(one.DualReach, other.DualReach),
            Gap = one.Gap + other.Gap,
            Bounds = one.Bounds + other.Bounds,
        };
    }
}
