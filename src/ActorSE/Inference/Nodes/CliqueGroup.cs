using System.Buffers;
using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// The arithmetic inside a factor node: it linearises the node's terms and eliminates clique after clique,
/// children first, down to the separator of the last. Each clique has its own copy of its variables.
/// </summary>
internal sealed class CliqueGroup
{
    private readonly Clique[] cliques;
    private readonly int sides;
    private readonly int[] variableStarts;
    private readonly int[] conditionalStarts;
    private readonly int[] termStarts;
    private readonly Term[] terms;
    private readonly int[] marginalStarts;
    private readonly double[] state;
    private readonly double[][] solutions;
    private readonly double[] conditionals;
    private readonly double[] marginals;
    private Problem problem;
    private double[]? gradients;

    public CliqueGroup(Problem problem, Clique[] cliques, int sides)
    {
        (this.problem, this.cliques, this.sides) = (problem, cliques, sides);
        variableStarts = new int[cliques.Length + 1];
        conditionalStarts = new int[cliques.Length + 1];
        termStarts = new int[cliques.Length + 1];
        marginalStarts = new int[cliques.Length];
        int trunk = Array.FindIndex(cliques, clique => clique.Inputs.Length > 0) is >= 0 and int first
            ? first
            : cliques.Length - 1;
        (Twigs, Trunk) = (..trunk, trunk..);

        // Marginals wait on a stack. Those that the trunk takes from the twigs stay, since it may be worked through again.
        int height = 0,
            greatestHeight = 0;
        foreach ((int i, Clique clique) in cliques.Index())
        {
            variableStarts[i + 1] = variableStarts[i] + clique.Size;
            termStarts[i + 1] = termStarts[i] + clique.Terms.Length;
            conditionalStarts[i + 1] = conditionalStarts[i] + Packed.RowStart(clique.Pivots, clique.Size, sides);
            foreach (Attachment child in clique.Children)
            {
                height -= i < trunk || child.Index >= trunk ? Packed.Length(child.Positions.Length, sides) : 0;
            }

            marginalStarts[i] = height;
            height += i < cliques.Length - 1 ? Packed.Length(clique.SeparatorSize, sides) : 0;
            greatestHeight = Math.Max(greatestHeight, height);
        }

        terms = new Term[termStarts[^1]];
        state = new double[variableStarts[^1]];
        solutions = [.. Enumerable.Range(0, sides).Select(_ => new double[state.Length])];
        conditionals = GC.AllocateUninitializedArray<double>(conditionalStarts[^1]);
        marginals = GC.AllocateUninitializedArray<double>(greatestHeight);
        Load(problem);
    }

    /// <summary>The cliques that need no other node's message on the way in, and that no other node waits for on the way out.</summary>
    public Range Twigs { get; }

    /// <summary>The rest, which end with the last.</summary>
    public Range Trunk { get; }

    /// <summary>The variables of the last separator, at the point of linearisation.</summary>
    public Span<double> SeparatorState => Of(state, cliques.Length - 1)[cliques[^1].Pivots..];

    private int EliminatedCount => cliques.Sum(clique => clique.Pivots);

    public static int[] EliminatedBy(Clique[] cliques)
    {
        List<int> variables = [];
        foreach (Clique clique in cliques)
        {
            variables.AddRange(clique.Variables.AsSpan(0, clique.Pivots));
        }

        return [.. variables];
    }

    public static int[] TermsOf(Clique[] cliques) =>
        [.. cliques.SelectMany(clique => clique.Terms).Select(term => term.Index)];

    /// <summary>The step (side 0) or probe (side 1) of the last separator, to be set before <see cref="Distribute"/>.</summary>
    public Span<double> SeparatorSolution(int side) => Of(solutions[side], cliques.Length - 1)[cliques[^1].Pivots..];

    /// <summary>Takes the terms and the start of a problem of the same shape. The conditionals stay.</summary>
    public void Load(Problem next)
    {
        problem = next;
        Array.Clear(solutions[0]);
        for (int i = 0; i < cliques.Length; i++)
        {
            Gather(next.Start, cliques[i].Variables, Of(state, i));
            for (int t = 0; t < cliques[i].Terms.Length; t++)
            {
                ref Term term = ref terms[termStarts[i] + t];
                term = term is not null && next.TryRenew(term) ? term : next.Terms[cliques[i].Terms[t].Index].Copy();
            }
        }
    }

    /// <summary>Moves the eliminated variables along the last step. The caller has already moved <see cref="SeparatorState"/>.</summary>
    public void Advance(double stepLength)
    {
        for (int i = cliques.Length - 1; i >= 0; i--)
        {
            Kernels.AddScaled(Of(state, i)[..cliques[i].Pivots], stepLength, Of(solutions[0], i));
            HandDown(state, i);
        }
    }

