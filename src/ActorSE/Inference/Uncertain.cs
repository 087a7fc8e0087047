namespace ActorSE.Inference;

/// <summary>A value and its standard deviation. Either is NaN where it is not known.</summary>
internal readonly record struct Uncertain(double Value, double Deviation)
{
    /// <summary>Half the width of a 95% band, in deviations.</summary>
    public const double Band = 1.959963984540054;

    public static Uncertain Unknown { get; } = new(double.NaN, double.NaN);

    public bool IsKnown => !double.IsNaN(Value);

    public bool BandHolds(double truth) => Math.Abs(Value - truth) <= Band * Deviation;
}
