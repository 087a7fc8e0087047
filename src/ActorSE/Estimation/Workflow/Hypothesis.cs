namespace ActorSE.Estimation;

/// <summary>What a hypothesis changes.</summary>
internal enum HypothesisKind
{
    /// <summary>A meter is wrong, and is left out.</summary>
    BadMeter,

    /// <summary>A link is open where the model has it closed, or the reverse.</summary>
    WrongStatus,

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
/// <param name="Site">The site of a meter, or -1.</param>
/// <param name="Index">A meter's place among those of its site, a link's index, or the model's own number.</param>
internal sealed record Hypothesis(HypothesisKind Kind, int Site, int Index)
{
    public static Hypothesis SoftConstraints { get; } = new(HypothesisKind.SoftConstraints, -1, 0);

    /// <summary>The id of the meter, which only its own area could look up.</summary>
    public string MeterId { get; init; } = "";

    public static Hypothesis OfLink(HypothesisKind kind, int link) => new(kind, -1, link);

    public static Hypothesis Fallback(int number) => new(HypothesisKind.Fallback, -1, number);

    public static Hypothesis SystematicError(int number) => new(HypothesisKind.SystematicError, -1, number);
}
