namespace ActorSE.Estimation;

/// <summary>
/// What one area makes of a trial's solution. The workflow decides from these alone, so readings stay at home.
/// </summary>
internal sealed record AreaReport
{
    /// <summary>The rows of the whole problem, less the unknowns that they determine.</summary>
    public int DegreesOfFreedom { get; init; }

    /// <summary>The meters of the whole problem.</summary>
    public int MeterCount { get; init; }

    /// <summary>The solve began at the trial's start. A model passes over one that does not fit its problem.</summary>
    public bool WasWarm { get; init; }

    /// <summary>The sites of the whole problem that have an estimate, where removing a meter can change that.</summary>
    public int KnownSites { get; init; }

    /// <summary>Some residual is too large for noise. On a large network the WRSS would hardly show it.</summary>
    public bool HasOutlier { get; init; }

    /// <summary>The meters that might explain this area's residuals.</summary>
    public Suspect[] Suspects { get; init; } = [];

    /// <summary>The errors of the model that might explain them.</summary>
    public Suspect[] Leads { get; init; } = [];

    /// <summary>The errors of the model that this area's readings rule out.</summary>
    public Hypothesis[] Objections { get; init; } = [];

    /// <summary>The removed meters that agree with the solution.</summary>
    public Hypothesis[] Vindicated { get; init; } = [];

    /// <summary>The true values of what the trial takes to be wrong in the model.</summary>
    public FoundValue[] FoundValues { get; init; } = [];

    /// <summary>
    /// Hypotheses that the model can solve under, for the workflow to use when it needs them: fallbacks, soft
    /// constraints, systematic errors, and the self-acting links that the solution would switch.
    /// </summary>
    public Hypothesis[] Offers { get; init; } = [];

    /// <summary>Fewer hypotheses that might explain as much as those adopted, or none.</summary>
    public Hypothesis[] Simplification { get; init; } = [];

    public MeterRemark[] Remarks { get; init; } = [];

    /// <summary>
    /// The weighted squares of what this area's meters read on links that are taken to carry nothing.
    /// </summary>
    public double UnexplainedCost { get; init; }

    /// <summary>How many such meters there are.</summary>
    public int UnexplainedMeters { get; init; }

    /// <summary>Why the solution cannot be true although it converged, or null.</summary>
    public string? Impossibility { get; init; }

    public long Bytes =>
        32
        + Suspects.Concat(Leads).Sum(suspect => suspect.Bytes)
        + (32L * (Remarks.Length + FoundValues.Length))
        + (16L * (Offers.Length + Simplification.Length + Objections.Length + Vindicated.Length));
}

/// <summary>A hypothesis that might explain a poor fit.</summary>
/// <param name="Hypothesis">The hypothesis.</param>
/// <param name="Score">In deviations: its square is the expected fall in WRSS.</param>
internal sealed record Suspect(Hypothesis Hypothesis, double Score)
{
    /// <summary>The score of a hypothesis that only a trial can judge.</summary>
    public const double Unscored = double.PositiveInfinity;

    /// <summary>
    /// An error of the model shows in two or three meters, and may score this much higher than any one.
    /// </summary>
    public const double OfSeveralMeters = 1.6;

    /// <summary>
    /// The places whose residuals it disturbs, in the network model's own numbers, or null if that may be any.
    /// Suspects that share none are independent.
    /// </summary>
    public int[]? Reach { get; init; }

    /// <summary>For a meter: the errors of the model that could have caused its residual, or probes for them.</summary>
    public Hypothesis[] Leads { get; init; } = [];

    /// <summary>For an error of the model: its score is that of a probe, and not a guess.</summary>
    public bool IsProbed { get; init; }

    public long Bytes => 32 + (4L * (Reach?.Length ?? 0)) + (16L * Leads.Length);

    public bool Touches(Suspect other) =>
        Reach is null || other.Reach is null || Reach.AsSpan().ContainsAny(other.Reach);
}

/// <summary>What something that is wrong in the model really is, in the user's units.</summary>
/// <param name="Hypothesis">What is wrong.</param>
/// <param name="Value">Its true value.</param>
/// <param name="Deviation">The standard deviation of that, or NaN.</param>
internal sealed record FoundValue(Hypothesis Hypothesis, double Value, double Deviation);

/// <summary>What there is to say of a meter.</summary>
internal enum RemarkKind
{
    /// <summary>It is exact, and the solution does not meet it.</summary>
    BrokenConstraint,

    /// <summary>It has a reading that the model has no place for.</summary>
    Ignored,

    /// <summary>It reads what no such network can give, and is left out.</summary>
    Impossible,

    /// <summary>It was left out as bad data.</summary>
    Removed,

    /// <summary>It reads next to nothing, and counts as reading zero.</summary>
    TakenAsZero,

    /// <summary>It gives one quantity of a site that has no estimate otherwise.</summary>
    StandsAlone,
}

/// <summary>Something about one meter that only its own area can know.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Subject">The meter's id, or words for a constraint that has none.</param>
/// <param name="Detail">The reason or the particulars, in words.</param>
internal sealed record MeterRemark(RemarkKind Kind, string Subject, string Detail = "")
{
    /// <summary>For a removed meter, the hypothesis that removed it.</summary>
    public Hypothesis? Hypothesis { get; init; }

    /// <summary>A figure whose meaning the network model gives, or NaN.</summary>
    public double Value { get; init; } = double.NaN;

    /// <summary>For a meter that stands alone, the standard deviation of that figure.</summary>
    public double Deviation { get; init; } = double.NaN;

    /// <summary>For a meter that stands alone, its site.</summary>
    public int Site { get; init; }
}
