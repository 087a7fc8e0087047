using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Exact constraints at the buses where no power enters or leaves.</summary>
internal static class ZeroInjections
{
    /// <summary>
    /// Those at transformer star points that have no meter or, if <paramref name="everywhere"/>, at all buses with
    /// neither load nor generator.
    /// </summary>
    public static IEnumerable<Reading> Of(Grid grid, Reading[] readings, bool everywhere)
    {
        foreach (int bus in everywhere ? PassiveBuses(grid) : UnmeteredStarPoints(grid, readings))
        {
            yield return new Reading(MeterType.ActivePower, bus, -1, 0, 0);
            yield return new Reading(MeterType.ReactivePower, bus, -1, 0, 0);
        }
    }

    private static IEnumerable<int> PassiveBuses(Grid grid)
    {
        IEnumerable<Generator> running = grid.Generators.Where(generator => generator.InService);
        HashSet<int> sources = [.. running.Select(generator => generator.Bus), .. grid.ConverterBuses];

        // A reference bus is a source even where the case lists no generator.
        bool IsPassive(Bus bus) =>
            bus is { ActiveLoad: 0, ReactiveLoad: 0, Type: not BusType.Reference } && !sources.Contains(bus.Number);

        return Enumerable.Range(0, grid.Buses.Count).Where(bus => IsPassive(grid.Buses[bus]));
    }

    private static IEnumerable<int> UnmeteredStarPoints(Grid grid, Reading[] readings)
    {
        if (grid.StarPoints.Count == 0)
        {
            return [];
        }

        IEnumerable<int> metered = readings.Where(reading => reading.IsInjection).Select(reading => reading.Bus);
        return grid.StarPoints.Select(grid.IndexOf).Except(metered);
    }
}
