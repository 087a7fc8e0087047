namespace ActorSE.Power;

/// <summary>Whether a bus has an estimate.</summary>
public enum BusStatus
{
    /// <summary>It has.</summary>
    Ok,

    /// <summary>The meters do not determine it. If it has a voltmeter, it still has a magnitude.</summary>
    Unobservable,

    /// <summary>No live branch reaches it or, in a power flow, no generator.</summary>
    Isolated,
}

/// <summary>What became of a meter.</summary>
public enum MeterStatus
{
    /// <summary>The estimate rests on it.</summary>
    Used,

    /// <summary>It was taken out as bad data.</summary>
    Removed,

    /// <summary>Its bus or area could not be reached.</summary>
    Lost,

    /// <summary>It had no reading, no place in the model, or depends on a bus that has no estimate.</summary>
    Ignored,
}

/// <summary>The state of a bus, in p.u., degrees, MW and Mvar.</summary>
/// <param name="Number">The bus's number.</param>
/// <param name="Status">Whether it has an estimate.</param>
/// <param name="Area">The number of its area.</param>
/// <param name="Magnitude">The voltage magnitude.</param>
/// <param name="Angle">The voltage angle; between -180 and 180 under AC.</param>
/// <param name="MagnitudeDeviation">The standard deviation of the magnitude.</param>
/// <param name="AngleDeviation">The standard deviation of the angle.</param>
/// <param name="ActiveInjection">Generation minus load.</param>
/// <param name="ReactiveInjection">Reactive generation minus load.</param>
public sealed record BusEstimate(
    int Number,
    BusStatus Status,
    int Area,
    double Magnitude,
    double Angle,
    double MagnitudeDeviation,
    double AngleDeviation,
    double ActiveInjection,
    double ReactiveInjection
)
{
    /// <summary>It is unobservable, but a voltmeter gives its magnitude.</summary>
    internal bool HasOnlyMagnitude => Status == BusStatus.Unobservable && !double.IsNaN(Magnitude);

    /// <summary>
    /// Another explanation of the bad data would give another voltage or injection. The deviations allow for it.
    /// </summary>
    public bool IsInDoubt { get; init; }
}

/// <summary>What enters a branch at one end.</summary>
/// <param name="Active">In MW.</param>
/// <param name="Reactive">In Mvar.</param>
/// <param name="ActiveDeviation">The standard deviation of the active power.</param>
/// <param name="ReactiveDeviation">The standard deviation of the reactive power.</param>
/// <param name="Current">In p.u.</param>
public readonly record struct BranchFlow(
    double Active,
    double Reactive,
    double ActiveDeviation,
    double ReactiveDeviation,
    double Current
);

/// <summary>The flows of a branch. Their sum is its loss.</summary>
/// <param name="Number">The branch's row in the case, from 1.</param>
/// <param name="FromEnd">The flow at its from end.</param>
/// <param name="ToEnd">The flow at its to end.</param>
public sealed record BranchEstimate(int Number, BranchFlow FromEnd, BranchFlow ToEnd)
{
    /// <summary>
    /// Another explanation of the bad data would give another flow. The deviations are widened to cover that.
    /// </summary>
    public bool IsInDoubt { get; init; }
}

/// <summary>How a meter fits the estimate, in the meter's own unit.</summary>
/// <param name="Measurement">The meter.</param>
/// <param name="Status">What became of it.</param>
/// <param name="Estimate">What it should have read.</param>
/// <param name="Residual">Reading minus estimate.</param>
/// <param name="NormalizedResidual">
/// The residual's size in its own standard deviations; NaN where no other meter checks this one.
/// </param>
public sealed record MeasurementEstimate(
    Measurement Measurement,
    MeterStatus Status,
    double Estimate,
    double Residual,
    double NormalizedResidual
);
