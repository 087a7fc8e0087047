namespace ActorSE.Inference.Nodes;

/// <summary>
/// The update rules of the `scalar` graph (equations 51, 53 and 56 of Cosovic and Vukobratovic). Sums over
/// "all the others" come from a pass in each direction, since "total minus mine" cancels beside a slack factor.
/// </summary>
internal static class ScalarRules
{
    public static ScalarGaussian Product(ReadOnlySpan<ScalarGaussian> messages)
    {
        Sums total = default;
        foreach (ScalarGaussian message in messages)
        {
            total += Sums.OfVariable(message);
        }

        return total.Normalise();
    }

    /// <summary>
    /// Writes the messages of a variable to its first factors, as many as <paramref name="outgoing"/> holds.
    /// </summary>
    public static void VariableToFactors(ReadOnlySpan<ScalarGaussian> incoming, Span<ScalarGaussian> outgoing)
    {
        Sums before = default,
            after = default;
        for (int i = incoming.Length - 1; i >= 0; i--)
        {
            if (i < outgoing.Length)
            {
                outgoing[i] = after.Store();
            }

            after += Sums.OfVariable(incoming[i]);
        }

        for (int i = 0; i < outgoing.Length; i++)
        {
            outgoing[i] = (before + Sums.Restore(outgoing[i])).Normalise();
            before += Sums.OfVariable(incoming[i]);
        }
    }

    /// <summary>Writes the messages of the row Σ cᵢxᵢ = residual, of unit variance, to its variables.</summary>
    public static void FactorToVariables(
        ReadOnlySpan<double> row,
        double residual,
        double probe,
        ReadOnlySpan<ScalarGaussian> incoming,
        Span<ScalarGaussian> outgoing
    )
    {
        Sums before = default,
            after = default;
        for (int i = row.Length - 1; i >= 0; i--)
        {
            outgoing[i] = after.Store();
            after += Sums.OfFactor(row[i], incoming[i]);
        }

        for (int i = 0; i < row.Length; i++)
        {
            Sums others = before + Sums.Restore(outgoing[i]);
            double inverse = 1 / row[i],
                precision = row[i] * row[i] / (1 + others.Weight);
            outgoing[i] =
                precision > 0
                    ? new ScalarGaussian(
                        precision,
                        (residual - others.Mean) * inverse,
                        (probe - others.Probe) * inverse
                    )
                    : default;
            before += Sums.OfFactor(row[i], incoming[i]);
        }
    }

    // At a variable: precisions and precision-weighted means. At a factor: variances and means, scaled by the row.
    private readonly record struct Sums(double Weight, double Mean, double Probe)
    {
        public static Sums operator +(Sums a, Sums b) => new(a.Weight + b.Weight, a.Mean + b.Mean, a.Probe + b.Probe);

        public static Sums OfVariable(ScalarGaussian message) =>
            new(message.Precision, message.Precision * message.Mean, message.Precision * message.ProbeMean);

        public static Sums OfFactor(double coefficient, ScalarGaussian message) =>
            coefficient == 0
                ? default
                : new(
                    coefficient * coefficient / message.Precision,
                    coefficient * message.Mean,
                    coefficient * message.ProbeMean
                );

        public static Sums Restore(ScalarGaussian stored) => new(stored.Precision, stored.Mean, stored.ProbeMean);

        // Between the two passes, a partial sum waits in the place of the message.
        public ScalarGaussian Store() => new(Weight, Mean, Probe);

        public ScalarGaussian Normalise() => Weight > 0 ? new(Weight, Mean / Weight, Probe / Weight) : default;
    }
}
