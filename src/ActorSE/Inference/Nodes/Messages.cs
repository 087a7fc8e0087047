namespace ActorSE.Inference.Nodes;

internal abstract record Message
{
    protected const int HeaderBytes = 32;

    /// <summary>The size on a network: a header, and eight bytes a number.</summary>
    public virtual long Bytes => HeaderBytes;
}

/// <summary>A node's reminder to itself to send, once it has read what was waiting.</summary>
internal sealed record Wake : Message
{
    public static Wake Instance { get; } = new();
}

/// <summary>
/// Gives a tree's nodes the next problem, of the same shape. It holds readings, and never leaves its area.
/// </summary>
internal sealed record Reload(Problem Problem) : Message;

/// <summary>Tells the nodes to run some rounds of a step and then report.</summary>
/// <param name="Step">A new step begins by moving along the step last reported.</param>
/// <param name="Stage">The model to linearise.</param>
/// <param name="StepLength">The share of the last step to take.</param>
/// <param name="Rounds">How many more times each node sends before it reports.</param>
/// <param name="WantsValues">The report should carry the current estimate.</param>
/// <param name="WantsVariances">The report should carry variances too.</param>
internal sealed record Command(
    int Step,
    Stage Stage,
    double StepLength,
    int Rounds,
    bool WantsValues,
    bool WantsVariances
) : Message
{
    /// <summary>Use the factors of an earlier step, and pass on only the gradient.</summary>
    public bool KeepsGain { get; init; }

    /// <summary>With the variances, give those of the terms' readouts.</summary>
    public bool WantsReadouts { get; init; } = true;

    /// <summary>On a tree, what to do about the best state before moving.</summary>
    public Anchoring Anchoring { get; init; }

    /// <summary>On a tree, asks for a step of Newton's method.</summary>
    public StepOrders? Orders { get; init; }
}

/// <summary>The answer to a <see cref="Command"/>, from a node or from a whole area.</summary>
internal sealed record Report(int Slot, Progress Progress) : Message
{
    private const int ProgressBytes = 48;

    /// <summary>The estimate of the sender's variables, the present step included.</summary>
    public double[] Values { get; init; } = [];

    public double[] Variances { get; init; } = [];

    /// <summary>The variances of the readouts of the sender's terms.</summary>
    public double[] Readouts { get; init; } = [];

    public bool IsResult { get; init; }

    // Values sent before the result serve only the trace, and a deployment leaves them out.
    public override long Bytes =>
        HeaderBytes + ProgressBytes + SumBytes + (IsResult ? sizeof(double) * NumberCount : 0);

    private int SumBytes => Progress.Sums is null ? 0 : StepSums.Bytes;

    private long NumberCount => Values.Length + Variances.Length + Readouts.Length;
}
