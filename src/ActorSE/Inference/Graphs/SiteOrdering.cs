using CSparse;
using CSparse.Ordering;
using CSparse.Storage;

namespace ActorSE.Inference.Graphs;

/// <summary>An order of elimination that keeps cliques small.</summary>
internal static class SiteOrdering
{
    /// <summary>Approximate minimum degree on the graph in which every set of sites is fully connected.</summary>
    /// <param name="siteCount">How many sites there are.</param>
    /// <param name="sets">The sets.</param>
    /// <param name="numberOf">The number that each site of a set has here, if not its own.</param>
    public static int[] MinimumDegree(int siteCount, IReadOnlyList<int[]> sets, int[]? numberOf = null)
    {
        // With two sites, no order makes any fill.
        if (siteCount <= 2)
        {
            return [.. Enumerable.Range(0, siteCount)];
        }

        int[] starts = new int[sets.Count + 1];
        for (int i = 0; i < sets.Count; i++)
        {
            starts[i + 1] = starts[i] + sets[i].Length;
        }

        int[] members = new int[starts[^1]];
        int written = 0;
        for (int i = 0; i < sets.Count; i++)
        {
            foreach (int site in sets[i])
            {
                members[written++] = numberOf?[site] ?? site;
            }
        }

        var incidence = new SymbolicColumnStorage(siteCount, sets.Count, starts, members, false);
        return AMD.Generate(incidence.Transpose(), ColumnOrdering.MinimumDegreeAtA)[..siteCount];
    }
}
