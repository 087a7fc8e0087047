using ActorSE.Inference.Observability;

namespace ActorSE.Power.Estimation;

/// <summary>Picks the buses that keep the case's angle, and ties them to ground in <paramref name="angles"/>.</summary>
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
        foreach (int island in Islands)
        {
            sizes[island]++;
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

        Islands = Held.Count > before ? angles.Islands() : Islands;
    }

    /// <summary>An area that a loss has cut off from every reference gets its own, so that it can go on.</summary>
    public void HoldCutOffAreas(int[] areaOf)
    {
        foreach (IGrouping<int, int> area in Candidates.GroupBy(bus => areaOf[bus]))
        {
            int best = BestOfLargestPart(area);
            if (
                !IsGrounded(best)
                && area.Count(bus => Islands[bus] == Islands[best]) > Math.Max(1, area.Count(IsGrounded))
            )
            {
                Hold(best);
                Islands = angles.Islands();
            }
        }
    }

    private bool IsGrounded(int bus) => Islands[bus] == Islands[^1];

    private void Hold(int bus)
    {
        Held.Add(bus);
        angles.Differences.Add((bus, angles.Ground, -1));
    }

    // A well-connected generator bus is what an engineer would pick.
    private int BestOfLargestPart(IEnumerable<int> buses) =>
        buses
            .GroupBy(bus => Islands[bus])
            .MaxBy(part => (part.Count(), part.Max(bus => grid.Buses[bus].Type)))!
            .MaxBy(bus => (grid.Buses[bus].Type, grid.Topology.Neighbours[bus].Length));
}
