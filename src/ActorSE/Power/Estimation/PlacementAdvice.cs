using ActorSE.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>What a set of meters can and cannot do, judged from where they stand.</summary>
internal sealed class PlacementAdvice
{
    private readonly Topology topology;
    private readonly int[] liveBuses;

    public PlacementAdvice(Formulation formulation)
    {
        Grid grid = formulation.Grid;
        topology = grid.Topology;
        liveBuses = [.. Enumerable.Range(0, grid.Buses.Count).Where(bus => !topology.IsIsolated[bus])];

        // Meters that an estimate leaves out would count again once the gaps beside them were filled.
        var unpruned = new ObservabilityAnalysis(
            grid,
            formulation.Readings,
            formulation.IsUsableMeter,
            formulation.Options,
            prunes: false
        );
        Islands = FindIslands(unpruned.Angles());
        int[] voltmeters = LoneVoltmeters.Among(formulation, Enumerable.Range(0, formulation.MeterCount));
        LoneVoltmetersByNode = [.. voltmeters.GroupBy(meter => topology.NodeOf(formulation.Readings[meter].Bus))];
        IEnumerable<int> soleVoltmeters = LoneVoltmetersByNode
            .Where(node => node.Count() == 1)
            .Select(node => node.First());
        Critical = [.. FindCritical(formulation).Concat(soleVoltmeters).Order()];
        Wanted = [.. WantedFlows(unpruned.Angles())];
        if (formulation.Options.Model == PowerModel.Ac)
        {
            Wanted = [.. Wanted, .. WantedMagnitudes(unpruned.Magnitudes())];
        }
    }

    /// <summary>The largest first: sets of buses whose angles the meters tie together.</summary>
    public int[][] Islands { get; }

    /// <summary>The voltmeters of the nodes that have a magnitude and no angle.</summary>
    public IGrouping<int, int>[] LoneVoltmetersByNode { get; }

    /// <summary>The meters that no other meter checks, so that an error in one cannot be seen.</summary>
    public int[] Critical { get; }

    /// <summary>Further meters that make every bus observable. Each raises the rank, so no fewer will do.</summary>
    public Reading[] Wanted { get; }

    /// <summary>A meter that is only planned.</summary>
    public static Reading Unread(MeterType type, int bus, int end) => new(type, bus, end, double.NaN, double.NaN);

    private static int[] FindCritical(Formulation formulation)
    {
        ObservabilityAnalysis observability = formulation.Observability;
        SortedSet<int> critical = [.. observability.Angles().Critical()];
        if (formulation.Options.Model == PowerModel.Ac)
        {
            critical.UnionWith(observability.Magnitudes().Critical());
        }

        // Half a phasor ties nothing, so both halves of a critical one are critical.
        int[] partners = [.. critical.Select(meter => observability.Partners.GetValueOrDefault(meter, meter))];
        critical.UnionWith(partners);
        return [.. critical.Where(meter => meter < formulation.MeterCount)];
    }

    private int[][] FindIslands(Placement angles)
    {
        // Phasors tie electrical islands together through ground, but they are still reported apart.
        int[] measuredIslandOf = angles.Islands();
        IEnumerable<int[]> islands = liveBuses
            .GroupBy(bus => (topology.IslandOf[bus], measuredIslandOf[bus]))
            .Select(island => island.ToArray());
        return [.. islands.OrderByDescending(island => island.Length)];
    }

    private IEnumerable<Reading> WantedFlows(Placement angles)
    {
        int[] ends =
        [
            .. Enumerable.Range(0, topology.IsLive.Length).Select(Topology.FromEnd).Where(topology.IsLiveEnd),
        ];
        (int Near, int Far)[] pairs = Array.ConvertAll(ends, end => (topology.Ends[end].Near, topology.Ends[end].Far));
        return angles.Complete(pairs).Select(k => Unread(MeterType.ActivePower, pairs[k].Near, ends[k]));
    }

    private IEnumerable<Reading> WantedMagnitudes(Placement magnitudes)
    {
        (int, int)[] pairs = Array.ConvertAll(liveBuses, bus => (bus, magnitudes.Ground));
        return magnitudes.Complete(pairs).Select(k => Unread(MeterType.VoltageMagnitude, liveBuses[k], -1));
    }
}
