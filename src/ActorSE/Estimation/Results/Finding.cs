namespace ActorSE.Estimation;

/// <summary>What a finding is about. Files spell it in lower case with underscores, such as bad_meter.</summary>
public enum FindingKind
{
    /// <summary>A meter reads wrongly.</summary>
    BadMeter,

    /// <summary>
    /// A branch or link is open where the model has it closed, or the reverse. The value is what it really is.
    /// </summary>
    WrongStatus,

    /// <summary>A transformer's ratio is not as given. The value is what it really is.</summary>
    WrongTap,

    /// <summary>A branch's impedance is not as given. The value is its true reactance, in p.u.</summary>
    WrongImpedance,

    /// <summary>All the angles of one PMU are turned. The value is what they read too much, in degrees.</summary>
    AngleOffset,

    /// <summary>A meter reads wrongly, and has kept its reading while others moved.</summary>
    Frozen,

    /// <summary>More leaves or enters a pipe network at a node than is known of. The value is the loss.</summary>
    Leak,

    /// <summary>The residuals are larger than the sigmas allow.</summary>
    PoorFit,

    /// <summary>So many meters seem wrong that they probably share one cause.</summary>
    ManyErrors,

    /// <summary>A whole file has a wrong sign or unit.</summary>
    SystematicError,

    /// <summary>Exact values contradict each other, so there is no estimate.</summary>
    Contradiction,

    /// <summary>The iteration did not converge, so there is no estimate.</summary>
    NotConverged,

    /// <summary>The meters do not determine some part of the network.</summary>
    Unobservable,

    /// <summary>Some part of the network is cut off.</summary>
    Isolated,

    /// <summary>A value that no working network has.</summary>
    Implausible,

    /// <summary>A reading that the estimate does not use as it stands.</summary>
    IgnoredMeter,

    /// <summary>Two reports of one switch or tap disagree.</summary>
    DisputedSetting,

    /// <summary>A bus other than the case's own reference holds the angle.</summary>
    Reference,

    /// <summary>The method gives something near the least-squares optimum, and not that optimum.</summary>
    Approximate,

    /// <summary>The model leaves out or changes something that its file has.</summary>
    ModelNote,

    /// <summary>A meter keeps reading a share too much or too little.</summary>
    Drift,
}

/// <summary>Something that a user should know of a result.</summary>
/// <param name="Kind">What it is about.</param>
/// <param name="Message">The same in words, with what to do.</param>
public sealed record Finding(FindingKind Kind, string Message)
{
    /// <summary>The estimate was made with this taken as true, such as without the meter.</summary>
    public bool Applied { get; init; }

    /// <summary>Other findings that explain the readings about as well.</summary>
    public IReadOnlyList<Finding> Alternatives { get; init; } = [];

    /// <summary>The ids of the meters that it is about.</summary>
    public IReadOnlyList<string> Meters { get; init; } = [];

    /// <summary>In a grid, the number of the bus that it is about, if any.</summary>
    public int? Bus { get; init; }

    /// <summary>In a grid, the branch that it is about, if any, counted from 1.</summary>
    public int? Branch { get; init; }

    /// <summary>In a pipe network, the id of the node that it is about, if any.</summary>
    public string? Node { get; init; }

    /// <summary>In a pipe network, the id of the link that it is about, if any.</summary>
    public string? Link { get; init; }

    /// <summary>The value found, whose meaning goes with the kind, or NaN.</summary>
    public double Value { get; init; } = double.NaN;

    /// <summary>The standard deviation of that value, or NaN.</summary>
    public double Deviation { get; init; } = double.NaN;

    /// <summary>False where it is dealt with, or where another finding gives the warning.</summary>
    internal bool IsWarning { get; init; } = true;
}