    /// <summary>Linearises and eliminates some cliques. The last of all writes <paramref name="marginal"/>.</summary>
    public Progress Collect(Range part, Stage stage, ReadOnlySpan<Belief?> inputs, Span<double> marginal)
    {
        var progress = new Progress();
        Workspace workspace = Workspace.Of(problem.IsStiff);
        for (int i = part.Start.Value, end = part.End.GetOffset(cliques.Length); i < end; i++)
        {
            Clique clique = cliques[i];
            workspace.Reset(clique.Size, sides);
            foreach (Attachment child in clique.Children)
            {
                workspace.Add(marginals.AsSpan(marginalStarts[child.Index]), child.Positions);
            }

            foreach (Attachment input in clique.Inputs)
            {
                if (inputs[input.Index] is { } belief)
                {
                    workspace.Add(belief.Data, input.Positions);
                }
            }

            progress.Cost += AddTerms(stage, i, workspace);
            int lost = workspace.Eliminate(clique.Pivots);
            progress.Uninformed =
                lost < 0 ? progress.Uninformed : Math.Max(progress.Uninformed, clique.Variables[lost]);
            workspace.CopyRows(0, clique.Pivots, conditionals.AsSpan(conditionalStarts[i]));
            workspace.CopyRows(
                clique.Pivots,
                clique.Size,
                i == cliques.Length - 1 ? marginal : marginals.AsSpan(marginalStarts[i])
            );
        }

        return progress;
    }

    /// <summary>As <see cref="Collect"/> at the exact stage, but with the precisions of the last one: only their vectors are made anew.</summary>
    public Progress CollectGradient(Range part, ReadOnlySpan<Belief?> inputs, Span<double> marginal)
    {
        var progress = new Progress();
        double[] gradients = this.gradients ??= new double[state.Length];
        for (int i = part.Start.Value, end = part.End.GetOffset(cliques.Length); i < end; i++)
        {
            Clique clique = cliques[i];
            Span<double> gradient = Of(gradients, i);
            gradient.Clear();
            foreach (Attachment child in clique.Children)
            {
                Scatter(Of(gradients, child.Index)[cliques[child.Index].Pivots..], child.Positions, gradient);
            }

            foreach (Attachment input in clique.Inputs)
            {
                Scatter(inputs[input.Index] is { } belief ? belief.Data : [], input.Positions, gradient);
            }

            for (int t = 0; t < clique.Terms.Length; t++)
            {
                progress.Cost += AddGradient(
                    terms[termStarts[i] + t],
                    clique.Terms[t].Positions,
                    Of(state, i),
                    gradient
                );
            }

            Packed.ForwardSubstitute(conditionals.AsSpan(conditionalStarts[i]), clique.Pivots, gradient);
            if (i == cliques.Length - 1)
            {
                gradient[clique.Pivots..].CopyTo(marginal);
            }
        }

        return progress;
    }

    /// <summary>Solves for the eliminated variables of some cliques, and notes the step and the probe's error.</summary>
    public void Distribute(Range part, Stage stage, ref Progress progress)
    {
        for (int i = part.End.GetOffset(cliques.Length) - 1; i >= part.Start.Value; i--)
        {
            Clique clique = cliques[i];
            for (int side = 0; side < sides; side++)
            {
                Packed.BackSubstitute(
                    conditionals.AsSpan(conditionalStarts[i]),
                    clique.Pivots,
                    sides,
                    side,
                    Of(solutions[side], i)
                );
                HandDown(solutions[side], i);
            }

            for (int k = 0; k < clique.Pivots; k++)
            {
                progress.Observe(clique.Variables[k], solutions[0][variableStarts[i] + k]);
                if (sides > 1)
                {
                    double error = Probe.Error(
                        problem,
                        stage,
                        clique.Variables[k],
                        solutions[1][variableStarts[i] + k]
                    );
                    progress.ProbeError = Math.Max(progress.ProbeError, error);
                }
            }
        }
    }

    /// <summary>The step of the variables at some positions of a clique.</summary>
    public void CopyStep(int clique, ReadOnlySpan<int> positions, Span<double> target) =>
        Gather(Of(solutions[0], clique), positions, target);

    /// <summary>The estimates of the eliminated variables, with a share of the present step.</summary>
    public double[] Values(double stepLength)
    {
        double[] values = new double[EliminatedCount];
        for (int i = 0, written = 0; i < cliques.Length; i++)
        {
            for (int k = variableStarts[i]; k < variableStarts[i] + cliques[i].Pivots; k++)
            {
                values[written++] = state[k] + (stepLength * solutions[0][k]);
            }
        }

        return values;
    }

