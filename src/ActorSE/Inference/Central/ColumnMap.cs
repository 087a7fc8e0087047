using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Central;

/// <summary>
/// Numbers the estimated variables as matrix columns, in an order that keeps the factorisation sparse.
/// </summary>
internal sealed class ColumnMap
{
    public ColumnMap(Problem problem)
    {
        bool[] used = new bool[problem.SiteCount];
        foreach (Term term in problem.Terms)
        {
            foreach (int site in term.Sites)
            {
                used[site] = true;
            }
        }

        int[] order = SiteOrdering.MinimumDegree(problem.SiteCount, [.. problem.Terms.Select(term => term.Sites)]);
        Variables = problem.VariablesOf([.. order.Where(site => used[site])]);
        int[] columnOf = new int[problem.Start.Length];
        for (int column = 0; column < Variables.Length; column++)
        {
            columnOf[Variables[column]] = column;
        }

        int[] ColumnsOf(Term term) => Array.ConvertAll(problem.VariablesOf(term.Sites), variable => columnOf[variable]);
        OfTerm = Array.ConvertAll(problem.Terms, ColumnsOf);
    }

    /// <summary>The variable in each column.</summary>
    public int[] Variables { get; }

    /// <summary>For each term, the matrix column of each of its own columns.</summary>
    public int[][] OfTerm { get; }

    /// <summary>A copy of the state with NaN for what is not estimated.</summary>
    public double[] Mask(double[] state)
    {
        double[] masked = new double[state.Length];
        Array.Fill(masked, double.NaN);
        foreach (int variable in Variables)
        {
            masked[variable] = state[variable];
        }

        return masked;
    }
}
