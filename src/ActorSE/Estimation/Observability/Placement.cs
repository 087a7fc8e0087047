using ActorSE.Inference;

namespace ActorSE.Estimation;

/// <summary>
/// Where the meters of one potential stand on a network, and which sites they tie together. Most ties are found by
/// joining sets, in linear time. Only the rest go to <see cref="StructuralDeterminacy"/>.
/// </summary>
internal sealed class Placement(PotentialNetwork network)
{
    /// <summary>Stands for the meter of a tie that no meter makes.</summary>
    public const int NoMeter = -1;

    /// <summary>
    /// Pairs whose difference is measured, as by a flow. A potential is measured against <see cref="Ground"/>.
    /// </summary>
    public List<(int First, int Second, int Meter)> Differences { get; } = [];

    /// <summary>Sites at which the sum of all flows is measured.</summary>
    public List<(int Site, int Meter)> Balances { get; } = [];

    /// <summary>Lossless links whose flow is measured, by number.</summary>
    public List<(int Link, int Meter)> LosslessFlows { get; } = [];

    public int Ground => network.Ground;

    /// <summary>
    /// Labels the sites, and <see cref="Ground"/> after them. Two share a label exactly if the meters determine
    /// their difference.
    /// </summary>
    public int[] Islands()
    {
        var islands = new DisjointSets(Ground + 1);
        foreach ((int first, int second, _) in Differences)
        {
            islands.Join(first, second);
        }

        foreach (LosslessLink link in network.LosslessLinks)
        {
            islands.Join(link.From, link.To);
        }

        List<int> open = [.. Balances.Select(balance => balance.Site).Where(site => OtherIslands(site, islands) > 0)];
        if (open.Count > 0)
        {
            JoinFullyBalancedParts(islands);
            JoinSingleUnknowns(open, islands);
        }

        if (open.Exists(site => OtherIslands(site, islands) > 0))
        {
            JoinByElimination(islands);
        }

        return islands.Labels();
    }

    /// <summary>What is determined of the flows in lossless links, given every potential.</summary>
    public StructuralDeterminacy DetermineLosslessFlows()
    {
        IEnumerable<int> sites = Balances.Select(balance => balance.Site).Where(network.HasLosslessLink);
        return new StructuralDeterminacy(sites.Select(network.LosslessOutflow).Concat(FlowRows()), network.ColumnCount);
    }

    /// <summary>The meters that are in no dependency among the rows: without one of them, the rank falls.</summary>
    public IEnumerable<int> Critical()
    {
        int[] meters =
        [
            .. Differences.Select(pair => pair.Meter),
            .. Balances.Select(balance => balance.Meter),
            .. LosslessFlows.Select(flow => flow.Meter),
        ];
        bool[] isCritical = StructuralDeterminacy.CriticalRows([
            .. Differences.Select(pair => Modular.Difference(pair.First, pair.Second)),
            .. Balances.Select(balance => network.Outflow(balance.Site, site => site)),
            .. FlowRows(),
            .. network.LosslessLinks.Select(link => Modular.Difference(link.From, link.To)),
        ]);
        return meters.Where((meter, row) => isCritical[row] && meter != NoMeter);
    }

    /// <summary>Of some differences that could be measured, the places of those that each add something.</summary>
    public List<int> Complete((int First, int Second)[] candidates)
    {
        int[] islandOf = Islands();
        StructuralDeterminacy determinacy = DetermineIslands(site => islandOf[site]);
        List<int> helpful = [];
        foreach ((int place, (int first, int second)) in candidates.Index())
        {
            if (determinacy.TryRaiseRank(Modular.Difference(islandOf[first], islandOf[second])))
            {
                helpful.Add(place);
            }
        }

        return helpful;
    }

    /// <summary>The balances and the lossless flows, with one unknown potential for each island.</summary>
    public IEnumerable<IEnumerable<(int Column, ulong Value)>> RowsBetween(Func<int, int> islandOf)
    {
        bool SaysMore(int site) =>
            network.HasLosslessLink(site) || network.Neighbours[site].Any(other => islandOf(other) != islandOf(site));

        IEnumerable<int> sites = Balances.Select(balance => balance.Site).Where(SaysMore);
        return sites.Select(site => network.Outflow(site, islandOf)).Concat(FlowRows());
    }

    private IEnumerable<IEnumerable<(int Column, ulong Value)>> FlowRows() =>
        LosslessFlows.Select(IEnumerable<(int, ulong)> (flow) => [(network.ColumnOfFlow(flow.Link), 1)]);

    private StructuralDeterminacy DetermineIslands(Func<int, int> islandOf) =>
        new(RowsBetween(islandOf), network.ColumnCount);

    // How many islands but its own a site's neighbours are in: 0, 1, or 2 for more.
    private int OtherIslands(int site, DisjointSets islands)
    {
        int own = islands.Find(site);
        int other = own;
        foreach (int neighbour in network.Neighbours[site])
        {
            int island = islands.Find(neighbour);
            if (island == own || island == other)
            {
                continue;
            }

            if (other != own)
            {
                return 2;
            }

            other = island;
        }

        return other == own ? 0 : 1;
    }

    // As in a power flow: where the sites without a balance are all tied together, the rest follow.
    private void JoinFullyBalancedParts(DisjointSets islands)
    {
        bool[] isBalanced = new bool[Ground];
        foreach ((int site, _) in Balances)
        {
            isBalanced[site] = true;
        }

        int[] partOf = ConnectedParts();
        int?[] unbalancedIsland = new int?[Ground];
        bool[] isSplit = new bool[Ground];
        foreach (int site in Enumerable.Range(0, Ground).Where(site => !isBalanced[site]))
        {
            int part = partOf[site];
            unbalancedIsland[part] ??= islands.Find(site);
            isSplit[part] |= unbalancedIsland[part] != islands.Find(site);
        }

        foreach (int site in Enumerable.Range(0, Ground).Where(site => !isSplit[partOf[site]]))
        {
            islands.Join(site, partOf[site]);
        }
    }

    private int[] ConnectedParts()
    {
        var parts = new DisjointSets(Ground);
        for (int site = 0; site < Ground; site++)
        {
            foreach (int neighbour in network.Neighbours[site])
            {
                parts.Join(site, neighbour);
            }
        }

        foreach (LosslessLink link in network.LosslessLinks)
        {
            parts.Join(link.From, link.To);
        }

        return parts.Labels();
    }

    // A balance with one unknown is a difference.
    private void JoinSingleUnknowns(List<int> sites, DisjointSets islands)
    {
        foreach (int site in sites.Where(site => !network.HasLosslessLink(site) && OtherIslands(site, islands) == 1))
        {
            foreach (int neighbour in network.Neighbours[site])
            {
                islands.Join(site, neighbour);
            }
        }
    }

    private void JoinByElimination(DisjointSets islands)
    {
        StructuralDeterminacy determinacy = DetermineIslands(islands.Find);
        Dictionary<ulong, int> firstWithSignature = [];
        for (int site = 0; site <= Ground; site++)
        {
            ulong signature = determinacy.SignatureOf(site);
            if (!firstWithSignature.TryAdd(signature, site))
            {
                islands.Join(site, firstWithSignature[signature]);
            }
        }
    }
}
