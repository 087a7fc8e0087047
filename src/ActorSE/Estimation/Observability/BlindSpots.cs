namespace ActorSE.Estimation;

/// <summary>
/// Where further probes are needed to determine one potential everywhere. A probe reads the potential of its site and
/// the flow in every link there, as a PMU does. A blind spot is a set of unknowns that can move together without any
/// meter seeing it. Whatever else is added, some probe must read one of them.
/// </summary>
internal sealed class BlindSpots
{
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

    /// <summary>
    /// For each of some blind spots that these probes leave, the sites from which a probe would see it, in rising
    /// order. There are none exactly if every potential wanted is determined.
    /// </summary>
    public IEnumerable<int[]> LeftBy(IEnumerable<int> probes)
    {
        bool[] isRead = new bool[columnCount];
        foreach (int column in probes.SelectMany(site => readFrom[site]))
        {
            isRead[column] = true;
        }

        foreach (List<int> spot in new StructuralDeterminacy(rows, isRead).FreeDirections())
        {
            // A flow that only circles in lossless links moves no potential.
            if (spot.Exists(column => isWanted[column]))
            {
                yield return [.. spot.SelectMany(column => readers[column]).Distinct().Order()];
            }
        }
    }
}
