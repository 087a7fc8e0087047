using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Synthesis;
using ActorSE.Tests.Support;
using static ActorSE.Power.MeterType;

namespace ActorSE.Tests.Power;

/// <summary>Small grids on which estimators are known to go wrong.</summary>
public class ValidationTests(Xunit.Abstractions.ITestOutputHelper output)
{
    private static readonly Grid Triangle = Build([Line(1, 2), Line(2, 3), Line(1, 3)]);

    [Theory]
    [InlineData(0)]
    [InlineData(172)]
    [InlineData(-179.9)]
    public void Two_transformers_of_150_degrees_with_phasors_that_wrap(double frame)
    {
        Grid grid = Build([Line(1, 2) with { Shift = 150 }, Line(2, 3) with { Shift = 150 }], bus =>
            bus with
            {
                Angle = bus.Number == 1 ? frame : 0,
            }
        );
        Estimate flow = PowerFlow.Solve(grid);
        Assert.Equal(0, Math.IEEERemainder(frame - 300 - flow.Bus(3).Angle, 360), 5.0);
        Measurement[] phasors =
        [
            .. flow.Buses.Select(bus => new Measurement("a", VoltageAngle, bus.Number, bus.Angle, 0.05)),
        ];
        AssertRecovers(grid, grid.Meters(noise: 0));
        AssertRecovers(grid, [.. grid.Meters(noise: 0), .. phasors]);
        AssertRecovers(
            grid,
            [.. grid.Meters(noise: 0), .. phasors.Select(phasor => phasor with { Value = phasor.Value + 360 })]
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.002)]
    [InlineData(-0.002)]
    public void Ammeters_on_an_unloaded_line_and_at_a_flat_start(double reading)
    {
        Grid grid = Build([Line(1, 2), Line(2, 3)], bus => bus.Number == 3 ? new Bus(3) : bus);
        Measurement[] ammeters =
        [
            new("idle", CurrentMagnitude, 2, reading, 0.004) { Branch = 2 },
            new("busy", CurrentMagnitude, 1, PowerFlow.Solve(grid).Branches[0].FromEnd.Current, 0.004) { Branch = 1 },
        ];
        foreach (StartKind start in (StartKind[])[StartKind.Dc, StartKind.Flat])
        {
            for (int seed = 0; seed < 20; seed++)
            {
                Estimate estimate = Estimator.Estimate(
                    grid,
                    [.. grid.Meters(seed: seed, noise: seed == 0 ? 0 : 1), .. ammeters],
                    new() { Start = start }
                );
                Assert.True(estimate.Converged, $"{seed}: {estimate.Failure}");
                Assert.InRange(estimate.Branches[1].FromEnd.Current, 0, reading == 0 && seed == 0 ? 1e-7 : 0.01);
            }
        }
    }

    [Fact]
    public void A_current_phasor_on_an_unloaded_line_has_no_angle_to_give()
    {
        Grid grid = Build([Line(1, 2), Line(2, 3)], bus => bus.Number == 3 ? new Bus(3) : bus);
        for (int seed = 0; seed < 20; seed++)
        {
            Measurement[] phasor =
            [
                new("v", VoltageAngle, 1, 0, 0.05),
                new("i", CurrentMagnitude, 2, 0.0001 * seed, 0.002) { Branch = 2 },
                new("a", CurrentAngle, 2, 47 * seed, 0.2) { Branch = 2 },
            ];
            Estimate estimate = Estimator.Estimate(grid, [.. grid.Meters(seed: seed), .. phasor]);
            Assert.True(estimate.Converged, estimate.Failure);
            bool isLenient = estimate.Warnings.Any(warning => warning.Contains("ammeter on branch 2"));
            Assert.Equal(isLenient || seed == 0, estimate.Measurements[^1].Status == MeterStatus.Ignored);
            Assert.Equal(estimate.Bus(2).Angle, estimate.Bus(3).Angle, 0.1);
        }
    }

    [Fact]
    public void Enough_meters_by_count_but_all_on_one_line()
    {
        Measurement[] meters =
        [
            .. Triangle
                .Meters(noise: 0)
                .Where(meter => meter.Branch == 1 || meter is { Type: VoltageMagnitude, Bus: 1 or 2 }),
        ];
        Estimate estimate = Estimator.Estimate(Triangle, [.. meters, .. meters]);
        Assert.Equal([BusStatus.Ok, BusStatus.Ok, BusStatus.Unobservable], estimate.Buses.Select(bus => bus.Status));
        Assert.Equal(PowerFlow.Solve(Triangle).Bus(2).Angle, estimate.Bus(2).Angle, 1e-7);
        Assert.Contains(estimate.Warnings, warning => warning.Contains("do not determine bus 3"));
    }

