using ActorSE.Estimation;
using ActorSE.Fusion;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Tests.Power;

public class SwitchTests
{
    // A line feeds bus 2, and a switch joins bus 3 to it. Both have a load.
    private static readonly Grid Feeder = new(
        100,
        [
            new Bus(1, BusType.Reference),
            new Bus(2) { ActiveLoad = 30 },
            new Bus(3) { ActiveLoad = 20, ReactiveLoad = 5 },
        ],
        [new Branch(1, 2, 0, 0.1), new Branch(2, 3, 0, 0) { IsSwitch = true }],
        [new Generator(1, 0)]
    );

    private static readonly Measurement[] FeederMeters =
    [
        new("v", MeterType.VoltageMagnitude, 3, 1, 0.004),
        new("p", MeterType.ActivePower, 2, -50, 1) { Branch = 1 },
        new("q", MeterType.ReactivePower, 2, -5, 1) { Branch = 1 },
    ];

    [Theory]
    [InlineData(PowerModel.Ac, MeterPlan.Pmu, 1)]
    [InlineData(PowerModel.Ac, MeterPlan.Full, 0.6)]
    [InlineData(PowerModel.Dc, MeterPlan.Full, 0.6)]
    internal void A_split_grid_gives_the_estimate_of_the_merged_one(PowerModel model, MeterPlan plan, double share) =>
        Seeded.ForSeeds(40, seed =>
        {
            var random = new Random(seed);
            Grid merged = Grids.Random(seed, random.Next(4, 14), random.Next(6));
            var split = new SplitGrid(merged, seed, withRings: seed % 2 == 0);
            Measurement[] meters =
            [
                .. merged.Meters(plan, seed, model: model).Where(_ => random.NextDouble() < share),
                new("a", MeterType.VoltageAngle, merged.Buses[0].Number, 0, 10),
            ];
            var options = new EstimatorOptions { Model = model, Method = seed % 3 == 0 ? Method.Wls : Method.GnBp };
            AssertSame(
                Estimator.Estimate(merged, meters, options),
                Estimator.Estimate(split.Grid, [.. meters.SelectMany(split.Move)], options)
            );
        });

    [Theory]
    [InlineData(PowerModel.Ac, GraphKind.Link)]
    [InlineData(PowerModel.Ac, GraphKind.Area)]
    [InlineData(PowerModel.Ac, GraphKind.Scalar)]
    [InlineData(PowerModel.Dc, GraphKind.Scalar)]
    public void Every_exact_graph_reaches_the_same_state(PowerModel model, GraphKind graph)
    {
        Grid grid = new SplitGrid(Grids.Random(3, 5, 1), 3, withRings: true).Grid;
        Measurement[] meters = grid.Meters(model: model);

        // Switches cross the borders.
        var options = new EstimatorOptions
        {
            Model = model,
            Areas = Areas.From(grid, bus => 1 + (bus.Number / 10_000)),
        };
        Grids.AssertSameVoltages(
            Estimator.Estimate(grid, meters, new() { Model = model }),
            Estimator.Estimate(grid, meters, options with { Graph = graph }),
            1e-5
        );
    }

    [Theory]
    [InlineData(PowerModel.Dc, Method.GnBp, GraphKind.Flow)]
    [InlineData(PowerModel.Ac, Method.AcBp, GraphKind.Scalar)]
    public void The_approximations_recover_the_state_from_exact_meters(PowerModel model, Method method, GraphKind graph)
    {
        Grid grid = new SplitGrid(Grids.Random(3, 5, 1), 3, withRings: false).Grid;
        var options = new EstimatorOptions
        {
            Model = model,
            Method = method,
            Graph = graph,
        };
        Estimate estimate = Estimator.Estimate(grid, grid.Meters(model: model, noise: 0), options);
        Assert.True(estimate.Converged, estimate.Failure);
        Estimate flow = PowerFlow.Solve(grid, new() { Model = model });
        Assert.All(flow.Branches.Zip(estimate.Branches), pair =>
            Assert.Equal(pair.First.FromEnd.Active, pair.Second.FromEnd.Active, 0.1)
        );
    }

    [Theory]
    [InlineData(PowerModel.Ac)]
    [InlineData(PowerModel.Dc)]
    public void A_power_flow_is_that_of_the_merged_grid_and_leaves_rings_open(PowerModel model) =>
        Seeded.ForSeeds(6, seed =>
        {
            bool withRings = seed % 2 == 0;
            Grid grid = new SplitGrid(Grids.Ieee14, seed, withRings).Grid;
            Estimate merged = PowerFlow.Solve(Grids.Ieee14, new() { Model = model });
            Estimate flow = PowerFlow.Solve(grid, new() { Model = model });
            AssertSame(merged, flow);
            Assert.All(flow.Buses, bus => Assert.True(double.IsFinite(bus.ActiveInjection + bus.ReactiveInjection)));
            Assert.All(flow.Branches.Skip(merged.Branches.Count), branch =>
                Assert.Equal(withRings, double.IsNaN(branch.FromEnd.Active))
            );
        });

