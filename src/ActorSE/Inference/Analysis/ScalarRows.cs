using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Analysis;

/// <summary>A problem as the `scalar` graph has it, on flat arrays. Edges are numbered row by row, and only rows of several variables have any.</summary>
internal sealed class ScalarRows
{
    private readonly (SingleRow Source, int[] Variables)[] rows;

    public ScalarRows(Problem problem)
    {
        rows =
        [
            .. problem
                .Terms.SelectMany(term => term.Split())
                .OrderBy(row => row.Columns.Length == 1)
                .Select(row => (row, problem.VariablesOf(row.Term.Sites))),
        ];
        Residuals = new double[rows.Count(row => row.Source.Columns.Length > 1)];
        Starts = new int[Residuals.Length + 1];
        for (int row = 0; row < Residuals.Length; row++)
        {
            Starts[row + 1] = Starts[row] + rows[row].Source.Columns.Length;
        }

        ILookup<int, int> edges = rows.Take(Residuals.Length)
            .SelectMany(row => row.Source.Columns.Select(column => row.Variables[column]))
            .Index()
            .ToLookup(edge => edge.Item, edge => edge.Index);
        EdgesOf = [.. problem.Start.Select((_, variable) => edges[variable].ToArray())];
        (Coefficients, Locals) = (new double[Starts[^1]], new ScalarGaussian[EdgesOf.Length]);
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

    /// <summary>Linearises at a state. Without residuals, every reading is what the state predicts.</summary>
    public void Linearise(double[] state, bool withResiduals)
    {
        Array.Fill(Locals, new ScalarGaussian(VirtualFactorNode.Precision, 0, 0));
        foreach ((int row, (SingleRow source, int[] variables)) in rows.Index())
        {
            Span<double> gradient =
                row < Residuals.Length ? Coefficients.AsSpan(Starts[row]..Starts[row + 1]) : new double[1];
            double residual =
                (withResiduals ? 1 : 0)
                * source
                    .Linearise(Stage.Exact, Array.ConvertAll(variables, variable => state[variable]), gradient)
                    .Residual;
            if (row < Residuals.Length)
            {
                Residuals[row] = residual;
            }
            else if (gradient[0] != 0)
            {
                ref ScalarGaussian known = ref Locals[variables[source.Columns[0]]];
                known = ScalarRules.Product([
                    known,
                    new ScalarGaussian(gradient[0] * gradient[0], residual / gradient[0], 0),
                ]);
            }
        }
    }
}
