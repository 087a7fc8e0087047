namespace ActorSE.Fusion;

/// <summary>How one residual of a factor fits the estimate.</summary>
public readonly record struct Residual
{
    // A residual with less of its variance than this is checked by no other.
    private const double CriticalShare = 1e-6;

    /// <param name="value">The residual.</param>
    /// <param name="standardised">What is tested, in units of its noise.</param>
    /// <param name="leverage">The share of that noise which the estimate follows.</param>
    internal Residual(double value, double standardised = double.NaN, double leverage = double.NaN)
    {
        Value = value;
        Redundancy = 1 - leverage;
        Normalized = Redundancy > CriticalShare ? standardised / Math.Sqrt(Redundancy) : double.NaN;
    }

    /// <summary>The residual at the estimate, or NaN if the estimate does not rest on it.</summary>
    public double Value { get; }

    /// <summary>
    /// How far it disagrees with everything else, in standard deviations and with its sign. It is standard normal when
    /// nothing is wrong, and NaN if it is exact or nothing else checks it.
    /// </summary>
    public double Normalized { get; }

    /// <summary>The share of an error in the reading that shows in the residual.</summary>
    internal double Redundancy { get; }
}
