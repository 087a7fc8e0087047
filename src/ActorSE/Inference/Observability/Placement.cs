namespace ActorSE.Inference.Observability;

/// <summary>
/// Where the meters of one potential (angle, magnitude or pressure) stand on a network, and which sites they
/// tie together. Links get random weights, so neither impedances nor sigmas can pass for a missing meter.
/// </summary>
internal sealed class Placement(int[][] neighbours)
{
    /// <summary>Pairs whose difference is measured, as by a flow. A potential is measured against <see cref="Ground"/>.</summary>
    public List<(int First, int Second, int Meter)> Differences { get; } = [];

    /// <summary>Sites at which the sum of all flows is measured.</summary>
    public List<(int Site, int Meter)> Balances { get; } = [];

    public int Ground => neighbours.Length;

    /// <summary>
    /// Labels the sites, and <see cref="Ground"/> after them. Two share a label exactly if the meters determine their difference.
    /// </summary>
    public int[] Islands()
    {
        var islands = new DisjointSets(Ground + 1);
        Differences.ForEach(pair => islands.Join(pair.First, pair.Second));
        List<int> open = [.. Balances.Select(balance => balance.Site).Where(site => Reach(site, islands) > 0)];
        if (open.Count > 0)
        {
            JoinFullyBalancedParts(islands);
            SolveBalances(open, islands);
        }

        return islands.Labels();
    }

    /// <summary>The meters that are in no dependency among the rows: without one of them, the rank falls.</summary>
    public IEnumerable<int> Critical()
    {
        (int Meter, IEnumerable<(int Site, ulong Value)> Row)[] rows =
        [
            .. Differences.Select(pair => (pair.Meter, ModularMatrix.Difference(pair.First, pair.Second, 1))),
            .. Balances.Select(balance => (balance.Meter, BalanceRow(balance.Site, site => site))),
        ];
        ulong[] dependency = new ModularMatrix(
            rows.SelectMany((row, k) => row.Row.Select(entry => (entry.Site, Entry: (k, entry.Value))))
                .GroupBy(cell => cell.Site, cell => cell.Entry)
        ).RandomNullVector(rows.Length);
        return rows.Where((_, k) => dependency[k] == 0).Select(row => row.Meter);
    }

    /// <summary>Goes through further differences that could be measured, and returns the places of those that each add something.</summary>
    public List<int> Complete((int First, int Second)[] candidates)
    {
        int[] islandOf = Islands();
        var matrix = new ModularMatrix(Balances.Select(balance => BalanceRow(balance.Site, site => islandOf[site])));
        return
        [
            .. Enumerable
                .Range(0, candidates.Length)
                .Where(k =>
                    matrix.TryAdd(
                        ModularMatrix.Difference(islandOf[candidates[k].First], islandOf[candidates[k].Second], 1)
                    )
                ),
        ];
    }

    private IEnumerable<(int, ulong)> BalanceRow(int site, Func<int, int> columnOf) =>
        neighbours[site]
            .SelectMany(other =>
                ModularMatrix.Difference(
                    columnOf(site),
                    columnOf(other),
                    ModularMatrix.Random(Math.Min(site, other), Math.Max(site, other))
                )
            );

    // How many other islands a site's balance touches: 0, 1, or 2 for more.
    private int Reach(int site, DisjointSets islands)
    {
        int own = islands.Find(site),
            other = own;
        foreach (int neighbour in neighbours[site])
        {
            int island = islands.Find(neighbour);
            if (island != own && other != own && island != other)
            {
                return 2;
            }

            other = island == own ? other : island;
        }

        return other == own ? 0 : 1;
    }

    // As in a power flow: where the sites without a balance are all tied together, the rest follow.
    private void JoinFullyBalancedParts(DisjointSets islands)
    {
        var parts = new DisjointSets(Ground);
        bool[] balanced = new bool[Ground];
        Balances.ForEach(balance => balanced[balance.Site] = true);
        for (int site = 0; site < Ground; site++)
        {
            foreach (int neighbour in neighbours[site])
            {
                parts.Join(site, neighbour);
            }
        }

        int[] partOf = parts.Labels(),
            anchor = [.. Enumerable.Repeat(-1, Ground)];
        bool[] split = new bool[Ground];
        foreach (int site in Enumerable.Range(0, Ground).Where(site => !balanced[site]))
        {
            split[partOf[site]] |= anchor[partOf[site]] >= 0 && anchor[partOf[site]] != islands.Find(site);
            anchor[partOf[site]] = islands.Find(site);
        }

        foreach (int site in Enumerable.Range(0, Ground).Where(site => !split[partOf[site]]))
        {
            islands.Join(site, partOf[site]);
        }
    }

    private void SolveBalances(List<int> open, DisjointSets islands)
    {
        // A balance with one unknown is a difference. What is left needs elimination.
        foreach (int site in open.Where(site => Reach(site, islands) == 1))
        {
            Array.ForEach(neighbours[site], neighbour => islands.Join(site, neighbour));
        }

        open.RemoveAll(site => Reach(site, islands) == 0);
        if (open.Count == 0)
        {
            return;
        }

        var matrix = new ModularMatrix(open.Select(site => BalanceRow(site, islands.Find)));
        Dictionary<ulong, int> firstWith = [];
        foreach ((int island, ulong value) in matrix.RandomNullVector(Ground + 1).Index())
        {
            if (!firstWith.TryAdd(value, island))
            {
                islands.Join(island, firstWith[value]);
            }
        }
    }
}
