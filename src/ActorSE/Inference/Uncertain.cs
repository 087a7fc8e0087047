namespace ActorSE.Inference;

/// <summary>A value and its standard deviation. Either is NaN where it is not known.</summary>
/// <param name="Value">The value.</param>
/// <param name="Deviation">Its standard deviation.</param>
public readonly record struct Uncertain(double Value, double Deviation)
{
    /// <summary>Half the width of a 95% band, in deviations.</summary>
    internal const double Band = 1.959963984540054;

    /// <summary>Whether there is a value.</summary>
    public bool IsKnown => !double.IsNaN(Value);

    internal static Uncertain Unknown { get; } = new(double.NaN, double.NaN);

    internal bool BandHolds(double truth) => Math.Abs(Value - truth) <= Band * Deviation;
}
