using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Newton;

/// <summary>
/// What a tree's node adds to its eliminations to make a step of Newton's method: the state of each row, and the
/// <see cref="Curvature"/> of each clique. A solve that Gauss-Newton finishes never makes one.
/// </summary>
internal sealed class NewtonCliques(Clique[] cliques, CliqueTerms terms, CliqueStorage storage)
{
    private const int Sides = PackedGaussian.StepOnly;

    // A pivot is on a fold if its rows give it less than this share of its curvature.
    private const double FoldShare = 1e-6;

    private readonly RowState[]?[][] rowStates = [.. cliques.Select(clique => new RowState[clique.Terms.Length][])];
    private readonly double[][] curvatures = [.. cliques.Select(Allocate)];
    private readonly double[][] foldWeights = [.. cliques.Select(clique => new double[clique.Pivots])];
    private StepOrders orders = new();
    private Stage stage;

    /// <summary>The curvature that a clique leaves on its separator: the rows after those of its pivots.</summary>
    public Span<double> Remainder(int clique) =>
        curvatures[clique].AsSpan(PackedGaussian.LengthOfRows(cliques[clique].Pivots, cliques[clique].Size, Sides));

    public void Begin(StepOrders next, Stage ofStep, double stepLength)
    {
        orders = next;

        // Once there are multipliers, the true curvature replaces the rows that stand in for it.
        bool hasMultipliers = !next.IsFresh || next.Barrier > 0;
        stage = ofStep == Stage.Exact && hasMultipliers ? Stage.Readout : ofStep;
        if (next.IsFresh)
        {
            Array.ForEach(rowStates, Array.Clear);
        }
        else
        {
            AdvanceRows(stepLength, next.DualLength);
        }
    }

    /// <summary>Linearises a clique's terms into the workspace and its curvature, and returns their cost.</summary>
    public double AddRows(int clique, Workspace workspace, StepSums sums)
    {
        Array.Clear(curvatures[clique]);
        double cost = 0;
        for (int term = 0; term < cliques[clique].Terms.Length; term++)
        {
            RowBuffer rows = Linearise(clique, term);
            RowState[] states = rowStates[clique][term] ??= new RowState[rows.Count];
            cost += rows.Cost;
            for (int row = 0; row < rows.Count; row++)
            {
                ref RowState state = ref states[row];
                state.Weigh(rows.Residual(row), rows.LossOf(row), orders.Barrier, sums);
                double root = Math.Sqrt(state.Weight);
                rows.Scale(row, root);
                workspace.AddRow(rows.Columns(row), rows.Values(row), state.Pull / root, probe: 0);
            }

            if (!orders.IsFresh)
            {
                AddCurvature(clique, term, states);
            }
        }

        return cost;
    }

    /// <summary>
    /// Turns a clique's conditional from that of Gauss-Newton into Newton's. Returns the first pivot about which
    /// nothing is known, or -1.
    /// </summary>
    public int Eliminate(int clique, ReadOnlySpan<Belief?> inputs, StepSums sums)
    {
        PackedGaussian curvature = GatherCurvature(clique, inputs);
        PackedGaussian conditional = storage.Conditional(clique);
        int uninformed = -1;
        for (int pivot = 0; pivot < cliques[clique].Pivots; pivot++)
        {
            GaussianRow row = conditional.Row(pivot);
            double ofRows = row.Diagonal * row.Diagonal;
            curvature.Row(pivot).Precision[0] += orders.Damping;
            sums.IsIndefinite |= !Curvature.Eliminate(pivot, conditional, curvature);
            sums.ExpectedFall += row.PrecisionTimesMean * row.PrecisionTimesMean;
            bool isFold = orders.Barrier == 0 && ofRows < FoldShare * row.Diagonal * row.Diagonal;
            foldWeights[clique][pivot] = isFold ? row.Diagonal : 0;
            if (row.Diagonal == 0 && uninformed < 0)
            {
                uninformed = pivot;
            }
        }

        return uninformed;
    }

    /// <summary>Gives the rows of a clique their multipliers, once its step is known.</summary>
    public void Follow(int clique, StepSums sums)
    {
        ReadOnlySpan<double> step = storage.Mean(Side.Step, clique);
        sums.SquaredLength += Kernels.Dot(step[..cliques[clique].Pivots], step);
        for (int term = 0; term < cliques[clique].Terms.Length; term++)
        {
            RowBuffer rows = Linearise(clique, term);
            for (int row = 0; row < rows.Count; row++)
            {
                rowStates[clique][term]![row].Follow(rows.Times(row, step), rows.LossOf(row), orders.Barrier, sums);
            }
        }
    }

    /// <summary>
    /// Where noise leaves a meter's equation without a root, the optimum lies on a fold, and the gain matrix is
    /// singular there. The curvature is then all that bounds the variance, so it is added as a row.
    /// </summary>
    public void AddFolds(int clique, Workspace workspace)
    {
        foreach ((int pivot, double weight) in foldWeights[clique].Index())
        {
            if (weight != 0)
            {
                workspace.AddRow([pivot], [weight], residual: 0, probe: 0);
            }
        }
    }

    private static double[] Allocate(Clique clique) => new double[PackedGaussian.Length(clique.Size, Sides)];

    private void AdvanceRows(double primalLength, double dualLength)
    {
        foreach (RowState[]? ofTerm in rowStates.SelectMany(ofClique => ofClique))
        {
            foreach (ref RowState row in ofTerm.AsSpan())
            {
                row.Advance(primalLength, dualLength);
            }
        }
    }

    private PackedGaussian CurvatureOf(int clique) => new(curvatures[clique], cliques[clique].Size, Sides);

    private RowBuffer Linearise(int clique, int term) =>
        terms.Evaluate(stage, clique, term, storage.State(clique), RowBuffer.BorrowWithLosses());

    private void AddCurvature(int clique, int term, RowState[] states)
    {
        ReadOnlySpan<int> positions = cliques[clique].Terms[term].Positions;
        int size = positions.Length;
        Span<double> state = size <= Kernels.MostOnStack ? stackalloc double[size] : new double[size];
        Kernels.Gather(storage.State(clique), positions, state);
        Curvature.AddTerm(terms.At(clique, term), stage, state, states, positions, CurvatureOf(clique));
    }

    private PackedGaussian GatherCurvature(int clique, ReadOnlySpan<Belief?> inputs)
    {
        PackedGaussian curvature = CurvatureOf(clique);
        foreach (Attachment child in cliques[clique].Children)
        {
            var remainder = new PackedGaussian(Remainder(child.Index), child.Positions.Length, Sides);
            Curvature.Add(remainder, child.Positions, curvature);
        }

        foreach (Attachment input in cliques[clique].Inputs)
        {
            if (inputs[input.Index] is { } belief)
            {
                var remainder = new PackedGaussian(belief.AsCurvature(), input.Positions.Length, Sides);
                Curvature.Add(remainder, input.Positions, curvature);
            }
        }

        return curvature;
    }
}
