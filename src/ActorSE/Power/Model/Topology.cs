using ActorSE.Estimation;
using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>
/// A grid's connections by bus index. Each branch has two ends, and a line is any branch but a switch. Buses that
/// closed switches join make one electrical node.
/// </summary>
internal sealed class Topology
{
    private readonly int[] nodeOfBus;

    public Topology(Grid grid)
    {
        int busCount = grid.Buses.Count;
        Ends = new BranchEnd[2 * grid.Branches.Count];
        IsLive = new bool[grid.Branches.Count];
        SwitchOf = new int[grid.Branches.Count];
        List<int> switches = [];
        List<LosslessLink> closedSwitches = [];
        var islands = new DisjointSets(busCount);
        var nodes = new DisjointSets(busCount);
        foreach ((int k, Branch branch) in grid.Branches.Index())
        {
            int from = grid.IndexOf(branch.From);
            int to = grid.IndexOf(branch.To);
            (Ends[FromEnd(k)], Ends[ToEnd(k)]) = BranchEnd.Pair(branch, from, to);
            IsLive[k] =
                branch.InService
                && grid.Buses[from].Type != BusType.Isolated
                && grid.Buses[to].Type != BusType.Isolated;
            SwitchOf[k] = branch.IsSwitch ? switches.Count : -1;
            if (branch.IsSwitch)
            {
                switches.Add(k);
            }

            if (IsLive[k])
            {
                islands.Join(from, to);
            }

            if (IsLive[k] && branch.IsSwitch)
            {
                nodes.Join(from, to);
                closedSwitches.Add(new LosslessLink(SwitchOf[k], from, to));
            }
        }

        Switches = [.. switches];
        HasClosedSwitches = closedSwitches.Count > 0;
        IslandOf = islands.Labels();
        nodeOfBus = nodes.Labels();
        EndsAt = GatherEnds(busCount);
        Neighbours = Array.ConvertAll(EndsAt, FarBuses);
        Stars = [.. Neighbours.Select((others, bus) => (int[])[bus, .. others])];
        IsIsolated = FindIsolated(grid);
        Network = new PotentialNetwork(HasClosedSwitches ? LineNeighbours() : Neighbours, [.. closedSwitches]);
    }

    public BranchEnd[] Ends { get; }

    /// <summary>By branch.</summary>
    public bool[] IsLive { get; }

    /// <summary>The branches that are switches, open or closed.</summary>
    public int[] Switches { get; }

    /// <summary>For each branch, its place in <see cref="Switches"/>, or -1.</summary>
    public int[] SwitchOf { get; }

    public bool HasClosedSwitches { get; }

    /// <summary>The live ends at each bus, with parallel branches side by side.</summary>
    public int[][] EndsAt { get; }

    public int[][] Neighbours { get; }

    /// <summary>Each bus, followed by its neighbours.</summary>
    public int[][] Stars { get; }

    /// <summary>For each bus, the first bus of its electrical island.</summary>
    public int[] IslandOf { get; }

    /// <summary>The buses whose node has no live line, and no reference bus.</summary>
    public bool[] IsIsolated { get; }

    /// <summary>The same connections, as observability analysis takes them.</summary>
    public PotentialNetwork Network { get; }

    public static int FromEnd(int branch) => 2 * branch;

    public static int ToEnd(int branch) => (2 * branch) + 1;

    public static int BranchOf(int end) => end / 2;

    public static bool IsFromEnd(int end) => int.IsEvenInteger(end);

    /// <summary>1 at the from end of a branch, and -1 at its to end.</summary>
    public static int Direction(int end) => IsFromEnd(end) ? 1 : -1;

    /// <summary>The first bus of a bus's electrical node, whose variables all equations use.</summary>
    public int NodeOf(int bus) => HasClosedSwitches ? nodeOfBus[bus] : bus;

    public bool IsLiveEnd(int end) => IsLive[BranchOf(end)];

    public bool IsSwitchEnd(int end) => Switches.Length > 0 && SwitchOf[BranchOf(end)] >= 0;

    /// <summary>Whether a closed switch stands at a bus or at one of its neighbours.</summary>
    public bool IsNearSwitch(int bus) => HasClosedSwitches && Array.Exists(Stars[bus], Network.HasLosslessLink);

    /// <summary>The branches that are closed switches between some buses, which must make whole nodes.</summary>
    public int[] ClosedSwitchesAmong(bool[] buses) =>
        Array.FindAll(Switches, branch => IsLive[branch] && buses[Ends[FromEnd(branch)].Near]);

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

    private static int Opposite(int end) => end ^ 1;

    // Two passes of a counting sort. The second goes through the far buses in order, which puts parallel ends together.
    private int[][] GatherEnds(int busCount)
    {
        int[] live = [.. Enumerable.Range(0, Ends.Length).Where(IsLiveEnd)];
        int[] degrees = new int[busCount];
        foreach (int end in live)
        {
            degrees[Ends[end].Near]++;
        }

        int[][] unordered = GatherOpposites(degrees, [live]);
        return GatherOpposites(degrees, unordered);
    }

    // The other end of each one given, by the bus where it stands.
    private int[][] GatherOpposites(int[] degrees, int[][] groups)
    {
        int[][] endsAt = Array.ConvertAll(degrees, degree => new int[degree]);
        int[] filled = new int[degrees.Length];
        foreach (int[] ends in groups)
        {
            foreach (int end in ends)
            {
                int bus = Ends[end].Far;
                endsAt[bus][filled[bus]++] = Opposite(end);
            }
        }

        return endsAt;
    }

    private int[][] LineNeighbours() =>
        Array.ConvertAll(EndsAt, ends => FarBuses(Array.FindAll(ends, end => !IsSwitchEnd(end))));

    private bool[] FindIsolated(Grid grid)
    {
        bool[] isNodeLive = new bool[nodeOfBus.Length];
        Predicate<int> isLine = end => !IsSwitchEnd(end);
        for (int bus = 0; bus < nodeOfBus.Length; bus++)
        {
            isNodeLive[NodeOf(bus)] |= Array.Exists(EndsAt[bus], isLine) || grid.Buses[bus].Type == BusType.Reference;
        }

        return Array.ConvertAll(nodeOfBus, node => !isNodeLive[node]);
    }
}
