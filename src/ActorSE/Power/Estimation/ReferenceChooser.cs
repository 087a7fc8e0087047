using ActorSE.Estimation;

namespace ActorSE.Power.Estimation;

/// <summary>
/// Picks the buses that keep the case's angle, and ties them to ground in <paramref name="angles"/>.
/// </summary>
internal sealed class ReferenceChooser(Grid grid, Placement angles, bool[] isKnown, bool[]? lost)
{
    /// <summary>The measured islands, with the references chosen so far.</summary>
    public int[] Islands { get; private set; } = angles.Islands();

    public List<int> Held { get; } = [];

    private IEnumerable<int> Candidates =>
        Enumerable.Range(0, isKnown.Length).Where(bus => isKnown[bus] && lost?[bus] != true);

    /// <summary>
    /// Gives each electrical island one reference, unless phasors set its angle. That is its reference bus; if it has
    /// none, or no meter ties that bus to another, it is a bus of the largest measured part.
    /// </summary>
    public void HoldIslands(bool always)
    {
        int[] sizes = new int[Islands.Length];
        foreach (int node in Enumerable.Range(0, Islands.Length).Where(CountsOnce))
        {
            sizes[Islands[node]]++;
        }

        int before = Held.Count;
        foreach (IGrouping<int, int> island in Candidates.GroupBy(bus => grid.Topology.IslandOf[bus]))
        {
            if (always || !island.Any(IsGrounded))
            {
                int reference = island.FirstOrDefault(
                    bus => grid.Buses[bus].Type == BusType.Reference && sizes[Islands[bus]] > 1,
                    -1
                );
                Hold(reference >= 0 ? reference : BestOfLargestPart(island));
            }
        }

        if (Held.Count > before)
        {
            Islands = angles.Islands();
        }
    }

    /// <summary>An area that a loss has cut off from every reference gets its own, so that it can go on.</summary>
    public void HoldCutOffAreas(int[] areaOf)
    {
        foreach (IGrouping<int, int> area in Candidates.GroupBy(bus => areaOf[bus]))
        {
            int best = BestOfLargestPart(area);
            int tiedToBest = NodesIn(area.Where(bus => Islands[bus] == Islands[best]));
            int grounded = NodesIn(area.Where(IsGrounded));
            if (!IsGrounded(best) && tiedToBest > Math.Max(1, grounded))
            {
                Hold(best);
                Islands = angles.Islands();
            }
        }
    }

    private bool IsGrounded(int bus) => Islands[bus] == Islands[angles.Ground];

    // Buses that switches join count as one, since no meter is needed to tie them.
    private bool CountsOnce(int site) => site == angles.Ground || grid.Topology.NodeOf(site) == site;

    private int NodesIn(IEnumerable<int> buses) =>
        grid.Topology.HasClosedSwitches ? buses.DistinctBy(bus => grid.Topology.NodeOf(bus)).Count() : buses.Count();

    private void Hold(int bus)
    {
        Held.Add(bus);
        angles.Differences.Add((bus, angles.Ground, Placement.NoMeter));
    }

    // A well-connected generator bus is what an engineer would pick.
    private int BestOfLargestPart(IEnumerable<int> buses)
    {
        IEnumerable<IGrouping<int, int>> parts = buses.GroupBy(bus => Islands[bus]);
        IGrouping<int, int> largest = parts.MaxBy(part => (NodesIn(part), part.Max(bus => grid.Buses[bus].Type)))!;
        return largest.MaxBy(bus => (grid.Buses[bus].Type, grid.Topology.Neighbours[bus].Length));
    }
}
