using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Which area's computers work on each site of a grid's problem.</summary>
internal static class HostAreas
{
    /// <summary>By site, counted from 0. A switch goes with its from bus.</summary>
    public static int[] Of(Grid grid, Areas? areas, bool[]? lost)
    {
        Topology topology = grid.Topology;
        int[] areaOfBus = areas?.IndexOfBus ?? new int[grid.Buses.Count];
        if (lost is not null)
        {
            areaOfBus = Array.ConvertAll(Hosts(topology, lost), host => areaOfBus[host]);
        }

        if (topology.Switches.Length == 0)
        {
            return areaOfBus;
        }

        IEnumerable<int> fromBuses = topology.Switches.Select(branch => topology.Ends[Topology.FromEnd(branch)].Near);
        return [.. areaOfBus, .. fromBuses.Select(bus => areaOfBus[bus])];
    }

    // A lost bus that other buses' meters still determine is worked on by one of them: a neighbour of its node.
    private static int[] Hosts(Topology topology, bool[] lost)
    {
        int?[] hostOfNode = new int?[lost.Length];
        for (int bus = 0; bus < lost.Length; bus++)
        {
            foreach (int other in topology.Stars[bus].Where(other => !lost[other]))
            {
                hostOfNode[topology.NodeOf(bus)] ??= other;
            }
        }

        return [.. lost.Select((isLost, bus) => isLost ? hostOfNode[topology.NodeOf(bus)] ?? bus : bus)];
    }
}