    [Fact]
    public void What_is_given_as_known_agrees_with_the_rank_of_the_Jacobian() => Seeded.ForSeeds(60, seed =>
        {
            var random = new Random(seed);
            Grid grid = new SplitGrid(Grids.Random(seed, random.Next(3, 8), 2), seed, withRings: seed % 2 == 0).Grid;
            Measurement[] meters =
            [
                new("a", MeterType.VoltageAngle, grid.Buses[0].Number, 0, 0.1),
                .. grid.Meters(model: PowerModel.Dc, seed: seed).Where(_ => random.NextDouble() < 0.6),
            ];
            Estimate estimate = Estimator.Estimate(grid, meters, new() { Model = PowerModel.Dc });
            Assert.True(estimate.Converged, estimate.Failure);

            Measurement[] used =
            [
                .. estimate.Measurements.Where(fit => fit.Status == MeterStatus.Used).Select(fit => fit.Measurement),
            ];
            Matrix<double> all = DcJacobian(grid, meters);
            Matrix<double> jacobian = DcJacobian(grid, used);
            Assert.Equal(used.Length - Rank(jacobian), estimate.DegreesOfFreedom);
            Assert.All(estimate.Buses, bus =>
            {
                Vector<double> angle = DcGradient(grid, new("", MeterType.VoltageAngle, bus.Number, 0, 1));
                Assert.Equal(Rank(all.InsertRow(0, angle)) == Rank(all), bus.Status == BusStatus.Ok);
            });

            Matrix<double> covariance = jacobian.PseudoInverse().TransposeAndMultiply(jacobian.PseudoInverse());
            foreach ((Branch branch, BranchEstimate found) in grid.Branches.Zip(estimate.Branches))
            {
                Vector<double> flow = DcGradient(
                    grid,
                    new("", MeterType.ActivePower, branch.From, 0, 1) { Branch = found.Number }
                );
                if (branch.IsSwitch && estimate.Bus(branch.From).Status == BusStatus.Ok)
                {
                    bool isDetermined = Rank(jacobian.InsertRow(0, flow)) == Rank(jacobian);
                    Assert.Equal(isDetermined, double.IsFinite(found.FromEnd.Active));
                    Assert.Equal(
                        isDetermined ? Math.Sqrt(flow * covariance * flow) : double.NaN,
                        found.FromEnd.ActiveDeviation,
                        1e-6
                    );
                }
            }
        });

    [Fact]
    public void Unmetered_loads_on_both_sides_leave_a_switch_unknown_and_its_ammeter_unused()
    {
        Measurement ammeter = new("i", MeterType.CurrentMagnitude, 2, 0.2, 0.01) { Branch = 2 };
        Estimate estimate = Estimator.Estimate(Feeder, [.. FeederMeters, ammeter]);
        Assert.Equal(1, estimate.Bus(2).Magnitude, 1e-9);
        Assert.Equal(0, estimate.DegreesOfFreedom);
        Assert.Equal(
            new BranchFlow(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN),
            estimate.Branches[1].FromEnd
        );
        Assert.Equal((double.NaN, double.NaN), (estimate.Bus(2).ActiveInjection, estimate.Bus(3).ReactiveInjection));
        Assert.Equal(
            (MeterStatus.Ignored, double.NaN),
            (estimate.Measurements[3].Status, estimate.Measurements[3].Estimate)
        );
    }

    [Fact]
    public void A_meter_on_a_switch_and_an_injection_behind_it_check_each_other()
    {
        Measurement[] meters =
        [
            .. FeederMeters,
            new("switch", MeterType.ActivePower, 2, 21, 1) { Branch = 2 },
            new("load", MeterType.ActivePower, 3, -19, 1),
        ];
        Estimate estimate = Estimator.Estimate(Feeder, meters);
        BranchFlow flow = estimate.Branches[1].ToEnd;
        Assert.Equal(-20, flow.Active, 1e-6);
        Assert.Equal(Math.Sqrt(0.5), flow.ActiveDeviation, 1e-6);
        Assert.Equal(double.NaN, flow.Reactive);
        Assert.Equal(-30, estimate.Bus(2).ActiveInjection, 1e-6);
        Assert.Equal(2, estimate.Wrss, 1e-6);
        Assert.Equal(1, estimate.DegreesOfFreedom);
    }

    [Fact]
    public void Zero_injections_carry_a_switch_meter_to_the_line_behind_it()
    {
        Grid grid = new(100, [Feeder.Buses[0], new Bus(2), Feeder.Buses[2]], Feeder.Branches, Feeder.Generators);
        Measurement[] meters =
        [
            .. grid.Meters(noise: 0).Where(meter => meter.Branch == 2),
            new("v", MeterType.VoltageMagnitude, 1, 1, 0.004),
        ];
        Assert.False(Observability.Analyze(grid, meters).IsObservable);
        Grids.AssertSameVoltages(
            PowerFlow.Solve(grid),
            Estimator.Estimate(grid, meters, new() { ZeroInjections = true })
        );
    }