    /// <summary>
    /// Spreads the covariance of the last separator over the cliques. Returns the variances of the eliminated variables
    /// and of the readouts, and hands <paramref name="visit"/> each clique's covariance while it lasts.
    /// </summary>
    public (double[] Variances, double[] Readouts) ReadOut(
        ReadOnlySpan<double> separatorCovariance,
        bool withReadouts,
        Action<Clique, Covariance>? visit = null
    )
    {
        ArrayPool<double> pool = ArrayPool<double>.Shared;
        double[] variances = new double[EliminatedCount];
        double[] readouts = withReadouts ? new double[terms.Sum(term => term.ReadoutCount)] : [];
        int variancesLeft = variances.Length,
            readoutsLeft = readouts.Length;
        double[][] separators = new double[cliques.Length][];
        for (int i = cliques.Length - 1; i >= 0; i--)
        {
            Clique clique = cliques[i];
            bool isLast = i == cliques.Length - 1;
            var covariance = Covariance.Extend(
                conditionals.AsSpan(conditionalStarts[i]),
                clique.Size,
                clique.Pivots,
                sides,
                isLast ? separatorCovariance : separators[i],
                problem.IsStiff,
                pool.Rent(clique.Size * clique.Size)
            );
            if (!isLast)
            {
                pool.Return(separators[i]);
            }

            for (int k = clique.Pivots - 1; k >= 0; k--)
            {
                variances[--variancesLeft] = covariance.VarianceOf([k], [1]);
            }

            for (int t = clique.Terms.Length - 1; withReadouts && t >= 0; t--)
            {
                RowBuffer rows = Evaluate(null, i, t);
                for (int row = rows.Count - 1; row >= 0; row--)
                {
                    readouts[--readoutsLeft] = covariance.VarianceOf(rows.Columns(row), rows.Values(row));
                }
            }

            foreach (Attachment child in clique.Children)
            {
                covariance.Restrict(
                    child.Positions,
                    separators[child.Index] = pool.Rent(child.Positions.Length * child.Positions.Length)
                );
            }

            visit?.Invoke(clique, covariance);
            pool.Return(covariance.Cells);
        }

        return (variances, readouts);
    }

    private static void Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> positions, Span<double> target)
    {
        for (int k = 0; k < positions.Length; k++)
        {
            target[k] = source[positions[k]];
        }
    }

    private static void Scatter(ReadOnlySpan<double> source, ReadOnlySpan<int> positions, Span<double> target)
    {
        for (int k = 0; k < source.Length; k++)
        {
            target[positions[k]] += source[k];
        }
    }

    private static double AddGradient(
        Term term,
        ReadOnlySpan<int> positions,
        ReadOnlySpan<double> cliqueState,
        Span<double> gradient
    )
    {
        int size = positions.Length;
        Span<double> local = size <= 128 ? stackalloc double[2 * size] : new double[2 * size];
        Gather(cliqueState, positions, local);
        double cost = term.AddGradient(local[..size], local[size..]);
        Scatter(local[size..], positions, gradient);
        return cost;
    }

    private Span<double> Of(double[] values, int clique) => values.AsSpan(variableStarts[clique], cliques[clique].Size);

    private void HandDown(double[] values, int clique)
    {
        foreach (Attachment child in cliques[clique].Children)
        {
            Gather(Of(values, clique), child.Positions, Of(values, child.Index)[cliques[child.Index].Pivots..]);
        }
    }

    private double AddTerms(Stage stage, int clique, Workspace workspace)
    {
        double cost = 0;
        int[] variables = cliques[clique].Variables;
        for (int term = 0; term < cliques[clique].Terms.Length; term++)
        {
            RowBuffer rows = Evaluate(stage, clique, term);
            cost += rows.Cost;
            for (int row = 0; row < rows.Count; row++)
            {
                ReadOnlySpan<int> columns = rows.Columns(row);
                ReadOnlySpan<double> values = rows.Values(row);
                double probe = 0;
                for (int k = 0; sides > 1 && k < columns.Length; k++)
                {
                    probe += values[k] * Probe.Answer(variables[columns[k]]);
                }

                workspace.AddRow(columns, values, rows.Residual(row), probe);
            }
        }

        return cost;
    }

    // A term's rows at a stage, or its readouts if there is none, with columns as positions in the clique.
    private RowBuffer Evaluate(Stage? stage, int clique, int term)
    {
        ReadOnlySpan<int> positions = cliques[clique].Terms[term].Positions;
        Span<double> local =
            positions.Length <= 128 ? stackalloc double[positions.Length] : new double[positions.Length];
        Gather(Of(state, clique), positions, local);
        RowBuffer rows = RowBuffer.Borrow();
        if (stage is { } model)
        {
            terms[termStarts[clique] + term].Linearise(model, local, rows);
        }
        else
        {
            terms[termStarts[clique] + term].WriteReadouts(local, rows);
        }

        rows.Renumber(positions);
        return rows;
    }
}
