using System.Runtime.InteropServices;

namespace ActorSE.Inference.Graphs;

/// <summary>
/// Symbolic elimination of sites that are numbered by their rank in the order. Each leaves a separator to its parent,
/// which is the first site of that separator, and merges into its parent's clique where that saves work.
/// </summary>
internal sealed class Elimination(int siteCount)
{
    private const int TypicalSeparator = 8;

    private readonly List<int> separators = new(TypicalSeparator * siteCount);
    private readonly int[] separatorStarts = new int[siteCount + 1];
    private readonly int[] seenAt = [.. Enumerable.Repeat(-1, siteCount)];
    private readonly int[] firstChild = [.. Enumerable.Repeat(-1, siteCount)];
    private readonly int[] nextSibling = new int[siteCount];
    private readonly List<(int Size, int NegatedRank)> children = [];
    private int current;

    /// <summary>By rank: the parent, or the number of sites for none.</summary>
    public int[] Parents { get; } = new int[siteCount];

    /// <summary>By rank: how many sites its clique eliminates, or 0 once that has merged into its parent's.</summary>
    public int[] Pivots { get; } = new int[siteCount];

    public Span<int> SeparatorOf(int rank) =>
        CollectionsMarshal.AsSpan(separators)[separatorStarts[rank]..separatorStarts[rank + 1]];

    /// <summary>Notes a site that the next to be eliminated is tied to.</summary>
    public void Tie(int rank)
    {
        if (seenAt[rank] != current && rank != current)
        {
            seenAt[rank] = current;
            separators.Add(rank);
        }
    }

    /// <summary>Eliminates the next site.</summary>
    /// <param name="dimension">Its number of variables.</param>
    /// <param name="addsZeros">Cliques may merge even if they do not hold the same sites.</param>
    public void Eliminate(int dimension, bool addsZeros)
    {
        children.Clear();
        for (int child = firstChild[current]; child >= 0; child = nextSibling[child])
        {
            children.Add((SeparatorOf(child).Length, -child));
            foreach (int rank in SeparatorOf(child))
            {
                Tie(rank);
            }
        }

        separatorStarts[current + 1] = separators.Count;
        Pivots[current] = 1;
        TakeInChildren(dimension, addsZeros);

        int parent = siteCount;
        foreach (int rank in SeparatorOf(current))
        {
            parent = Math.Min(parent, rank);
        }

        Parents[current] = parent;
        if (parent < siteCount)
        {
            nextSibling[current] = firstChild[parent];
            firstChild[parent] = current;
        }

        current++;
    }

    // Takes in each child, largest separator first, for which a few more zeros cost less than passing its result on.
    private void TakeInChildren(double dimension, bool addsZeros)
    {
        double Work(int separator, int pivots) => SiteClique.Work((separator + pivots) * dimension, pivots * dimension);

        int own = SeparatorOf(current).Length;
        children.Sort();
        for (int i = children.Count - 1; i >= 0; i--)
        {
            int child = -children[i].NegatedRank;
            int childSeparator = children[i].Size;
            int pivots = Pivots[current];
            int mergedPivots = pivots + Pivots[child];
            bool merges = addsZeros
                ? Work(own, mergedPivots) <= Work(own, pivots) + Work(childSeparator, Pivots[child])
                : childSeparator == own + pivots;
            if (merges)
            {
                Pivots[current] = mergedPivots;
                Pivots[child] = 0;
            }
        }
    }
}
