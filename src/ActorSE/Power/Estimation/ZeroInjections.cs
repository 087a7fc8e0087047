using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Exact constraints at the buses where no power enters or leaves.</summary>
internal static class ZeroInjections
{
    /// <summary>Those at transformer star points that have no meter and, if <paramref name="everywhere"/>, at all buses with neither load nor generator.</summary>
    public static IEnumerable<Reading> Of(Grid grid, Reading[] readings, bool everywhere)
    {
        HashSet<int> sources =
        [
            .. grid
                .Generators.Where(generator => generator.InService)
                .Select(generator => generator.Bus)
                .Concat(grid.ConverterBuses),
        ];
        HashSet<int> metered = everywhere
            ? []
            : [.. readings.Where(reading => reading.IsInjection).Select(reading => reading.Bus)];

        // A reference bus is a source even where the case lists no generator.
        IEnumerable<int> buses = everywhere
            ? grid
                .Buses.Where(bus =>
                    bus is { ActiveLoad: 0, ReactiveLoad: 0, Type: not BusType.Reference }
                    && !sources.Contains(bus.Number)
                )
                .Select(bus => bus.Number)
            : grid.StarPoints;
        return buses
            .Select(grid.IndexOf)
            .Where(bus => !metered.Contains(bus))
            .SelectMany(bus =>
                new[]
                {
                    new Reading(MeterType.ActivePower, bus, -1, 0, 0),
                    new Reading(MeterType.ReactivePower, bus, -1, 0, 0),
                }
            );
    }
}
