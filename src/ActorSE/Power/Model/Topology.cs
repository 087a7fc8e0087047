using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>A grid's connections by bus index. Branch k has the ends 2k (from) and 2k + 1 (to).</summary>
internal sealed class Topology
{
    public Topology(Grid grid)
    {
        int count = grid.Buses.Count;
        Ends = new BranchEnd[2 * grid.Branches.Count];
        IsLive = new bool[grid.Branches.Count];
        int[] degrees = new int[count];
        var islands = new DisjointSets(count);
        foreach ((int k, Branch branch) in grid.Branches.Index())
        {
            int from = grid.IndexOf(branch.From),
                to = grid.IndexOf(branch.To);
            (Ends[2 * k], Ends[(2 * k) + 1]) = BranchEnd.Pair(branch, from, to);
            IsLive[k] =
                branch.InService
                && grid.Buses[from].Type != BusType.Isolated
                && grid.Buses[to].Type != BusType.Isolated;
            if (IsLive[k])
            {
                degrees[from]++;
                degrees[to]++;
                islands.Join(from, to);
            }
        }

        // Going through the far buses in order puts parallel ends side by side.
        EndsAt = GatherOpposites(
            degrees,
            GatherOpposites(
                degrees,
                [
                    [.. Enumerable.Range(0, Ends.Length)],
                ]
            )
        );
        Neighbours = Array.ConvertAll(EndsAt, FarBuses);
        Stars = [.. Neighbours.Select((others, bus) => (int[])[bus, .. others])];
        IslandOf = islands.Labels();
        IsIsolated = [.. grid.Buses.Select((bus, index) => EndsAt[index].Length == 0 && bus.Type != BusType.Reference)];
    }

    public BranchEnd[] Ends { get; }

    public bool[] IsLive { get; }

    /// <summary>The live ends at each bus, with parallel branches side by side.</summary>
    public int[][] EndsAt { get; }

    public int[][] Neighbours { get; }

    /// <summary>Each bus, followed by its neighbours.</summary>
    public int[][] Stars { get; }

    /// <summary>For each bus, the first bus of its electrical island.</summary>
    public int[] IslandOf { get; }

    public bool[] IsIsolated { get; }

    /// <summary>The far buses of ends whose parallel ones stand side by side, each once.</summary>
    public int[] FarBuses(int[] ends)
    {
        int[] far = new int[ends.Length];
        int count = 0;
        foreach (int end in ends)
        {
            if (count == 0 || far[count - 1] != Ends[end].Far)
            {
                far[count++] = Ends[end].Far;
            }
        }

        return count == far.Length ? far : far[..count];
    }

    // The other end of each live one, by the bus where it stands.
    private int[][] GatherOpposites(int[] degrees, int[][] groups)
    {
        int[][] endsAt = Array.ConvertAll(degrees, degree => new int[degree]);
        int[] filled = new int[degrees.Length];
        foreach (int[] ends in groups)
        {
            foreach (int end in ends)
            {
                if (IsLive[end / 2])
                {
                    endsAt[Ends[end].Far][filled[Ends[end].Far]++] = end ^ 1;
                }
            }
        }

        return endsAt;
    }
}
