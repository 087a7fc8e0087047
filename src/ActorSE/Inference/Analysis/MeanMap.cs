namespace ActorSE.Inference.Analysis;

/// <summary>
/// A round of the `scalar` graph once its variances stand still: an affine map of the means (equation 30 of Cosovic and
/// Vukobratovic). It needs no division, and so is several times faster than the full rules.
/// </summary>
internal sealed class MeanMap
{
    // By edge, in the order of the factors.
    private readonly double[] inverses;
    private readonly double[] terms;

    // By edge, in the order of the variables.
    private readonly int[] edges;
    private readonly double[] weights;
    private readonly double[] scales;
    private readonly double[] sums;

    private readonly int[] rowStarts;
    private readonly int[] variableStarts;
    private readonly double[] residuals;
    private readonly double[] locals;

    /// <param name="rows">The rows of several variables.</param>
    /// <param name="precisions">By edge, of the message to the variable.</param>
    /// <param name="variances">By edge, of the message to the factor.</param>
    /// <param name="locals">By variable, precision times mean of its factors that have no other variable.</param>
    public MeanMap(ScalarRows rows, double[] precisions, double[] variances, double[] locals)
    {
        double[] coefficients = rows.Coefficients;
        rowStarts = rows.Starts;
        residuals = rows.Residuals;
        this.locals = locals;
        inverses = [.. coefficients.Zip(precisions, (coefficient, precision) => precision > 0 ? 1 / coefficient : 0)];
        edges = [.. rows.EdgesOf.SelectMany(own => own)];
        weights = Array.ConvertAll(edges, edge => precisions[edge]);
        scales = Array.ConvertAll(edges, edge => coefficients[edge] * variances[edge]);
        terms = new double[edges.Length];
        sums = new double[edges.Length];
        variableStarts = new int[locals.Length + 1];
        for (int variable = 0; variable < locals.Length; variable++)
        {
            variableStarts[variable + 1] = variableStarts[variable] + rows.EdgesOf[variable].Length;
        }
    }

    /// <summary>
    /// Writes the undamped means that follow from the last. Sums over "all the others" come from a pass in each
    /// direction, as in the full rules.
    /// </summary>
    public void Apply(double[] means, double[] next)
    {
        SendToFactors(means);
        SendToVariables(next);
    }

    private void SendToVariables(double[] next)
    {
        // Local copies stay in registers, where fields would be read again after each store.
        double[] terms = this.terms;
        double[] inverses = this.inverses;
        for (int row = 0; row < residuals.Length; row++)
        {
            int first = rowStarts[row];
            int end = rowStarts[row + 1];
            double before = residuals[row];
            for (int edge = first; edge < end; edge++)
            {
                next[edge] = before;
                before -= terms[edge];
            }

            double after = 0;
            for (int edge = end - 1; edge >= first; edge--)
            {
                next[edge] = inverses[edge] * (next[edge] - after);
                after += terms[edge];
            }
        }
    }

    private void SendToFactors(double[] means)
    {
        int[] edges = this.edges;
        double[] weights = this.weights;
        double[] scales = this.scales;
        double[] sums = this.sums;
        double[] terms = this.terms;
        for (int variable = 0; variable < locals.Length; variable++)
        {
            int first = variableStarts[variable];
            int end = variableStarts[variable + 1];
            double before = locals[variable];
            for (int k = first; k < end; k++)
            {
                sums[k] = before;
                before += weights[k] * means[edges[k]];
            }

            double after = 0;
            for (int k = end - 1; k >= first; k--)
            {
                int edge = edges[k];
                terms[edge] = scales[k] * (sums[k] + after);
                after += weights[k] * means[edge];
            }
        }
    }
}
