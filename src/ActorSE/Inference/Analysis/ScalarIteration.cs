using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Analysis;

/// <summary>
/// The synchronous rounds of one step on the `scalar` graph, by the rules of its nodes but without their messages.
/// It is for analysis, and for studies of thousands of runs.
/// </summary>
internal sealed class ScalarIteration
{
    private readonly ScalarRows rows;
    private readonly double[] means;
    private readonly double[] next;
    private readonly ScalarGaussian[] toFactors;
    private readonly ScalarGaussian[] gathered;
    private readonly ScalarGaussian[] scattered;
    private MeanMap? settled;

    /// <summary>Begins with no messages, as the paper does in each step. The rows must stay as they are linearised now.</summary>
    public ScalarIteration(ScalarRows rows)
    {
        int count = rows.Coefficients.Length,
            most =
                rows.EdgesOf.Select(own => own.Length)
                    .Concat(rows.Starts.Zip(rows.Starts.Skip(1), (first, end) => end - first))
                    .Append(0)
                    .Max() + 1;
        (this.rows, means, next, Precisions) = (rows, new double[count], new double[count], new double[count]);
        (toFactors, gathered, scattered) = (
            new ScalarGaussian[count],
            new ScalarGaussian[most],
            new ScalarGaussian[most]
        );
    }

    /// <summary>By edge, of the message to the variable.</summary>
    public double[] Precisions { get; }

    /// <summary>No variance still changes by a part in 10¹².</summary>
    public bool VariancesStand => settled is not null;

    public static ScalarIteration At(Problem problem, double[] state, bool withResiduals = true)
    {
        var rows = new ScalarRows(problem);
        rows.Linearise(state, withResiduals);
        return new ScalarIteration(rows);
    }

    /// <summary>Moves the means towards the next, less far where a draw damps them, and returns the largest move.</summary>
    public static double Damp(double[] means, double[] next, Damping damping, ulong draw)
    {
        ReadOnlySpan<double> shares = [1, 1 - damping.Weight];
        double change = 0;

        // One hash decides four edges, with 16 bits each.
        (ulong bits, int limit) = (0, (int)(65_536 * damping.Probability));
        for (int edge = 0; edge < means.Length; edge++, bits >>= 16)
        {
            bits = edge % 4 == 0 ? Hashed.InStream(draw, edge) : bits;
            double move = shares[((ushort)bits - limit) >>> 31] * (next[edge] - means[edge]);
            means[edge] += move;
            change = double.MaxNative(change, Math.Abs(move));
        }

        return change;
    }

    /// <summary>One round. Returns the largest change of a mean.</summary>
    public double Advance(Damping damping, ulong draw)
    {
        // The first message has no earlier one to be damped with.
        bool isFirst = toFactors is [{ Precision: 0 }, ..];
        if (settled is null)
        {
            settled = ApplyRules() ? Freeze() : null;
        }
        else
        {
            settled.Apply(means, next);
        }

        return Damp(means, next, isFirst ? Damping.None : damping, draw);
    }

    /// <summary>The map of the means, with the variances held as they are.</summary>
    public MeanMap Freeze() =>
        new(
            rows,
            Precisions,
            Array.ConvertAll(toFactors, message => message.Variance),
            Array.ConvertAll(rows.Locals, known => known.Precision * known.Mean)
        );

    /// <summary>The belief about a variable's step.</summary>
    public ScalarGaussian BeliefOf(int variable) => ScalarRules.Product(Gather(variable));

    /// <summary>The variance of a row's value by its own factor's belief, over its sigma squared.</summary>
    public double VarianceOfRow(int row) =>
        1
        / (
            1
            + (
                1
                / Enumerable
                    .Range(rows.Starts[row], rows.Starts[row + 1] - rows.Starts[row])
                    .Sum(edge => Math.Pow(rows.Coefficients[edge], 2) * toFactors[edge].Variance)
            )
        );

    // Returns whether the variances stood still.
    private bool ApplyRules()
    {
        foreach ((int variable, int[] edges) in rows.EdgesOf.Index())
        {
            ScalarRules.VariableToFactors(Gather(variable), scattered.AsSpan(0, edges.Length));
            for (int k = 0; k < edges.Length; k++)
            {
                toFactors[edges[k]] = scattered[k];
            }
        }

        bool stand = true;
        for (int row = 0; row < rows.Residuals.Length; row++)
        {
            (int first, int count) = (rows.Starts[row], rows.Starts[row + 1] - rows.Starts[row]);
            ScalarRules.FactorToVariables(
                rows.Coefficients.AsSpan(first, count),
                rows.Residuals[row],
                0,
                toFactors.AsSpan(first, count),
                scattered
            );
            for (int k = 0; k < count; k++)
            {
                stand &= Math.Abs(scattered[k].Precision - Precisions[first + k]) <= 1e-12 * scattered[k].Precision;
                (Precisions[first + k], next[first + k], _) = scattered[k];
            }
        }

        return stand;
    }

    private Span<ScalarGaussian> Gather(int variable)
    {
        int[] edges = rows.EdgesOf[variable];
        for (int k = 0; k < edges.Length; k++)
        {
            gathered[k] = new ScalarGaussian(Precisions[edges[k]], means[edges[k]], 0);
        }

        gathered[edges.Length] = rows.Locals[variable];
        return gathered.AsSpan(0, edges.Length + 1);
    }
}
