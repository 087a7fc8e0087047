using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>A node's own copies of its terms, evaluated at the state of the clique that holds each.</summary>
internal sealed class CliqueTerms
{
    private readonly Clique[] cliques;
    private readonly int[] starts;
    private readonly Term[] terms;

    public CliqueTerms(Clique[] cliques)
    {
        this.cliques = cliques;
        starts = new int[cliques.Length + 1];
        for (int i = 0; i < cliques.Length; i++)
        {
            starts[i + 1] = starts[i] + cliques[i].Terms.Length;
        }

        terms = new Term[starts[^1]];
    }

    public Term At(int clique, int term) => terms[starts[clique] + term];

    public int CountReadouts() => terms.Sum(term => term.ReadoutCount);

    /// <summary>Takes a clique's terms from a problem, and keeps those that differ only in their readings.</summary>
    public void Load(Problem problem, int clique)
    {
        Attachment[] attached = cliques[clique].Terms;
        for (int t = 0; t < attached.Length; t++)
        {
            ref Term term = ref terms[starts[clique] + t];
            if (term is null || !problem.TryRenew(term))
            {
                term = problem.Terms[attached[t].Index].Copy();
            }
        }
    }

    /// <summary>Linearises a clique's terms into the workspace, and returns their cost.</summary>
    public double AddRows(int clique, Stage stage, ReadOnlySpan<double> state, Workspace workspace, bool withProbe)
    {
        double cost = 0;
        int[] variables = cliques[clique].Variables;
        for (int term = 0; term < cliques[clique].Terms.Length; term++)
        {
            RowBuffer rows = Evaluate(stage, clique, term, state, RowBuffer.Borrow());
            cost += rows.Cost;
            for (int row = 0; row < rows.Count; row++)
            {
                ReadOnlySpan<int> columns = rows.Columns(row);
                ReadOnlySpan<double> values = rows.Values(row);
                double probe = withProbe ? ProbeResidual(variables, columns, values) : 0;
                workspace.AddRow(columns, values, rows.Residual(row), probe);
            }
        }

        return cost;
    }

    /// <summary>Adds the gradient of one term to its clique's, and returns the term's cost.</summary>
    public double AddGradient(int clique, int term, ReadOnlySpan<double> state, Span<double> gradient)
    {
        ReadOnlySpan<int> positions = cliques[clique].Terms[term].Positions;
        int size = positions.Length;
        Span<double> scratch = size <= Kernels.MostOnStack ? stackalloc double[2 * size] : new double[2 * size];
        Span<double> termState = scratch[..size];
        Span<double> termGradient = scratch[size..];
        Kernels.Gather(state, positions, termState);
        double cost = terms[starts[clique] + term].AddGradient(termState, termGradient);
        Kernels.ScatterAdd(termGradient, positions, gradient);
        return cost;
    }

    /// <summary>The gradients of a term's readouts, with columns as positions in the clique.</summary>
    public RowBuffer Readouts(int clique, int term, ReadOnlySpan<double> state) =>
        Evaluate(null, clique, term, state, RowBuffer.Borrow());

    // The residual that a row would have if the probe's answer were the step.
    private static double ProbeResidual(int[] variables, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        double residual = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            residual += values[k] * Probe.Answer(variables[columns[k]]);
        }

        return residual;
    }

    /// <summary>A term's rows at a stage, or its readouts if there is none, with columns as in the clique.</summary>
    public RowBuffer Evaluate(Stage? stage, int clique, int term, ReadOnlySpan<double> state, RowBuffer rows)
    {
        ReadOnlySpan<int> positions = cliques[clique].Terms[term].Positions;
        int size = positions.Length;
        Span<double> termState = size <= Kernels.MostOnStack ? stackalloc double[size] : new double[size];
        Kernels.Gather(state, positions, termState);
        if (stage is { } model)
        {
            terms[starts[clique] + term].Linearise(model, termState, rows);
        }
        else
        {
            terms[starts[clique] + term].WriteReadouts(termState, rows);
        }

        rows.Renumber(positions);
        return rows;
    }
}
