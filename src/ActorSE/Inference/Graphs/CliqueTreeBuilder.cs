namespace ActorSE.Inference.Graphs;

/// <summary>Turns sets of sites that must meet in one clique into a clique tree.</summary>
internal sealed class CliqueTreeBuilder(Problem problem)
{
    // Below this many sites speed is no concern, and the true cliques are more instructive than one merged block.
    private const int SmallProblem = 100;

    // Scratch, by site: its number within the current call, or -1.
    private readonly int[] localOf = [.. Enumerable.Repeat(-1, problem.SiteCount)];

    /// <summary>
    /// Eliminates every site but <paramref name="kept"/>. The root returned eliminates nothing and holds just those.
    /// </summary>
    public SiteClique Build(IReadOnlyList<int[]> sets, int[] kept)
    {
        int[] order = EliminationOrder(sets, kept);
        int eliminated = order.Length - kept.Length;
        for (int rank = 0; rank < order.Length; rank++)
        {
            localOf[order[rank]] = rank;
        }

        // A set belongs to the clique that eliminates its first site.
        int[] homes = new int[sets.Count];
        for (int set = 0; set < homes.Length; set++)
        {
            homes[set] = Math.Min(FirstRank(sets[set]), eliminated);
        }

        SiteClique[] cliqueOf = Assemble(Eliminate(sets, homes, order, eliminated), order, kept);
        for (int set = 0; set < homes.Length; set++)
        {
            cliqueOf[homes[set]].Members.Add(set);
        }

        foreach (int site in order)
        {
            localOf[site] = -1;
        }

        return cliqueOf[eliminated];
    }

    // The clique that eliminates each rank, and after them the root.
    private static SiteClique[] Assemble(Elimination elimination, int[] order, int[] kept)
    {
        int eliminated = order.Length - kept.Length;
        var cliqueOf = new SiteClique[eliminated + 1];
        cliqueOf[eliminated] = new SiteClique(kept, pivots: 0);

        // A clique is known by its last rank, and its pivots are written from the back.
        int[] lastRankOf = new int[eliminated];
        int[] unwritten = [.. elimination.Pivots];
        for (int rank = eliminated - 1; rank >= 0; rank--)
        {
            int parentRank = elimination.Parents[rank];
            SiteClique parent = cliqueOf[Math.Min(parentRank, eliminated)];
            bool hasMerged = elimination.Pivots[rank] == 0;
            if (hasMerged)
            {
                cliqueOf[rank] = parent;
                lastRankOf[rank] = lastRankOf[parentRank];
            }
            else
            {
                cliqueOf[rank] = CliqueWithSeparator(elimination, rank, order);
                lastRankOf[rank] = rank;
                parent.Children.Add(cliqueOf[rank]);
            }

            ref int place = ref unwritten[lastRankOf[rank]];
            place--;
            cliqueOf[rank].Sites[place] = order[rank];
        }

        return cliqueOf;
    }

    // Its pivots are still to be written.
    private static SiteClique CliqueWithSeparator(Elimination elimination, int rank, int[] order)
    {
        int pivots = elimination.Pivots[rank];
        Span<int> separator = elimination.SeparatorOf(rank);
        separator.Sort();
        int[] sites = new int[pivots + separator.Length];
        for (int k = 0; k < separator.Length; k++)
        {
            sites[pivots + k] = order[separator[k]];
        }

        return new SiteClique(sites, pivots);
    }

    private int[] EliminationOrder(IReadOnlyList<int[]> sets, int[] kept)
    {
        List<int> sites = [];
        int[][] all = [kept, .. sets];
        foreach (int[] set in all)
        {
            foreach (int site in set)
            {
                if (localOf[site] < 0)
                {
                    localOf[site] = sites.Count;
                    sites.Add(site);
                }
            }
        }

        if (sites.Count == kept.Length)
        {
            return kept;
        }

        // The kept sites have the lowest local numbers, and go last.
        int[] byDegree = SiteOrdering.MinimumDegree(sites.Count, all, localOf);
        IEnumerable<int> eliminated = byDegree.Where(local => local >= kept.Length).Select(local => sites[local]);
        return [.. eliminated, .. kept];
    }

    private int FirstRank(int[] sites)
    {
        int first = int.MaxValue;
        foreach (int site in sites)
        {
            first = Math.Min(first, localOf[site]);
        }

        return first;
    }

    private Elimination Eliminate(IReadOnlyList<int[]> sets, int[] homes, int[] order, int eliminated)
    {
        // The sets of each rank, as linked lists.
        int[] firstSet = [.. Enumerable.Repeat(-1, eliminated + 1)],
            nextSet = new int[homes.Length];
        for (int set = 0; set < homes.Length; set++)
        {
            nextSet[set] = firstSet[homes[set]];
            firstSet[homes[set]] = set;
        }

        var elimination = new Elimination(order.Length);
        for (int rank = 0; rank < eliminated; rank++)
        {
            for (int set = firstSet[rank]; set >= 0; set = nextSet[set])
            {
                foreach (int site in sets[set])
                {
                    elimination.Tie(localOf[site]);
                }
            }

            elimination.Eliminate(problem.DimensionOf(order[rank]), addsZeros: problem.SiteCount >= SmallProblem);
        }

        return elimination;
    }
}
