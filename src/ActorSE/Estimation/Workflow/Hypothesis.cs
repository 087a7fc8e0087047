namespace ActorSE.Estimation;

/// <summary>What a hypothesis changes.</summary>
internal enum HypothesisKind
{
    /// <summary>A meter is wrong, and is left out.</summary>
    BadMeter,

    /// <summary>A link is open where the model has it closed, or the reverse.</summary>
    WrongStatus,

    /// <summary>A link's ratio is not as given, and is estimated.</summary>
    WrongTap,

    /// <summary>A link's impedance is not as given, and is estimated.</summary>
    WrongImpedance,

    /// <summary>All the angles metered at a site are off by one amount, which is estimated.</summary>
    AngleOffset,

    /// <summary>A link need not obey its equation at all.</summary>
    FreeLink,

    /// <summary>It changes nothing, but makes the solution show how much a free link would explain.</summary>
    LinkProbe,

    /// <summary>The same for an offset at a site.</summary>
    SiteProbe,

    /// <summary>A link has opened or closed by itself, as a check valve does.</summary>
    SelfActingLink,

    /// <summary>
    /// An easier problem stands in for one that does not converge. The network model numbers its own.
    /// </summary>
    Fallback,

    /// <summary>Exact values are only nearly exact, which shows those that contradict each other.</summary>
    SoftConstraints,

    /// <summary>A whole file has a wrong sign or unit. The network model numbers its own.</summary>
    SystematicError,
}

/// <summary>A change to what is believed of the meters or the network. It means the same in every area.</summary>
/// <param name="Kind">What changes.</param>
/// <param name="Site">The site of a meter or an offset, or -1.</param>
/// <param name="Index">A meter's place among those of its site, a link's index, or the model's own number.</param>
internal sealed record Hypothesis(HypothesisKind Kind, int Site, int Index)
{
    public static Hypothesis SoftConstraints { get; } = new(HypothesisKind.SoftConstraints, -1, 0);

    /// <summary>The id of the meter, which only its own area could look up.</summary>
    public string MeterId { get; init; } = "";

    /// <summary>The meter has kept its reading since the last snapshot, while others moved.</summary>
    public bool IsFrozen { get; init; }

    public bool IsProbe => Kind is HypothesisKind.LinkProbe or HypothesisKind.SiteProbe;

    public static Hypothesis OfLink(HypothesisKind kind, int link) => new(kind, -1, link);

    public static Hypothesis OfSite(HypothesisKind kind, int site) => new(kind, site, -1);

    public static Hypothesis Fallback(int number) => new(HypothesisKind.Fallback, -1, number);

    public static Hypothesis SystematicError(int number) => new(HypothesisKind.SystematicError, -1, number);

    /// <summary>For an error of the model: the hypothesis that covers every error at the same place.</summary>
    public Hypothesis SetFree() => Site >= 0 ? this : OfLink(HypothesisKind.FreeLink, Index);
}
