using ActorSE.Estimation;

namespace ActorSE.Power.Estimation;

/// <summary>The parts of a grid and its settings that shape the problem.</summary>
internal static class GridFingerprint
{
    public static void Add(Fingerprint fingerprint, Grid grid, EstimatorOptions options)
    {
        IEnumerable<double> generatorBuses = grid
            .Generators.Where(unit => unit.InService)
            .Select(unit => (double)unit.Bus);
        fingerprint.Add(
            "grid",
            [.. grid.Buses.SelectMany(Numbers), .. grid.Branches.SelectMany(Numbers), .. generatorBuses, grid.BaseMva]
        );

        IEnumerable<object> start = (options.StartVoltages ?? new Dictionary<int, Voltage>())
            .OrderBy(bus => bus.Key)
            .SelectMany(bus => new object[] { bus.Key, bus.Value.Magnitude, bus.Value.Angle });
        fingerprint.AddSettings(
            options,
            [
                options.Model,
                options.Method,
                options.Start,
                options.Reference,
                options.BadData,
                options.BadDataLimit,
                options.TrustModel,
                options.ZeroInjections,
                options.LeastAbsoluteValue ? "lav" : options.HuberLimit,
                .. start,
            ]
        );
    }

    private static double[] Numbers(Bus bus) =>
        [
            bus.Number,
            (int)bus.Type,
            bus.ActiveLoad,
            bus.ReactiveLoad,
            bus.ShuntConductance,
            bus.ShuntSusceptance,
            bus.Magnitude,
            bus.Angle,
        ];

    private static double[] Numbers(Branch branch) =>
        [
            branch.From,
            branch.To,
            branch.Resistance,
            branch.Reactance,
            branch.Tap,
            branch.Shift,
            branch.InService ? 1 : 0,
            branch.IsSwitch ? 1 : 0,
            .. branch.Shunts(),
        ];
}
