using ActorSE.Inference;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Explains a very poor fit, or a failure, by trying the usual mistakes in a whole file and seeing whether undoing one mends it.</summary>
internal static class Misreadings
{
    // WRSS over degrees of freedom: above this a fit needs explaining, and below a third of it a mistake has been found.
    private const double VeryPoor = 10;

    private const double SoftSigma = 1e-5;

    private const string Kilowatts =
        "The powers look like kW and kvar given as MW and Mvar: divided by 1,000 they fit. Convert them, or add a unit column.";

    private static readonly (Func<Reading, Grid, Reading> Undo, string Hint)[] Mistakes =
    [
        (
            (m, _) => m.IsInjection ? m with { Value = -m.Value } : m,
            "The signs of the injections look flipped: with the other sign they fit. An injection is generation minus load, so a load is negative."
        ),
        ((m, _) => Scale(m, m.Type.IsPower(), 1e-3), Kilowatts),
        (
            (m, _) => m is { IsInjection: true, Type: MeterType.ActivePower } ? m with { Value = -m.Value } : m,
            "The signs of the active injections look flipped: with the other sign they fit. A load is negative."
        ),
        (
            (m, _) => m is { IsInjection: true, Type: MeterType.ReactivePower } ? m with { Value = -m.Value } : m,
            "The signs of the reactive injections look flipped: with the other sign they fit. A load is negative."
        ),
        (
            (m, _) => Scale(m, m.IsInjection, 1e-3),
            "The injections look like kW and kvar given as MW and Mvar: divided by 1,000 they fit. Convert them, or add a unit column."
        ),
        (
            (m, grid) => Scale(m, m.Type.IsPower(), grid.BaseMva),
            "The powers look like per unit given as MW and Mvar: times the base power they fit. Convert them, or add a unit column."
        ),
        (
            (m, grid) =>
                Scale(
                    m,
                    m.Type == MeterType.VoltageMagnitude && m.Value > 2 && grid.Buses[m.Bus].BaseKv > 0,
                    1 / grid.Buses[m.Bus].BaseKv
                ),
            "The voltages look like kV given as per unit: divided by the base voltage they fit. Add a unit column."
        ),
    ];

    // Smaller values with the same sigmas fit whatever they are, so this one needs evidence of its own.
    private static readonly (Func<Reading, Grid, Reading> Undo, string Hint) ValuesInKilowatts = (
        (m, _) => m.Type.IsPower() ? m with { Value = m.Value / 1e3 } : m,
        Kilowatts
    );

    /// <summary>The estimate, with a hint if one is found.</summary>
    public static Estimate Explain(
        Estimate estimate,
        Formulation posed,
        IReadOnlyList<Measurement> meters,
        CancellationToken cancellation
    )
    {
        Reading[] readings = posed.Readings;
        EstimatorOptions plain = new()
        {
            Model = estimate.Options.Model,
            Reference = estimate.Options.Reference,
            MaxOuter = 20,
            Tolerance = 1e-5,
        };
        double Misfit(Reading[] tried)
        {
            var formulation = new Formulation(estimate.Grid, tried, plain, estimate.LostBuses);
            return
                TreeSolver.Solve(formulation.Problem, plain, withVariances: false, cancellation)
                    is { Failure: null } solution
                ? solution.Cost / Math.Max(1, formulation.DegreesOfFreedom)
                : double.PositiveInfinity;
        }

        // Constraints that contradict each other keep the iteration from settling. Softened, they show which they are.
        if (!estimate.Converged && readings.Any(reading => reading.IsExact))
        {
            var soft = new Formulation(
                estimate.Grid,
                Array.ConvertAll(readings, reading => reading with { Sigma = Math.Max(reading.Sigma, SoftSigma) }),
                plain,
                estimate.LostBuses
            );
            if (
                TreeSolver.Solve(soft.Problem, plain, withVariances: false, cancellation)
                    is { Failure: null } compromise
                && Diagnosis.BrokenConstraints(
                    posed,
                    meters,
                    new GridState(estimate.Grid, plain.Model, compromise.State).Misfit,
                    3 * SoftSigma
                )
                    is { } broken
            )
            {
                return estimate with { Failure = broken };
            }
        }

        // A run that failed only for want of rounds or steps fits well when given them.
        bool isPoor =
            estimate.Converged && !estimate.RemovedIds.Any()
                ? estimate.Wrss > VeryPoor * Math.Max(1, estimate.DegreesOfFreedom)
                : Misfit(readings) > VeryPoor;
        string? hint = !isPoor
            ? null
            : Mistakes
                .Append(PositiveLoads(estimate.Grid, readings))
                .Concat(ExceedsTheLoad(estimate.Grid, readings) ? [ValuesInKilowatts] : [])
                .FirstOrDefault(mistake =>
                    Array.ConvertAll(readings, reading => mistake.Undo(reading, estimate.Grid)) is var tried
                    && !tried.SequenceEqual(readings)
                    && Misfit(tried) < VeryPoor / 3
                )
                .Hint;
        return hint is null ? estimate
            : estimate.Converged ? estimate with { Warnings = [.. estimate.Warnings, hint] }
            : estimate with { Failure = $"{estimate.Failure} {hint}" };
    }

    // A case's own tables give loads and generation both as positive. Where a bus has both, its active reading shows which it was taken for.
    private static (Func<Reading, Grid, Reading> Undo, string Hint) PositiveLoads(Grid grid, Reading[] readings)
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
        return (
            (m, _) => m.IsInjection && IsLoad(m.Bus) ? m with { Value = -m.Value } : m,
            "The loads look positive: with the other sign at their buses they fit. An injection is generation minus load, so a load is negative."
        );
    }

    private static bool ExceedsTheLoad(Grid grid, Reading[] readings) =>
        readings
            .Where(reading => reading.Type == MeterType.ActivePower && !double.IsNaN(reading.Value))
            .Select(reading => Math.Abs(reading.Value))
            .DefaultIfEmpty()
            .Average() * grid.BaseMva
        > 30 * grid.Buses.Average(bus => Math.Abs(bus.ActiveLoad));

    private static Reading Scale(Reading meter, bool applies, double factor) =>
        applies ? meter with { Value = meter.Value * factor, Sigma = meter.Sigma * factor } : meter;
}
