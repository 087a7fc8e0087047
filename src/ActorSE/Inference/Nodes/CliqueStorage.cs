using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// The numbers of a node's cliques, in a few flat arrays in the order of work. Each clique has its own copy of its
/// variables.
/// </summary>
internal sealed class CliqueStorage
{
    private readonly Clique[] cliques;
    private readonly int sides;
    private readonly int[] variableStarts;
    private readonly int[] conditionalStarts;
    private readonly int[] marginalStarts;
    private readonly double[] state;
    private readonly double[][] means;
    private readonly double[] conditionals;
    private readonly double[] marginals;
    private double[]? gradients;
    private double[]? anchor;

    /// <param name="cliques">Children first.</param>
    /// <param name="sides">The number of right-hand sides.</param>
    /// <param name="firstDependent">The cliques from here on may be eliminated several times in one step.</param>
    public CliqueStorage(Clique[] cliques, int sides, int firstDependent)
    {
        this.cliques = cliques;
        this.sides = sides;
        variableStarts = new int[cliques.Length + 1];
        conditionalStarts = new int[cliques.Length + 1];
        foreach ((int i, Clique clique) in cliques.Index())
        {
            int conditionalLength = PackedGaussian.LengthOfRows(clique.Pivots, clique.Size, sides);
            variableStarts[i + 1] = variableStarts[i] + clique.Size;
            conditionalStarts[i + 1] = conditionalStarts[i] + conditionalLength;
        }

        marginalStarts = new int[cliques.Length];
        marginals = GC.AllocateUninitializedArray<double>(PlaceMarginals(firstDependent));
        conditionals = GC.AllocateUninitializedArray<double>(conditionalStarts[^1]);
        state = new double[variableStarts[^1]];
        means = [.. Enumerable.Range(0, sides).Select(_ => new double[state.Length])];
    }

    /// <summary>A clique's variables at the point of linearisation.</summary>
    public Span<double> State(int clique) => Slice(state, clique);

    /// <summary>The mean of the step, or of the probe, for a clique's variables.</summary>
    public Span<double> Mean(Side side, int clique) => Slice(means[(int)side], clique);

    /// <summary>A clique's information vector, in a step that keeps the precisions.</summary>
    public Span<double> Gradient(int clique)
    {
        gradients ??= new double[state.Length];
        return Slice(gradients, clique);
    }

    /// <summary>A clique's pivots, given its separator.</summary>
    public PackedGaussian Conditional(int clique) =>
        new(conditionals.AsSpan(conditionalStarts[clique]), cliques[clique].Size, sides);

    /// <summary>What a clique tells its parent of its separator. It lasts until the parent has taken it.</summary>
    public PackedGaussian Marginal(int clique) =>
        new(marginals.AsSpan(marginalStarts[clique]), cliques[clique].SeparatorSize, sides);

    /// <summary>Remembers the state, or goes back to the one remembered.</summary>
    public void Apply(Anchoring anchoring)
    {
        if (anchoring == Anchoring.Set)
        {
            anchor ??= GC.AllocateUninitializedArray<double>(state.Length);
            state.CopyTo(anchor, 0);
        }
        else if (anchoring == Anchoring.Return)
        {
            anchor!.CopyTo(state, 0);
        }
    }

    public void ClearStep() => Array.Clear(means[(int)Side.Step]);

    /// <summary>Gives a clique's children the state of their separators.</summary>
    public void HandDownState(int clique) => HandDown(state, clique);

    /// <summary>Gives a clique's children the mean of their separators.</summary>
    public void HandDownMean(Side side, int clique) => HandDown(means[(int)side], clique);

    private Span<double> Slice(double[] values, int clique) =>
        values.AsSpan(variableStarts[clique], cliques[clique].Size);

    private void HandDown(double[] values, int clique)
    {
        foreach (Attachment child in cliques[clique].Children)
        {
            Span<double> separator = Slice(values, child.Index)[cliques[child.Index].Pivots..];
            Kernels.Gather(Slice(values, clique), child.Positions, separator);
        }
    }

    // Marginals wait on a stack for their parents. Returns its greatest height.
    private int PlaceMarginals(int firstDependent)
    {
        int height = 0;
        int greatestHeight = 0;
        foreach ((int i, Clique clique) in cliques.Index())
        {
            foreach (Attachment child in clique.Children)
            {
                // A dependent clique may be eliminated again, and an independent child of it is not.
                bool isNeededAgain = i >= firstDependent && child.Index < firstDependent;
                if (!isNeededAgain)
                {
                    height -= PackedGaussian.Length(child.Positions.Length, sides);
                }
            }

            marginalStarts[i] = height;
            if (i < cliques.Length - 1)
            {
                height += PackedGaussian.Length(clique.SeparatorSize, sides);
            }

            greatestHeight = Math.Max(greatestHeight, height);
        }

        return greatestHeight;
    }
}
