using ActorSE.Estimation;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power;

/// <summary>
/// As few phasor measurement units as make every bus observable. A PMU reads the voltage phasor of its bus, and the
/// current phasor in every live branch there.
/// </summary>
public sealed class PmuPlacement
{
    private PmuPlacement(Grid grid, PowerModel model, Cover cover)
    {
        int[] buses = [.. cover.Columns.OrderBy(bus => grid.Buses[bus].Number)];
        Grid = grid;
        Buses = Array.ConvertAll(buses, bus => grid.Buses[bus].Number);
        LowerBound = cover.LowerBound;
        IEnumerable<Reading> channels = buses.SelectMany(bus => Channels(grid.Topology, model, bus));
        Meters = [.. channels.Select((channel, k) => channel.ToMeasurement(grid, $"pmu{k + 1}"))];
    }

    /// <summary>The grid, as the statuses and taps among the meters have it.</summary>
    public Grid Grid { get; }

    /// <summary>The numbers of the buses that get a PMU, in rising order.</summary>
    public IReadOnlyList<int> Buses { get; }

    /// <summary>No placement has fewer PMUs than this.</summary>
    public int LowerBound { get; }

    /// <summary>Whether no placement has fewer. If false, the search reached its limit of work first.</summary>
    public bool IsProvenLeast => Buses.Count == LowerBound;

    /// <summary>
    /// What the PMUs read, with no value or sigma. In the DC model, active powers stand for the currents.
    /// </summary>
    public IReadOnlyList<Measurement> Meters { get; }

    /// <summary>Places PMUs. The same input always gives the same placement.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="meters">The meters that it has already, if any. Statuses and taps are applied first.</param>
    /// <param name="options">Of these, the model and the zero injections count.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="InputException">A meter does not fit the grid.</exception>
    public static PmuPlacement Find(
        Grid grid,
        IReadOnlyList<Measurement>? meters = null,
        EstimatorOptions? options = null,
        CancellationToken cancellation = default
    ) => Search(grid, meters ?? [], options ?? new EstimatorOptions(), ProbeSearch.UsualWorkLimit, cancellation);

    internal static PmuPlacement Search(
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions options,
        long workLimit,
        CancellationToken cancellation
    )
    {
        (Grid switched, IReadOnlyList<Measurement> fitted) = GridSettings.Apply(grid, meters);
        var search = new ProbeSearch(BlindSpotsOf(switched, fitted, options), grid.Buses.Count, cancellation);
        return new PmuPlacement(switched, options.Model, search.Run(workLimit));
    }

    private static BlindSpots[] BlindSpotsOf(Grid grid, IReadOnlyList<Measurement> meters, EstimatorOptions options)
    {
        Reading[] given = Reading.From(grid, meters);
        Reading[] readings = [.. given, .. ZeroInjections.Of(grid, given, options.ZeroInjections)];
        bool[] isUsable = Array.ConvertAll(readings, reading => Formulation.IsUsable(grid, options.Model, reading));
        var today = new ObservabilityAnalysis(
            grid,
            readings,
            isUsable,
            options with
            {
                Reference = ReferenceRule.Auto,
            }
        );
        int[] buses = BusesOfIncompleteIslands(grid.Topology, today.IsKnown);

        // Each of those islands gets a PMU. That replaces its reference bus, and gives its current phasors a frame.
        // The slack rule takes such a frame for granted, and Place leaves the references out.
        EstimatorOptions framed = options with { Reference = ReferenceRule.Slack };
        var existing = new ObservabilityAnalysis(grid, readings, isUsable, framed, prunes: false);
        Potential[] potentials = options.Model == PowerModel.Ac ? Enum.GetValues<Potential>() : [Potential.Angle];
        return Array.ConvertAll(potentials, potential => new BlindSpots(
            grid.Topology.Network,
            existing.Place(potential),
            buses
        ));
    }

    private static int[] BusesOfIncompleteIslands(Topology topology, bool[] isKnown)
    {
        int[] live = [.. Enumerable.Range(0, isKnown.Length).Where(bus => !topology.IsIsolated[bus])];
        HashSet<int> incomplete = [.. live.Where(bus => !isKnown[bus]).Select(bus => topology.IslandOf[bus])];
        return Array.FindAll(live, bus => incomplete.Contains(topology.IslandOf[bus]));
    }

    private static IEnumerable<Reading> Channels(Topology topology, PowerModel model, int bus)
    {
        bool isAc = model == PowerModel.Ac;
        MeterType[] atBus = isAc ? [MeterType.VoltageMagnitude, MeterType.VoltageAngle] : [MeterType.VoltageAngle];
        MeterType[] atEnd = isAc ? [MeterType.CurrentMagnitude, MeterType.CurrentAngle] : [MeterType.ActivePower];
        return
        [
            .. atBus.Select(type => PlacementAdvice.Unread(type, bus, -1)),
            .. topology.EndsAt[bus].SelectMany(end => atEnd.Select(type => PlacementAdvice.Unread(type, bus, end))),
        ];
    }
}
