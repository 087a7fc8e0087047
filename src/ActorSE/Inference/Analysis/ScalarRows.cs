using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Analysis;

/// <summary>
/// A problem as the `scalar` graph has it, on flat arrays. Edges are numbered row by row, and only rows of several
/// variables have any.
/// </summary>
internal sealed class ScalarRows
{
    private readonly (SingleRow Source, int[] Variables)[] rows;

    public ScalarRows(Problem problem)
    {
        rows = [.. ScalarGraph.RowsOf(problem).Select(row => (row, problem.VariablesOf(row.Term.Sites)))];
        Residuals = new double[rows.Count(row => row.Source.Columns.Length > 1)];
        Starts = new int[Residuals.Length + 1];
        List<int>[] edgesOf = [.. problem.Start.Select(_ => new List<int>())];
        int edge = 0;
        for (int row = 0; row < Residuals.Length; row++)
        {
            foreach (int variable in rows[row].Source.VariablesIn(problem))
            {
                edgesOf[variable].Add(edge);
                edge++;
            }

            Starts[row + 1] = edge;
        }

        EdgesOf = Array.ConvertAll(edgesOf, edges => edges.ToArray());
        Coefficients = new double[Starts[^1]];
        Locals = new ScalarGaussian[EdgesOf.Length];
    }

    /// <summary>By row, its first edge.</summary>
    public int[] Starts { get; }

    /// <summary>By variable.</summary>
    public int[][] EdgesOf { get; }

    /// <summary>By edge.</summary>
    public double[] Coefficients { get; }

    /// <summary>By row.</summary>
    public double[] Residuals { get; }

    /// <summary>By variable, the product of its virtual factor and of the rows that have no other variable.</summary>
    public ScalarGaussian[] Locals { get; }

    public int CountEdges(int row) => Starts[row + 1] - Starts[row];

    /// <summary>Linearises at a state. Without residuals, every reading is what the state predicts.</summary>
    public void Linearise(double[] state, bool withResiduals)
    {
        Array.Fill(Locals, new ScalarGaussian(VirtualFactorNode.Precision, 0, 0));
        foreach ((int row, (SingleRow source, int[] variables)) in rows.Index())
        {
            bool hasEdges = row < Residuals.Length;
            Span<double> gradient = hasEdges ? Coefficients.AsSpan(Starts[row], CountEdges(row)) : new double[1];
            double[] termState = Array.ConvertAll(variables, variable => state[variable]);
            (double trueResidual, _) = source.Linearise(Stage.Exact, termState, gradient);
            double residual = withResiduals ? trueResidual : 0;
            if (hasEdges)
            {
                Residuals[row] = residual;
            }
            else if (gradient[0] != 0)
            {
                int variable = variables[source.Columns[0]];
                var message = new ScalarGaussian(gradient[0] * gradient[0], residual / gradient[0], ProbeMean: 0);
                Locals[variable] = ScalarRules.Product([Locals[variable], message]);
            }
        }
    }
}