    [Fact]
    public void Two_measured_islands_of_which_only_one_has_a_phasor()
    {
        Grid grid = Build([Line(1, 2), Line(2, 3), Line(3, 4)]);
        Estimate flow = PowerFlow.Solve(grid);
        Measurement[] meters =
        [
            .. grid.Meters(noise: 0).Where(meter => meter.Branch is 1 or 3 || meter.Type == VoltageMagnitude),
        ];
        Estimate one = Estimator.Estimate(grid, [.. meters, new("a", VoltageAngle, 1, 0, 0.05)]);
        Assert.Equal([1, 2], one.Buses.Where(bus => bus.Status == BusStatus.Ok).Select(bus => bus.Number));
        AssertRecovers(
            grid,
            [.. meters, new("a", VoltageAngle, 1, 0, 0.05), new("b", VoltageAngle, 4, flow.Bus(4).Angle, 0.05)]
        );
    }

    [Fact]
    public void A_dead_branch_keeps_its_number_and_its_meter_is_ignored_with_a_warning()
    {
        Grid grid = Build([Line(1, 3) with { InService = false }, Line(1, 2), Line(2, 3)]);
        Estimate estimate = AssertRecovers(
            grid,
            [.. grid.Meters(noise: 0), new("stale", ActivePower, 1, 30, 1) { Branch = 1 }]
        );
        Assert.Equal((MeterStatus.Ignored, 0), (estimate.Measurements[^1].Status, estimate.Branches[0].FromEnd.Active));
        Assert.Contains(estimate.Warnings, warning =>
            warning.StartsWith("Meter stale ignored: on a branch that is out of service", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_bus_that_is_cut_off_is_flagged_and_the_rest_is_estimated()
    {
        Grid grid = Build([Line(1, 2), Line(2, 3) with { InService = false }]);
        Estimate estimate = AssertRecovers(grid, [.. grid.Meters(noise: 0), new("v", VoltageMagnitude, 3, 0, 0.01)]);
        Assert.Equal(BusStatus.Isolated, estimate.Bus(3).Status);
    }

    [Fact]
    public void Two_live_islands_each_keep_their_own_reference() =>
        Assert.Equal([5, 80], AssertRecovers(Grids.Awkward, Grids.Awkward.Meters(noise: 0)).ReferenceBuses);

    [Fact]
    public void A_case_with_no_reference_bus_gets_one_and_says_which()
    {
        Grid grid = Build(Triangle.Branches, bus =>
            bus with
            {
                Type = bus.Number == 1 ? BusType.Generator : BusType.Load,
            }
        );
        Assert.Contains(AssertRecovers(grid, Triangle.Meters(noise: 0)).Warnings, warning =>
            warning.StartsWith("Bus 1 holds the angle reference", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Unordered_numbers_with_the_reference_last_and_branches_both_ways()
    {
        int[] numbers = [9533, 30, 7];
        Grid plain = Build([Line(1, 2), Line(2, 1) with { Tap = 1.02, Reactance = 0.2 }, Line(2, 3)]);
        var renamed = new Grid(
            100,
            plain.Buses.Select(bus => bus with { Number = numbers[bus.Number - 1] }).OrderBy(bus => bus.Type),
            plain.Branches.Select(branch =>
                branch with
                {
                    From = numbers[branch.From - 1],
                    To = numbers[branch.To - 1],
                }
            )
        );
        Measurement[] meters = plain.Meters();
        Estimate expected = Estimator.Estimate(plain, meters),
            actual = Estimator.Estimate(
                renamed,
                [.. meters.Select(meter => meter with { Bus = numbers[meter.Bus - 1] })]
            );
        Assert.InRange(new DenseEstimator(actual).DistanceToOptimum, 0, 1e-8);
        Assert.All(expected.Buses, bus => Assert.Equal(bus.Angle, actual.Bus(numbers[bus.Number - 1]).Angle, 1e-7));
    }

    [Theory]
    [InlineData(0, Method.GnBp, GraphKind.Tree)]
    [InlineData(1e-12, Method.GnBp, GraphKind.Tree)]
    [InlineData(0, Method.GnBp, GraphKind.Link)]
    [InlineData(0, Method.GnBp, GraphKind.Area)]
    [InlineData(0, Method.Wls, GraphKind.Tree)]
    public void An_exact_meter_is_met_exactly_and_is_the_limit_of_a_good_one(
        double sigma,
        Method method,
        GraphKind graph
    )
    {
        Measurement[] meters = Grids.Ieee14.Meters();
        Measurement[] With(double tiny) =>
            [.. meters, new("x", ActivePower, 7, 0, tiny), new("y", ReactivePower, 7, 0, tiny)];
        Estimate exact = Estimator.Estimate(
            Grids.Ieee14,
            With(sigma),
            new()
            {
                Method = method,
                Graph = graph,
                Areas = Areas.Split(Grids.Ieee14, 3),
            }
        );
        Assert.Equal(0, exact.Bus(7).ActiveInjection, 1e-6);
        Estimate good = Estimator.Estimate(Grids.Ieee14, With(1e-3));
        Grids.AssertSameVoltages(good, exact);
        Assert.Equal(good.Wrss, exact.Wrss, 1e-3);
        Grids.AssertSameVoltages(exact, Estimator.Estimate(Grids.Ieee14, meters, new() { ZeroInjections = true }));
    }

    [Fact]
    public void A_sigma_of_infinity_is_no_meter_at_all()
    {
        Estimate estimate = AssertRecovers(
            Triangle,
            [.. Triangle.Meters(noise: 0), new("x", VoltageMagnitude, 2, 7, double.PositiveInfinity)]
        );
        Assert.Equal(MeterStatus.Ignored, estimate.Measurements[^1].Status);
    }

    [Fact]
    public void Two_meters_that_disagree_give_their_weighted_mean_and_two_exact_ones_an_error()
    {
        Measurement[] rest = [.. Triangle.Meters(noise: 0).Where(meter => meter.Branch is 1 or 2)];
        Estimate Both(double first, double second, double value = 1.05) =>
            Estimator.Estimate(
                Triangle,
                [.. rest, new("a", VoltageMagnitude, 1, 1.0, first), new("b", VoltageMagnitude, 1, value, second)]
            );
        Assert.Equal(1.01, Both(0.01, 0.02).Bus(1).Magnitude, 1e-9);
        Assert.Equal(1.0, Both(0, 0, 1.0).Bus(1).Magnitude, 1e-9);
        Assert.Contains(
            "meters a and b both give vm at bus 1 exactly",
            Assert.Throws<InputException>(() => Both(0, 0)).Message
        );
    }

    [Fact]
    public void Exact_meters_that_contradict_each_other_through_the_grid_are_named()
    {
        Grid grid = Build([Line(1, 2)]);
        Estimate estimate = Estimator.Estimate(
            grid,
            [.. grid.Meters(), new("load", ActivePower, 2, -20, 0), new("flow", ActivePower, 2, -25, 0) { Branch = 1 }]
        );
        Assert.Contains("meter flow and meter load", estimate.Failure);
    }

    [Theory]
    [InlineData(1e-8, PowerModel.Ac, Method.GnBp)]
    [InlineData(0, PowerModel.Ac, Method.GnBp)]
    [InlineData(0, PowerModel.Dc, Method.GnBp)]
    [InlineData(1e-8, PowerModel.Ac, Method.Wls)]
    public void A_branch_of_tiny_or_no_impedance_in_a_triangle(double reactance, PowerModel model, Method method)
    {
        Grid With(double x) => Build([Line(1, 2), new Branch(2, 3, 0, x), Line(1, 3)]);
        var options = new EstimatorOptions { Model = model, Method = method };
        Measurement[] meters = With(1e-6).Meters(model: model);
        Estimate tiny = Estimator.Estimate(With(reactance), meters, options),
            small = Estimator.Estimate(With(1e-6), meters, options);
        Grids.AssertSameVoltages(small, tiny, 1e-6);
        Assert.Equal(small.Branches[1].FromEnd.Active, tiny.Branches[1].FromEnd.Active, 1e-3);
        Assert.Equal(1, tiny.Branches[1].FromEnd.ActiveDeviation / small.Branches[1].FromEnd.ActiveDeviation, 1e-3);
        Assert.Equal(
            PowerFlow.Solve(With(reactance), options).Bus(2).Angle,
            PowerFlow.Solve(With(reactance), options).Bus(3).Angle,
            1e-6
        );
    }

    [DataFact]
    public void Case16am_is_estimated_despite_its_reactance()
    {
        Grid grid = ActorSE.Formats.Matpower.Read(Paths.Data("matpower", "case16am.m"));
        AssertRecovers(grid, grid.Meters(MeterPlan.Sparse, noise: 0));
        Assert.InRange(Estimator.Estimate(grid, grid.Meters()).ChiSquaredP, 0.001, 1);
    }

    [Fact]
    public void A_shunt_belongs_to_the_network_and_not_to_the_injection()
    {
        Grid grid = Build(Triangle.Branches, bus =>
            bus.Number == 2 ? bus with { ShuntConductance = 3, ShuntSusceptance = 15 } : bus
        );
        Measurement[] loads =
        [
            .. grid
                .Buses.Skip(1)
                .SelectMany(bus =>
                    new Measurement[]
                    {
                        new("p", ActivePower, bus.Number, -20, 1),
                        new("q", ReactivePower, bus.Number, -5, 1),
                    }
                ),
        ];
        AssertRecovers(grid, [new("v", VoltageMagnitude, 1, 1.02, 0.01), .. loads]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    public void The_base_power_does_not_matter(double baseMva)
    {
        double scale = baseMva / 100;
        Grid grid = new(
            baseMva,
            Grids.Ieee14.Buses,
            Grids.Ieee14.Branches.Select(branch =>
                branch with
                {
                    Resistance = branch.Resistance * scale,
                    Reactance = branch.Reactance * scale,
                    Charging = branch.Charging / scale,
                }
            )
        );
        Estimate expected = Estimator.Estimate(Grids.Ieee14, Grids.Ieee14.Meters()),
            actual = Estimator.Estimate(grid, Grids.Ieee14.Meters());
        Grids.AssertSameVoltages(expected, actual);
        Assert.Equal(expected.Bus(14).AngleDeviation, actual.Bus(14).AngleDeviation, 1e-8);
    }

    [Fact]
    public void Units_are_converted_and_kV_needs_a_base_voltage()
    {
        Grid grid = Grids.ThreeArea;
        Measurement Convert(Measurement meter)
        {
            double kv = grid.Buses[grid.IndexOf(meter.Bus)].BaseKv;
            (double factor, string unit) = meter.Type switch
            {
                VoltageMagnitude => (kv, "kV"),
                CurrentMagnitude => (1e5 / Math.Sqrt(3) / kv, "A"),
                ActivePower => (1e3, "kW"),
                ReactivePower => (0.01, "pu"),
                _ => (Math.PI / 180, "rad"),
            };
            return meter with { Value = meter.Value * factor, Sigma = meter.Sigma * factor, Unit = unit };
        }

        Measurement[] meters = grid.Meters(MeterPlan.Pmu);
        Grids.AssertSameVoltages(
            Estimator.Estimate(grid, meters),
            Estimator.Estimate(grid, [.. meters.Select(Convert)])
        );
        Assert.Contains(
            "no base voltage (baseKV) at bus 1",
            Assert
                .Throws<InputException>(() =>
                    Estimator.Estimate(Triangle, [new("v", VoltageMagnitude, 1, 110, 1) { Unit = "kV" }])
                )
                .Message
        );
    }

    [Fact]
    public void The_95_percent_intervals_hold_the_truth_95_percent_of_the_time()
    {
        var truth = MeterSimulator.Truth(Grids.ThreeArea, PowerModel.Ac);
        var simulator = new MeterSimulator(Grids.ThreeArea, PowerModel.Ac, 3);
        var meters = simulator.Place(MeterPlan.Pmu, truth);
        Estimate[] draws =
        [
            .. Enumerable
                .Range(0, 1000)
                .Select(draw => Estimator.Estimate(Grids.ThreeArea, simulator.Read(meters, truth, draw))),
        ];
        double Share(Func<BusEstimate, int, bool> holds) =>
            draws.SelectMany(draw => draw.Buses.Select(holds)).Average(held => held ? 1.0 : 0);
        double magnitudes = Share(
            (bus, k) => Math.Abs(bus.Magnitude - truth.Magnitude(k)) < 1.96 * bus.MagnitudeDeviation
        );
        double angles = Share(
            (bus, k) => Math.Abs(bus.Angle - double.RadiansToDegrees(truth.Angle(k))) < 1.96 * bus.AngleDeviation
        );
        output.WriteLine($"Intervals held {magnitudes:P2} of magnitudes and {angles:P2} of angles.");
        Assert.InRange((magnitudes + angles) / 2, 0.94, 0.96);
        Assert.InRange(draws.Count(draw => draw.Warnings.Count > 0), 2, 25);
    }

    private static Branch Line(int from, int to) => new(from, to, 0.01, 0.1);

    private static Grid Build(IReadOnlyList<Branch> branches, Func<Bus, Bus>? change = null) =>
        new(
            100,
            Enumerable
                .Range(1, branches.Max(branch => Math.Max(branch.From, branch.To)))
                .Select(number =>
                    number == 1 ? new Bus(1, BusType.Reference) : new Bus(number) { ActiveLoad = 20, ReactiveLoad = 5 }
                )
                .Select(change ?? (bus => bus)),
            branches,
            [new Generator(1, 0) { VoltageSetpoint = 1.02 }]
        );

    private static Estimate AssertRecovers(Grid grid, Measurement[] meters)
    {
        Estimate estimate = Estimator.Estimate(grid, meters);
        Grids.AssertSameVoltages(PowerFlow.Solve(grid), estimate);
        return estimate;
    }
}
