namespace ActorSE.Estimation;

/// <summary>What some probes leave unseen.</summary>
/// <param name="Spots">For some blind spots, the sites from which a probe would see each, in rising order.</param>
/// <param name="Guesses">Where there are spots too large to list, sites at which a probe would help.</param>
internal sealed record Unseen(int[][] Spots, int[] Guesses);

/// <summary>
/// Where further probes are needed to determine one potential everywhere. A probe reads the potential of its site and
/// the flow in every link there, as a PMU does. A blind spot is a set of unknowns that can move together without any
/// meter seeing it. Whatever else is added, some probe must read one of them.
/// </summary>
internal sealed class BlindSpots
{
    // Where nearly every site has a balance, a spot can span the network. These bound the size of those listed.
    private const int MostEntriesListed = 2_000_000;
    private const int AlwaysListed = 50;

    // The share of the larger spots that one set of guesses takes on.
    private const double GuessedShare = 0.25;

    private readonly int[] sites;
    private readonly int columnCount;
    private readonly (int Column, ulong Value)[][] rows;

    // By site: the columns that a probe there determines.
    private readonly int[][] readFrom;

    // By column.
    private readonly List<int>[] readers;
    private readonly bool[] isWanted;

    /// <param name="network">The network.</param>
    /// <param name="existing">The meters that it has.</param>
    /// <param name="sites">The sites whose potential is wanted, which are also those that may take a probe.</param>
    public BlindSpots(PotentialNetwork network, Placement existing, int[] sites)
    {
        this.sites = sites;

        // Sites that the meters tie together share one column.
        int[] islandOf = existing.Islands();
        columnCount = network.ColumnCount;
        rows =
        [
            [(islandOf[network.Ground], 1)],
            .. existing.RowsBetween(site => islandOf[site]).Select(Modular.Collect),
        ];
        readFrom = new int[network.Ground][];
        readers = [.. Enumerable.Range(0, columnCount).Select(_ => new List<int>())];
        isWanted = new bool[columnCount];
        foreach (int site in sites)
        {
            isWanted[islandOf[site]] = true;
            IEnumerable<int> potentials = network.Neighbours[site].Append(site).Select(other => islandOf[other]);
            readFrom[site] = [.. potentials.Union(network.LosslessOutflow(site).Select(flow => flow.Column))];
            foreach (int column in readFrom[site])
            {
                readers[column].Add(site);
            }
        }
    }

    /// <summary>What some probes leave unseen. It is empty exactly if every potential wanted is determined.</summary>
    public Unseen LeftBy(IEnumerable<int> probes)
    {
        bool[] isRead = new bool[columnCount];
        foreach (int column in probes.SelectMany(site => readFrom[site]))
        {
            isRead[column] = true;
        }

        var determinacy = new StructuralDeterminacy(rows, isRead);
        int largestListed = Math.Max(AlwaysListed, MostEntriesListed / columnCount);
        List<int[]> spots = [];
        int tooLarge = 0;
        foreach (List<int> spot in determinacy.FreeDirections(largestListed))
        {
            if (spot.Count > largestListed)
            {
                tooLarge++;
            }
            else if (spot.Exists(column => isWanted[column]))
            {
                // Any other is a flow that only circles in lossless links, and moves no potential.
                spots.Add([.. spot.SelectMany(column => readers[column]).Distinct().Order()]);
            }
        }

        return new Unseen([.. spots], tooLarge == 0 ? [] : MostRevealing(determinacy.IsDetermined, tooLarge));
    }

    // The sites that read most unknowns, and none twice. Taking only a few at once lets the next choice allow for them.
    private int[] MostRevealing(bool[] isDetermined, int freeDirections)
    {
        int Unknowns(int site) => readFrom[site].Count(column => !isDetermined[column]);
        bool IsWantedUnknown(int column) => isWanted[column] && !isDetermined[column];

        List<int> chosen = [];
        HashSet<int> read = [];
        foreach (
            int site in sites.Where(site => Array.Exists(readFrom[site], IsWantedUnknown)).OrderByDescending(Unknowns)
        )
        {
            if (read.Count <= GuessedShare * freeDirections && !read.Overlaps(readFrom[site]))
            {
                chosen.Add(site);
                read.UnionWith(readFrom[site].Where(column => !isDetermined[column]));
            }
        }

        return [.. chosen];
    }
}
