using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// A factor node of AC-BP (Cosovic and Vukobratovic, appendices B and C). It is never linearised as a whole. The mean
/// of each message solves the row itself, with the other variables at their means; the variance comes from the gradient
/// there.
/// </summary>
internal sealed class InvertingFactorNode(NodeContext context, SingleRow source, Edge[] edges)
    : ScalarFactorNode(context, source, edges)
{
    // In p.u. or radians from the prior.
    private const double Implausible = 0.5;

    // Near a double root the gradient vanishes for a round or two. That blows up the probe, though the means stay
    // bounded.
    private const double LargestProbe = 1e3;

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
        Span<double> state =
            Origin.Length <= Kernels.MostOnStack ? stackalloc double[Origin.Length] : new double[Origin.Length];
        Origin.CopyTo(state);
        for (int slot = 0; slot < columns.Length; slot++)
        {
            state[columns[slot]] += incoming[slot].Mean;
        }

        for (int slot = 0; slot < columns.Length; slot++)
        {
            outgoing[slot] = InvertFor(slot, prior[columns[slot]], state, incoming);
        }
    }

    // Solves the row for one variable. The state is used as scratch, and restored.
    private ScalarGaussian InvertFor(
        int slot,
        double priorValue,
        Span<double> state,
        ReadOnlySpan<ScalarGaussian> incoming
    )
    {
        int column = Source.Columns[slot];
        double mean = state[column];
        ScalarGaussian expected = MessageAt(slot, state, incoming);
        double root = Source.Term.Invert(column, state, priorValue, expected.Variance);
        state[column] = root;
        ScalarGaussian message = double.IsFinite(root) ? MessageAt(slot, state, incoming) : default;
        state[column] = mean;

        // A flow of zero is also explained by a voltage of zero, and the gradient there would make that root look
        // certain.
        if (Math.Abs(root - priorValue) > Implausible && expected.Precision < message.Precision)
        {
            message = message with { Precision = expected.Precision };
        }

        // The prior stands in for a missing root, and passes on no error.
        if (root == priorValue)
        {
            message = message with { ProbeMean = ProbeAnswer(slot) };
        }

        return message;
    }

    private ScalarGaussian MessageAt(int slot, ReadOnlySpan<double> state, ReadOnlySpan<ScalarGaussian> incoming)
    {
        Source.Linearise(Stage.Exact, state, gradient);
        double variance = 1;
        double probe = 0;
        for (int other = 0; other < gradient.Length; other++)
        {
            if (other != slot && gradient[other] != 0)
            {
                variance += gradient[other] * gradient[other] * incoming[other].Variance;
            }

            double knownProbe = other == slot ? 0 : incoming[other].ProbeMean;
            probe += gradient[other] * (ProbeAnswer(other) - knownProbe);
        }

        int column = Source.Columns[slot];
        double precision = gradient[slot] * gradient[slot] / variance;
        double probeMean = Math.Clamp(probe / gradient[slot], -LargestProbe, LargestProbe);
        return precision > 0 ? new ScalarGaussian(precision, state[column] - Origin[column], probeMean) : default;
    }
}