    [Fact]
    public void A_line_that_a_switch_shorts_carries_only_its_charging()
    {
        Grid grid = new(
            100,
            Feeder.Buses,
            [.. Feeder.Branches, new Branch(2, 3, 0, 0.1) { Charging = 0.2 }],
            Feeder.Generators
        );
        Estimate flow = PowerFlow.Solve(grid);
        Assert.Equal(0, flow.Branches[2].FromEnd.Active, 1e-9);
        Assert.Equal(-10 * Math.Pow(flow.Bus(3).Magnitude, 2), flow.Branches[2].FromEnd.Reactive, 1e-6);
        Assert.Equal(20, flow.Branches[1].FromEnd.Active, 1e-6);
        Grids.AssertSameVoltages(flow, Estimator.Estimate(grid, grid.Meters(noise: 0)));
    }

    [Fact]
    public void An_open_switch_isolates_the_bus_behind_it_and_no_variable_changes_its_meaning()
    {
        Grid open = Feeder.With([Feeder.Branches[0], Feeder.Branches[1] with { InService = false }]);
        Estimate flow = PowerFlow.Solve(open);
        Assert.Equal(BusStatus.Isolated, flow.Bus(3).Status);
        Assert.Equal(default, flow.Branches[1].FromEnd);

        Estimate closed = PowerFlow.Solve(Feeder);
        var layout = new StateLayout(Feeder, PowerModel.Ac);
        Assert.Equal(closed.Bus(3).Magnitude, closed.State[layout.MagnitudeOf(2)], 1e-9);
        Assert.True(new Formulation(open, Reading.From(open, open.Meters()), new(), last: closed.State).IsWarm);
    }

    [Fact]
    public void Fusion_takes_a_switch_as_a_short_line_or_refuses_it_by_name()
    {
        Assert.Contains(
            "Branch 2 is a closed switch",
            Assert.Throws<InputException>(() => new GridFactor(Feeder, [])).Message
        );
        Grid grid = Feeder.With([Feeder.Branches[0], Feeder.Branches[1] with { Reactance = 1e-4 }]);
        var factor = new GridFactor(grid, grid.Meters(noise: 0));
        Assert.Equal(PowerFlow.Solve(grid).Bus(3).Magnitude, Fuser.Fuse([factor]).Value(factor.Voltage(3), 1), 1e-4);
    }

    private static void AssertSame(Estimate merged, Estimate split)
    {
        Assert.True(merged.Converged, merged.Failure);
        Assert.True(split.Converged, split.Failure);
        Assert.Equal(merged.DegreesOfFreedom, split.DegreesOfFreedom);
        Assert.Equal(merged.Wrss, split.Wrss, 1e-6);
        foreach (BusEstimate got in split.Buses)
        {
            BusEstimate wanted = merged.Bus(SplitGrid.MergedBus(got.Number));
            Assert.Equal(wanted.Status, got.Status);
            Assert.Equal(wanted.Magnitude, got.Magnitude, 1e-7);
            Assert.Equal(wanted.Angle, got.Angle, 1e-5);
            Assert.Equal(wanted.MagnitudeDeviation, got.MagnitudeDeviation, 1e-7);
            Assert.Equal(wanted.AngleDeviation, got.AngleDeviation, 1e-5);
        }

        foreach ((BranchEstimate wanted, BranchEstimate got) in merged.Branches.Zip(split.Branches))
        {
            Assert.Equal(wanted.ToEnd.Active, got.ToEnd.Active, 1e-5);
            Assert.Equal(wanted.ToEnd.ReactiveDeviation, got.ToEnd.ReactiveDeviation, 1e-5);
        }
    }

    private static int Rank(Matrix<double> matrix) => matrix.NormalizeRows(2).Svd(false).S.Count(value => value > 1e-9);

    private static Matrix<double> DcJacobian(Grid grid, Measurement[] meters) =>
        Matrix<double>.Build.DenseOfRowVectors(meters.Select(meter => DcGradient(grid, meter) / meter.Sigma));

    // By the angle of each merged bus, and then by the power in each branch that is a switch.
    private static Vector<double> DcGradient(Grid grid, Measurement meter)
    {
        int ColumnOf(int bus) => grid.IndexOf(SplitGrid.MergedBus(bus));
        Vector<double> gradient = Vector<double>.Build.Dense(grid.Buses.Count + grid.Branches.Count);
        if (meter.Type == MeterType.VoltageAngle)
        {
            gradient[ColumnOf(meter.Bus)] = 180 / Math.PI;
            return gradient;
        }

        foreach ((int row, Branch branch) in grid.Branches.Index())
        {
            if ((meter.Branch ?? row + 1) != row + 1 || (branch.From != meter.Bus && branch.To != meter.Bus))
            {
                continue;
            }

            double megawatts = branch.From == meter.Bus ? grid.BaseMva : -grid.BaseMva;
            if (branch.IsSwitch)
            {
                gradient[grid.Buses.Count + row] += megawatts;
            }
            else
            {
                gradient[ColumnOf(branch.From)] += megawatts / (branch.Reactance * branch.Tap);
                gradient[ColumnOf(branch.To)] -= megawatts / (branch.Reactance * branch.Tap);
            }
        }

        return gradient;
    }
}
