namespace ActorSE.Inference.Nodes;

/// <summary>
/// A Gaussian over one number, with the mean of the probe beside it. Zero precision means "knows nothing".
/// </summary>
internal readonly record struct ScalarGaussian(double Precision, double Mean, double ProbeMean)
{
    public const int Length = 3;

    public double Variance => 1 / Precision;

    public static ScalarGaussian Read(ReadOnlySpan<double> data) => new(data[0], data[1], data[2]);

    public void Write(Span<double> data)
    {
        data[0] = Precision;
        data[1] = Mean;
        data[2] = ProbeMean;
    }

    /// <summary>
    /// The same belief about a step from an origin moved by <paramref name="shift"/>, with the probe restarted.
    /// </summary>
    public ScalarGaussian MoveOrigin(double shift) => new(Precision, Mean - shift, 0);
}
