using ActorSE.Inference.Control;

namespace ActorSE.Estimation;

/// <summary>A hypothesis that the workflow has come to believe.</summary>
/// <param name="Hypothesis">The hypothesis.</param>
/// <param name="Score">The evidence for it, in deviations.</param>
/// <param name="IsApplied">The estimate was made under it.</param>
internal sealed record Cause(Hypothesis Hypothesis, double Score, bool IsApplied)
{
    /// <summary>Others that explain the readings about as well.</summary>
    public Hypothesis[] Alternatives { get; init; } = [];
}

/// <summary>What the workflow found out about a snapshot. Findings are worded from this and the state alone.</summary>
internal sealed record Verdict
{
    /// <summary>Why there is no estimate although the solve may have converged, or null.</summary>
    public string? Refusal { get; init; }

    public Cause[] Causes { get; init; } = [];

    /// <summary>The true values that go with the causes and their alternatives.</summary>
    public FoundValue[] FoundValues { get; init; } = [];

    /// <summary>The states that alternatives to the applied causes would give.</summary>
    public RivalState[] RivalStates { get; init; } = [];

    /// <summary>There is such a state for every alternative.</summary>
    public bool HasAllRivalStates { get; init; }

    /// <summary>The strongest suspect in the estimate itself, if any was scored.</summary>
    public Suspect? Worst { get; init; }

    /// <summary>A mistake in a whole file without which the readings fit, if one was found.</summary>
    public Hypothesis? SystematicError { get; init; }

    public MeterRemark[] Remarks { get; init; } = [];

    public long Bytes =>
        32
        + (32L * (Remarks.Length + FoundValues.Length + Causes.Sum(cause => 1 + cause.Alternatives.Length)))
        + RivalStates.Sum(rival => (8L * rival.State.Length) + (16L * rival.Hypotheses.Length));
}

/// <summary>The solution under hypotheses that explain the readings about as well as those applied.</summary>
internal sealed record RivalState(Hypothesis[] Hypotheses, double[] State);

/// <summary>
/// The end of the workflow for one snapshot: the trial that stands as the estimate, and the verdict on it.
/// </summary>
internal sealed record Conclusion(TrialSetup Setup, Solution Solution, Verdict Verdict)
{
    public bool HasEstimate => Solution.Failure is null && Verdict.Refusal is null;
}
