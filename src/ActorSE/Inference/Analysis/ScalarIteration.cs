using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Analysis;

/// <summary>
/// The synchronous rounds of one step on the `scalar` graph, by the rules of its nodes but without their messages.
/// It is for analysis, and for studies of thousands of runs.
/// </summary>
internal sealed class ScalarIteration
{
    // One hash decides the damping of four edges.
    private const int BitsPerDraw = 16;
    private const int DrawsPerHash = 64 / BitsPerDraw;

    // A precision that changes by less than this share stands still.
    private const double Standstill = 1e-12;

    private readonly ScalarRows rows;
    private readonly double[] means;
    private readonly double[] next;
    private readonly ScalarGaussian[] toFactors;
    private readonly ScalarGaussian[] gathered;
    private readonly ScalarGaussian[] scattered;
    private MeanMap? settled;

    /// <summary>
    /// Begins with no messages, as the paper does in each step. The rows must stay as they are linearised now.
    /// </summary>
    public ScalarIteration(ScalarRows rows)
    {
        this.rows = rows;
        int edgeCount = rows.Coefficients.Length;
        means = new double[edgeCount];
        next = new double[edgeCount];
        Precisions = new double[edgeCount];
        toFactors = new ScalarGaussian[edgeCount];

        // Scratch for the messages of any one node. A variable has one more, from its local factors.
        int mostOfVariable = rows.EdgesOf.Select(own => own.Length).DefaultIfEmpty().Max();
        int mostOfRow = Enumerable.Range(0, rows.Residuals.Length).Select(rows.CountEdges).DefaultIfEmpty().Max();
        gathered = new ScalarGaussian[Math.Max(mostOfVariable, mostOfRow) + 1];
        scattered = new ScalarGaussian[gathered.Length];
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

    /// <summary>
    /// Moves the means towards the next, less far where a draw damps them, and returns the largest move.
    /// </summary>
    public static double Damp(double[] means, double[] next, Damping damping, ulong draw)
    {
        ReadOnlySpan<double> shares = [1, 1 - damping.Weight];
        double change = 0;
        int limit = (int)((1 << BitsPerDraw) * damping.Probability);
        ulong bits = 0;
        for (int edge = 0; edge < means.Length; edge++)
        {
            bits = edge % DrawsPerHash == 0 ? Hashed.InStream(draw, edge) : bits >> BitsPerDraw;

            // The sign bit is 1 for a draw below the limit. A branch on a random draw could not be predicted.
            int isDamped = ((ushort)bits - limit) >>> 31;
            double move = shares[isDamped] * (next[edge] - means[edge]);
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
            SendToFactors();
            bool variancesStand = SendToVariables();
            settled = variancesStand ? Freeze() : null;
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
    public double VarianceOfRow(int row)
    {
        double fromVariables = 0;
        for (int edge = rows.Starts[row]; edge < rows.Starts[row + 1]; edge++)
        {
            fromVariables += Math.Pow(rows.Coefficients[edge], 2) * toFactors[edge].Variance;
        }

        // The reading itself has a precision of 1.
        double precision = 1 + (1 / fromVariables);
        return 1 / precision;
    }

    private void SendToFactors()
    {
        foreach ((int variable, int[] edges) in rows.EdgesOf.Index())
        {
            ScalarRules.VariableToFactors(Gather(variable), scattered.AsSpan(0, edges.Length));
            for (int k = 0; k < edges.Length; k++)
            {
                toFactors[edges[k]] = scattered[k];
            }
        }
    }

    // Returns whether the variances stood still.
    private bool SendToVariables()
    {
        bool stand = true;
        for (int row = 0; row < rows.Residuals.Length; row++)
        {
            int first = rows.Starts[row];
            int count = rows.CountEdges(row);
            ScalarRules.FactorToVariables(
                rows.Coefficients.AsSpan(first, count),
                rows.Residuals[row],
                probe: 0,
                toFactors.AsSpan(first, count),
                scattered
            );
            for (int k = 0; k < count; k++)
            {
                ScalarGaussian message = scattered[k];
                stand &= Math.Abs(message.Precision - Precisions[first + k]) <= Standstill * message.Precision;
                Precisions[first + k] = message.Precision;
                next[first + k] = message.Mean;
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
