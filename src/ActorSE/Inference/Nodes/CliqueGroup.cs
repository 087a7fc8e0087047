using System.Buffers;
using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;
using ActorSE.Inference.Newton;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// The arithmetic inside a factor node: it linearises the node's terms and eliminates clique after clique,
/// children first, down to the separator of the last.
/// </summary>
internal sealed class CliqueGroup
{
    private readonly Clique[] cliques;
    private readonly int sides;
    private readonly int last;
    private readonly CliqueStorage storage;
    private readonly CliqueTerms terms;
    private Problem problem;
    private NewtonCliques? newton;

    public CliqueGroup(Problem problem, Clique[] cliques, int sides)
    {
        this.problem = problem;
        this.cliques = cliques;
        this.sides = sides;
        last = cliques.Length - 1;

        int firstWithInput = Array.FindIndex(cliques, clique => clique.Inputs.Length > 0);
        int firstDependent = firstWithInput >= 0 ? firstWithInput : last;
        Independent = ..firstDependent;
        Dependent = firstDependent..;

        storage = new CliqueStorage(cliques, sides, firstDependent);
        terms = new CliqueTerms(cliques);
        Load(problem);
    }

    /// <summary>The cliques that need no other node's message on the way in, and owe none on the way out.</summary>
    public Range Independent { get; }

    /// <summary>The rest, which end with the last.</summary>
    public Range Dependent { get; }

    /// <summary>The variables of the last separator, at the point of linearisation.</summary>
    public Span<double> SeparatorState => storage.State(last)[cliques[last].Pivots..];

    /// <summary>What a step of Newton's method leaves on the last separator, beside the marginal.</summary>
    public ReadOnlySpan<double> SeparatorCurvature => newton!.Remainder(last);

    private bool HasProbe => sides == PackedGaussian.WithProbe;

    private int EliminatedCount => cliques.Sum(clique => clique.Pivots);

    /// <summary>The step or the probe of the last separator, to be set before <see cref="Distribute"/>.</summary>
    public Span<double> SeparatorMean(Side side) => storage.Mean(side, last)[cliques[last].Pivots..];

    /// <summary>Takes the terms and the start of a problem of the same shape. The conditionals stay.</summary>
    public void Load(Problem next)
    {
        problem = next;
        newton = null;
        storage.ClearStep();
        for (int i = 0; i < cliques.Length; i++)
        {
            Kernels.Gather(next.Start, cliques[i].Variables, storage.State(i));
            terms.Load(next, i);
        }
    }

    /// <summary>On a tree, moves to where a step begins, and makes ready for its method.</summary>
    public void Begin(Command command)
    {
        storage.Apply(command.Anchoring);
        Kernels.AddScaled(SeparatorState, command.StepLength, SeparatorMean(Side.Step));
        Advance(command.StepLength);
        if (command.Orders is { } orders)
        {
            newton ??= new NewtonCliques(cliques, terms, storage);
            newton.Begin(orders, command.Stage, command.StepLength);
        }
    }

    /// <summary>
    /// Moves the eliminated variables along the last step. The caller has already moved <see cref="SeparatorState"/>.
    /// </summary>
    public void Advance(double stepLength)
    {
        for (int i = last; i >= 0; i--)
        {
            Kernels.AddScaled(storage.State(i)[..cliques[i].Pivots], stepLength, storage.Mean(Side.Step, i));
            storage.HandDownState(i);
        }
    }

    /// <summary>Linearises and eliminates some cliques. The last of all writes <paramref name="marginal"/>.</summary>
    public Progress Collect(Range part, Stage stage, ReadOnlySpan<Belief?> inputs, PackedGaussian marginal)
    {
        var progress = new Progress { Sums = newton is not null && stage != Stage.Readout ? new StepSums() : null };
        Workspace workspace = Workspace.Of(problem.IsStiff);
        int end = part.End.GetOffset(cliques.Length);
        for (int i = part.Start.Value; i < end; i++)
        {
            Clique clique = cliques[i];
            workspace.Reset(clique.Size, sides);
            AddMessages(clique, inputs, workspace);
            if (progress.Sums is null)
            {
                progress.Cost += terms.AddRows(i, stage, storage.State(i), workspace, HasProbe);
                newton?.AddFolds(i, workspace);
            }
            else
            {
                progress.Cost += newton!.AddRows(i, workspace, progress.Sums);
            }

            int uninformed = workspace.Eliminate(clique.Pivots);
            workspace.CopyConditional(clique.Pivots, storage.Conditional(i));
            workspace.CopyTo(i == last ? marginal : storage.Marginal(i));
            if (progress.Sums is not null)
            {
                uninformed = newton!.Eliminate(i, inputs, progress.Sums);
            }

            if (uninformed >= 0)
            {
                progress.Uninformed = Math.Max(progress.Uninformed, clique.Variables[uninformed]);
            }
        }

        return progress;
    }

    /// <summary>
    /// As <see cref="Collect"/> at the exact stage, but with the precisions of the last one: only their vectors are
    /// made anew.
    /// </summary>
    public Progress CollectGradient(Range part, ReadOnlySpan<Belief?> inputs, Span<double> precisionTimesMean)
    {
        var progress = new Progress();
        int end = part.End.GetOffset(cliques.Length);
        for (int i = part.Start.Value; i < end; i++)
        {
            Clique clique = cliques[i];
            Span<double> state = storage.State(i);
            Span<double> gradient = storage.Gradient(i);
            gradient.Clear();
            AddMessageGradients(clique, inputs, gradient);
            for (int term = 0; term < clique.Terms.Length; term++)
            {
                progress.Cost += terms.AddGradient(i, term, state, gradient);
            }

            storage.Conditional(i).ForwardSubstitute(clique.Pivots, gradient);
            if (i == last)
            {
                gradient[clique.Pivots..].CopyTo(precisionTimesMean);
            }
        }

        return progress;
    }

