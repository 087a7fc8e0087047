using ActorSE.Inference.Observability;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>What a set of meters can and cannot do, judged from where they stand.</summary>
internal sealed class PlacementAdvice
{
    public PlacementAdvice(Formulation formulation)
    {
        (Grid grid, ObservabilityAnalysis observability) = (formulation.Grid, formulation.Observability);
        Topology topology = grid.Topology;
        bool isAc = formulation.Options.Model == PowerModel.Ac;
        int[] buses = [.. Enumerable.Range(0, grid.Buses.Count).Where(bus => !topology.IsIsolated[bus])];
        var whole = new ObservabilityAnalysis(
            grid,
            formulation.Readings,
            formulation.IsUsableMeter,
            formulation.Options,
            prunes: false
        );

        int[] islandOf = whole.Angles().Islands();
        Islands =
        [
            .. buses
                .GroupBy(bus => (topology.IslandOf[bus], islandOf[bus]))
                .Select(island => island.ToArray())
                .OrderByDescending(island => island.Length),
        ];

        IEnumerable<int> critical = observability
            .Angles()
            .Critical()
            .Concat(isAc ? observability.Magnitudes().Critical() : [])
            .Where(meter => meter >= 0);
        Critical =
        [
            .. critical
                .SelectMany(meter => new[] { meter, observability.Partners.GetValueOrDefault(meter, meter) })
                .Where(meter => meter < formulation.MeterCount)
                .Distinct()
                .Order(),
        ];

        // Each of these raises the rank by one, so no smaller set will do.
        int[] ends =
        [
            .. Enumerable
                .Range(0, grid.Branches.Count)
                .Where(branch => topology.IsLive[branch])
                .Select(branch => 2 * branch),
        ];
        Placement magnitudes = whole.Magnitudes();
        Wanted =
        [
            .. whole
                .Angles()
                .Complete([.. ends.Select(end => (topology.Ends[end].Near, topology.Ends[end].Far))])
                .Select(k => new Reading(
                    MeterType.ActivePower,
                    topology.Ends[ends[k]].Near,
                    ends[k],
                    double.NaN,
                    double.NaN
                )),
            .. (isAc ? magnitudes.Complete([.. buses.Select(bus => (bus, magnitudes.Ground))]) : []).Select(
                k => new Reading(MeterType.VoltageMagnitude, buses[k], -1, double.NaN, double.NaN)
            ),
        ];
    }

    /// <summary>The largest first: sets of buses whose angles the meters tie together.</summary>
    public int[][] Islands { get; }

    /// <summary>The meters without any one of which some bus would lose its estimate. An error in one cannot be seen.</summary>
    public int[] Critical { get; }

    /// <summary>A smallest set of further meters that would make every bus observable.</summary>
    public Reading[] Wanted { get; }
}
