using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// A factor node of AC-BP (Cosovic and Vukobratovic, appendices B and C). It is never linearised as a whole. The mean of each
/// message solves the row itself, with the other variables at their means; the variance comes from the gradient there.
/// </summary>
internal sealed class InvertingFactorNode(NodeContext context, SingleRow source, Edge[] edges)
    : ScalarFactorNode(context, source, edges)
{
    // In p.u. or radians from the prior.
    private const double Implausible = 0.5;

    private readonly double[] gradient = new double[edges.Length];
    private double[]? prior;

    protected override void Compute(ReadOnlySpan<ScalarGaussian> incoming, Span<ScalarGaussian> outgoing)
    {
        if (Stage == Stage.Start)
        {
            base.Compute(incoming, outgoing);
            return;
        }

        // Messages are about the step from the origin, which moves. The prior is where it first stood.
        prior ??= [.. Origin];
        int[] columns = Source.Columns;
        Span<double> state = Origin.Length <= 128 ? stackalloc double[Origin.Length] : new double[Origin.Length];
        Origin.CopyTo(state);
        for (int slot = 0; slot < columns.Length; slot++)
        {
            state[columns[slot]] += incoming[slot].Mean;
        }

        for (int slot = 0; slot < columns.Length; slot++)
        {
            int column = columns[slot];
            ScalarGaussian expected = MessageAt(slot, state, incoming);
            double mean = state[column],
                root = Source.Term.Invert(column, state, prior[column], expected.Variance);
            state[column] = root;
            outgoing[slot] = double.IsFinite(root) ? MessageAt(slot, state, incoming) : default;

            // A flow of zero is also explained by a voltage of zero, and the gradient there would make that root look certain.
            if (Math.Abs(root - prior[column]) > Implausible && expected.Precision < outgoing[slot].Precision)
            {
                outgoing[slot] = outgoing[slot] with { Precision = expected.Precision };
            }

            // The prior stands in for a missing root, and passes on no error.
            outgoing[slot] =
                root == prior[column] ? outgoing[slot] with { ProbeMean = ProbeAnswer(slot) } : outgoing[slot];
            state[column] = mean;
        }
    }

    private ScalarGaussian MessageAt(int slot, ReadOnlySpan<double> state, ReadOnlySpan<ScalarGaussian> incoming)
    {
        Source.Linearise(Stage.Exact, state, gradient);
        double variance = 1,
            probe = 0;
        for (int other = 0; other < gradient.Length; other++)
        {
            variance +=
                other == slot || gradient[other] == 0
                    ? 0
                    : gradient[other] * gradient[other] * incoming[other].Variance;
            probe += gradient[other] * (ProbeAnswer(other) - (other == slot ? 0 : incoming[other].ProbeMean));
        }

        // Near a double root the gradient vanishes for a round or two. That blows up the probe, though the means stay bounded.
        probe = Math.Clamp(probe / gradient[slot], -1e3, 1e3);
        double precision = gradient[slot] * gradient[slot] / variance;
        return precision > 0
            ? new ScalarGaussian(precision, state[Source.Columns[slot]] - Origin[Source.Columns[slot]], probe)
            : default;
    }
}
