using ActorSE.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Diagnostics;

/// <summary>The usual mistakes in a whole file of meters, and how to undo each.</summary>
internal static class SystematicErrors
{
    // Readings whose mean is this many times the case's mean load are not in megawatts.
    private const double FarAboveTheLoad = 30;

    private const string LoadIsNegative = "An injection is generation minus load, so a load is negative.";
    private const string AddUnits = "Convert them, or add a unit column.";
    private const string Kilowatts =
        $"look like kW and kvar given as MW and Mvar: divided by 1,000 they fit. {AddUnits}";

    private static readonly Mistake[] Mistakes =
    [
        new($"The signs of the injections look flipped: with the other sign they fit. {LoadIsNegative}", (_, _) =>
            meter => Flip(meter, meter.IsInjection)
        ),
        new($"The powers {Kilowatts}", (_, _) => meter => Scale(meter, meter.Type.IsPower(), 1e-3)),
        new(
            "The signs of the active injections look flipped: with the other sign they fit. A load is negative.",
            (_, _) => meter => Flip(meter, meter is { IsInjection: true, Type: MeterType.ActivePower })
        ),
        new(
            "The signs of the reactive injections look flipped: with the other sign they fit. A load is negative.",
            (_, _) => meter => Flip(meter, meter is { IsInjection: true, Type: MeterType.ReactivePower })
        ),
        new($"The injections {Kilowatts}", (_, _) => meter => Scale(meter, meter.IsInjection, 1e-3)),
        new(
            $"The powers look like per unit given as MW and Mvar: times the base power they fit. {AddUnits}",
            (grid, _) => meter => Scale(meter, meter.Type.IsPower(), grid.BaseMva)
        ),
        new(
            "The voltages look like kV given as per unit: divided by the base voltage they fit. Add a unit column.",
            (grid, _) => meter => FromKilovolts(meter, grid.Buses[meter.Bus].BaseKv)
        ),
        new($"The loads look positive: with the other sign at their buses they fit. {LoadIsNegative}", FlipLoads),
        // Smaller values with the same sigmas fit whatever they are, so this one needs evidence of its own.
        new($"The powers {Kilowatts}", (_, _) =>
            meter => meter.Type.IsPower() ? meter with { Value = meter.Value / 1e3 } : meter
        )
        {
            IsPlausible = ExceedTheLoad,
        },
    ];

    /// <summary>The mistakes whose undoing would change some of the readings.</summary>
    public static IEnumerable<Hypothesis> Possible(Grid grid, Reading[] readings)
    {
        foreach ((int number, Mistake mistake) in Mistakes.Index())
        {
            Converter<Reading, Reading> undo = mistake.Undoing(grid, readings);
            if (Array.Exists(readings, reading => undo(reading) != reading) && mistake.IsPlausible(grid, readings))
            {
                yield return Hypothesis.SystematicError(number);
            }
        }
    }

    public static Reading[] Undo(Hypothesis mistake, Grid grid, Reading[] readings) =>
        Array.ConvertAll(readings, Mistakes[mistake.Index].Undoing(grid, readings));

    public static string Describe(Hypothesis mistake) => Mistakes[mistake.Index].Hint;

    // A case's own tables give loads and generation both as positive.
    // Where a bus has both, its active reading shows which it was taken for.
    private static Converter<Reading, Reading> FlipLoads(Grid grid, Reading[] readings)
    {
        ILookup<int, double> outputs = grid
            .Generators.Where(generator => generator.InService)
            .ToLookup(generator => grid.IndexOf(generator.Bus), generator => generator.ActivePower);
        HashSet<int> positive =
        [
            .. readings
                .Where(reading => reading is { IsInjection: true, Type: MeterType.ActivePower, Value: > 0 })
                .Select(reading => reading.Bus),
        ];
        bool IsLoad(int bus) =>
            !outputs.Contains(bus) || (positive.Contains(bus) && outputs[bus].Sum() < grid.Buses[bus].ActiveLoad);

        return meter => Flip(meter, meter.IsInjection && IsLoad(meter.Bus));
    }

    private static bool ExceedTheLoad(Grid grid, Reading[] readings)
    {
        IEnumerable<Reading> powers = readings.Where(reading =>
            reading.Type == MeterType.ActivePower && !double.IsNaN(reading.Value)
        );
        double meanPower = grid.BaseMva * powers.Select(reading => Math.Abs(reading.Value)).DefaultIfEmpty().Average();
        return meanPower > FarAboveTheLoad * grid.Buses.Average(bus => Math.Abs(bus.ActiveLoad));
    }

    private static Reading FromKilovolts(Reading meter, double baseKv) =>
        Scale(meter, meter is { Type: MeterType.VoltageMagnitude, Value: > 2 } && baseKv > 0, 1 / baseKv);

    private static Reading Flip(Reading meter, bool applies) => applies ? meter with { Value = -meter.Value } : meter;

    private static Reading Scale(Reading meter, bool applies, double factor) =>
        applies ? meter with { Value = meter.Value * factor, Sigma = meter.Sigma * factor } : meter;

    /// <summary>A mistake: the words for it, and a function that undoes it in one reading.</summary>
    private sealed record Mistake(string Hint, Func<Grid, Reading[], Converter<Reading, Reading>> Undoing)
    {
        public Func<Grid, Reading[], bool> IsPlausible { get; init; } = (_, _) => true;
    }
}