    /// <summary>
    /// Solves for the eliminated variables of some cliques, and notes the step and the probe's error.
    /// </summary>
    public void Distribute(Range part, Stage stage, ref Progress progress)
    {
        for (int i = part.End.GetOffset(cliques.Length) - 1; i >= part.Start.Value; i--)
        {
            ReadOnlySpan<int> pivots = cliques[i].Variables.AsSpan(0, cliques[i].Pivots);
            ReadOnlySpan<double> step = SolveFor(Side.Step, i);
            for (int k = 0; k < pivots.Length; k++)
            {
                progress.Observe(pivots[k], step[k]);
            }

            if (progress.Sums is not null)
            {
                newton!.Follow(i, progress.Sums);
            }

            if (HasProbe)
            {
                ReadOnlySpan<double> probe = SolveFor(Side.Probe, i);
                for (int k = 0; k < pivots.Length; k++)
                {
                    progress.ObserveProbe(Probe.Error(problem, stage, pivots[k], probe[k]));
                }
            }
        }
    }

    /// <summary>The step of the variables at some positions of a clique.</summary>
    public void CopyStep(int clique, ReadOnlySpan<int> positions, Span<double> target) =>
        Kernels.Gather(storage.Mean(Side.Step, clique), positions, target);

    /// <summary>The estimates of the eliminated variables, with a share of the present step.</summary>
    public double[] Values(double stepLength)
    {
        double[] values = new double[EliminatedCount];
        int written = 0;
        for (int i = 0; i < cliques.Length; i++)
        {
            ReadOnlySpan<double> state = storage.State(i);
            ReadOnlySpan<double> step = storage.Mean(Side.Step, i);
            for (int k = 0; k < cliques[i].Pivots; k++)
            {
                values[written++] = state[k] + (stepLength * step[k]);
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
        double[][] separators = new double[cliques.Length][];

        // Parents come first, so both results are filled from the back.
        double[] variances = new double[EliminatedCount];
        double[] readouts = withReadouts ? new double[terms.CountReadouts()] : [];
        int variancesLeft = variances.Length;
        int readoutsLeft = readouts.Length;
        for (int i = last; i >= 0; i--)
        {
            Clique clique = cliques[i];
            var covariance = new Covariance(pool.Rent(clique.Size * clique.Size), clique.Size, problem.IsStiff);
            covariance.Extend(storage.Conditional(i), clique.Pivots, i == last ? separatorCovariance : separators[i]);
            if (i != last)
            {
                pool.Return(separators[i]);
            }

            for (int k = clique.Pivots - 1; k >= 0; k--)
            {
                variances[--variancesLeft] = covariance.VarianceOf(k);
            }

            if (withReadouts)
            {
                readoutsLeft -= WriteReadoutsAtEnd(i, covariance, readouts.AsSpan(0, readoutsLeft));
            }

            foreach (Attachment child in clique.Children)
            {
                separators[child.Index] = pool.Rent(child.Positions.Length * child.Positions.Length);
                covariance.Restrict(child.Positions, separators[child.Index]);
            }

            visit?.Invoke(clique, covariance);
            pool.Return(covariance.Cells);
        }

        return (variances, readouts);
    }

    private void AddMessages(Clique clique, ReadOnlySpan<Belief?> inputs, Workspace workspace)
    {
        foreach (Attachment child in clique.Children)
        {
            workspace.Add(storage.Marginal(child.Index), child.Positions);
        }

        foreach (Attachment input in clique.Inputs)
        {
            if (inputs[input.Index] is { } belief)
            {
                workspace.Add(belief.AsGaussian(input.Positions.Length, sides), input.Positions);
            }
        }
    }

    private void AddMessageGradients(Clique clique, ReadOnlySpan<Belief?> inputs, Span<double> gradient)
    {
        foreach (Attachment child in clique.Children)
        {
            Span<double> ofSeparator = storage.Gradient(child.Index)[cliques[child.Index].Pivots..];
            Kernels.ScatterAdd(ofSeparator, child.Positions, gradient);
        }

        foreach (Attachment input in clique.Inputs)
        {
            if (inputs[input.Index] is { } belief)
            {
                Kernels.ScatterAdd(belief.AsPrecisionTimesMean(), input.Positions, gradient);
            }
        }
    }

    // Finds the mean of a clique's pivots from that of its separator, and passes it on to the children.
    private Span<double> SolveFor(Side side, int clique)
    {
        Span<double> mean = storage.Mean(side, clique);
        storage.Conditional(clique).BackSubstitute(cliques[clique].Pivots, side, mean);
        storage.HandDownMean(side, clique);
        return mean;
    }

    // Returns how many variances it wrote.
    private int WriteReadoutsAtEnd(int clique, Covariance covariance, Span<double> target)
    {
        int left = target.Length;
        for (int term = cliques[clique].Terms.Length - 1; term >= 0; term--)
        {
            RowBuffer rows = terms.Readouts(clique, term, storage.State(clique));
            for (int row = rows.Count - 1; row >= 0; row--)
            {
                target[--left] = covariance.VarianceOf(rows.Columns(row), rows.Values(row));
            }
        }

        return target.Length - left;
    }
}
