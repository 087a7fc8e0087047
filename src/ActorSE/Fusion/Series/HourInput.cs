using ActorSE.Power;

namespace ActorSE.Fusion.Series;

/// <summary>Where a reading comes from, the most trusted first.</summary>
internal enum Source
{
    Grid,
    SmartMeter,
    Forecast,
}

/// <summary>What lies behind a bus. Its injection is solar plus generation minus demand.</summary>
internal enum Quantity
{
    Demand,
    Solar,

    /// <summary>Any generation but solar.</summary>
    Generation,
}

/// <summary>A smart meter's reading or a forecast, in MW, at a bus given by its number.</summary>
internal readonly record struct BusReading(Source Source, int Bus, Quantity Quantity, double Value, double Sigma);

/// <summary>All that is known of one moment. Either list may be empty.</summary>
internal sealed record HourInput(
    DateTimeOffset Time,
    IReadOnlyList<Measurement> Meters,
    IReadOnlyList<BusReading> Readings
)
{
    /// <summary>Why the grid's meters are left out, if they had a bad row.</summary>
    public InputException? Error { get; init; }

    public int CountOf(Source source) =>
        source == Source.Grid
            ? Meters.Count(meter => !double.IsNaN(meter.Value))
            : Readings.Count(reading => reading.Source == source);
}

/// <summary>A bus whose injection is to be split, and whether it has generation other than solar.</summary>
internal readonly record struct FusedBus(int Number, bool HasGeneration)
{
    /// <summary>
    /// The buses whose injection is not demand and solar alone. A generator at 0 MW is taken for a condenser.
    /// </summary>
    public static HashSet<int> Generating(Grid grid)
    {
        var running = grid.Generators.Where(generator => generator.InService && generator.ActivePower != 0);
        var references = grid.Buses.Where(bus => bus.Type == BusType.Reference);
        return
        [
            .. running.Select(generator => generator.Bus),
            .. references.Select(bus => bus.Number),
            .. grid.ConverterBuses,
        ];
    }
}
