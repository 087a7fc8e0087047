using ActorSE.Actors;
using ActorSE.Estimation;
using ActorSE.Fusion;
using ActorSE.Fusion.Series;
using ActorSE.Fusion.Solving;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Synthesis;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Fusion;

public class GridFusionTests
{
    private static readonly Hours Ieee14 = new(Grids.Ieee14);
    private static readonly Quantity[] Both = [Quantity.Demand, Quantity.Solar];

    [Theory]
    [InlineData(new int[0])]
    [InlineData(new[] { 3, 4, 9, 10 })]
    public async Task The_fusion_is_one_dense_Gauss_Newton_solve(int[] dark)
    {
        HourInput input = Hours.Dark(Ieee14.At(11), dark);
        FusedHour fused = await Ieee14.FuseAsync(input);
        var dense = new DenseFusion(Ieee14.Plan, input);
        foreach (
            (BusSplit bus, Quantity quantity) in fused.Buses.SelectMany(_ => Both, (bus, quantity) => (bus, quantity))
        )
        {
            Assert.Equal(dense.Of(bus.Bus, quantity).Value, bus[quantity].Value, 1e-6);
            Assert.Equal(dense.Of(bus.Bus, quantity).Deviation, bus[quantity].Deviation, 1e-6);
        }

        Assert.All(Grids.Ieee14.Buses.Index(), bus =>
            Assert.Equal(
                dense.Magnitude(bus.Index),
                fused.Model.VoltageOf(bus.Item.Number, fused.Result).Magnitude.Value,
                1e-8
            )
        );
        Assert.All(fused.Fits.Zip(dense.Normalised), fit =>
            Assert.Equal(fit.Second, fit.First.Residual.Normalized, 1e-5)
        );
        Assert.Equal(dense.Wrss, fused.Result.Wrss, 1e-5);
        Assert.Equal(input.Meters.Count + input.Readings.Count - 27 - 10, fused.Result.DegreesOfFreedom);
    }

    [Theory]
    [InlineData(GraphKind.Tree, Schedule.Sync, Method.GnBp)]
    [InlineData(GraphKind.Tree, Schedule.Async, Method.GnBp)]
    [InlineData(GraphKind.Area, Schedule.Sync, Method.GnBp)]
    [InlineData(GraphKind.Link, Schedule.Sync, Method.GnBp)]
    [InlineData(GraphKind.Tree, Schedule.Sync, Method.Wls)]
    public async Task Actors_give_the_inline_answer_on_every_graph(GraphKind graph, Schedule schedule, Method method)
    {
        var model = new HourModel(Grids.Ieee14, Ieee14.Plan.Buses, Ieee14.At(11));
        FusionResult inline = Fuser.Fuse(model.Factors);
        FusionResult actors = await ActorFuser.FuseAsync(
            model.Factors,
            new()
            {
                Graph = graph,
                Schedule = schedule,
                Method = method,
                Areas = Areas.Split(Grids.Ieee14, 3),
            }
        );
        Assert.True(actors.Converged, actors.Failure);
        Assert.Equal(
            (graph == GraphKind.Tree, method == Method.GnBp),
            (actors.HasExactDeviations, actors.Messages > 0)
        );
        Assert.All(model.Factors.SelectMany(factor => factor.Variables), variable =>
            Assert.Equal(inline.Value(variable), actors.Value(variable), 1e-7 * variable.Scale)
        );
    }

    [Fact]
    public void A_grid_factor_alone_is_the_state_estimator()
    {
        Measurement[] meters = Grids.Awkward.Meters(MeterPlan.Pmu);
        var factor = new GridFactor(Grids.Awkward, meters);
        (Estimate estimate, FusionResult fused) = (Estimator.Estimate(Grids.Awkward, meters), Fuser.Fuse([factor]));
        Assert.All(estimate.Buses, bus =>
            Assert.Equal(bus.Magnitude, fused.Value(factor.Voltage(bus.Number), 1), 1e-7)
        );
        Assert.All(estimate.Measurements.Zip(fused.Residuals(factor)), fit =>
            Assert.Equal(fit.First.NormalizedResidual, Math.Abs(fit.Second.Normalized), 1e-4)
        );
        Assert.Equal(estimate.DegreesOfFreedom, fused.DegreesOfFreedom);
    }

    [Fact]
    public void A_grid_factor_evaluates_as_any_other()
    {
        var dense = new DenseEstimator(Estimator.Estimate(Grids.Ieee14, Grids.Ieee14.Meters(MeterPlan.Pmu)));
        var factor = new GridFactor(Grids.Ieee14, dense.Meters);
        Linearisation at = Linearisation.Of(factor, dense.State);
        foreach ((int row, Measurement meter) in dense.Meters.Index())
        {
            Assert.Equal(dense.Residuals[row], at.Residuals[row] / meter.Sigma, 1e-6);
            Assert.All(Enumerable.Range(0, 28), entry =>
                Assert.Equal(-dense.Jacobian[row, entry], at.Row(row)[entry] / meter.Sigma, 1e-2)
            );
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Perfect_readings_give_the_truth_on_any_grid(bool withPhasors)
    {
        foreach (Grid grid in new[] { Grids.Awkward, Grids.ThreeArea, Grids.Random(1, 30, 0), Grids.Random(2, 30, 12) })
        {
            var hours = new Hours(grid, withPhasors ? MeterPlan.Pmu : MeterPlan.Sparse);
            HourInput input = hours.At(10, noise: 0);

            // No source reads the solar, so it has to come through the grid.
            FusedHour fused = await hours.FuseAsync(
                input with
                {
                    Readings = [.. input.Readings.Where(reading => reading.Quantity == Quantity.Demand)],
                }
            );
            Assert.NotEmpty(fused.Buses);
            Assert.All(fused.Buses, bus =>
                Assert.Equal(hours.Truth(10, bus.Bus, Quantity.Solar), bus.Solar.Value, 1e-5)
            );
        }
    }

    [Fact]
    public async Task Forecasts_make_a_bus_observable_that_the_grid_meters_cannot_see()
    {
        HourInput input = Hours.Dark(Ieee14.At(12, noise: 0), 3, 4, 9, 10);
        input = input with
        {
            Meters =
            [
                .. input.Meters.Where(meter =>
                    meter.Branch is null && (meter.Type, meter.Bus) is not (MeterType.ActivePower, 2 or 5)
                ),
            ],
        };
        Assert.Equal(BusStatus.Unobservable, Estimator.Estimate(Grids.Ieee14, input.Meters).Bus(4).Status);
        FusedHour fused = await Ieee14.FuseAsync(input);
        Assert.Equal(
            PowerFlow.Solve(Grids.Ieee14).Bus(4).Angle,
            fused.Model.VoltageOf(4, fused.Result).Angle.Value,
            1e-5
        );
    }

    [Fact]
    public void A_factor_of_ones_own_can_be_what_makes_the_grid_observable()
    {
        var grid = new GridFactor(
            Grids.Ieee14,
            [.. Grids.Ieee14.Meters(noise: 0).Where(meter => meter.Type != MeterType.VoltageMagnitude)]
        );
        Assert.Equal(14, Fuser.Fuse([grid]).Undetermined.Count);
        FusionResult result = Fuser.Fuse([grid, new Formula([grid.Voltage(1)], [0.01], s => [
                    [(1.06 * 1.06) - (s[1] * s[1]), 0, -2 * s[1]],
                ])]);
        Assert.Equal(PowerFlow.Solve(Grids.Ieee14).Bus(14).Magnitude, result.Value(grid.Voltage(14), 1), 1e-7);
    }

    [Fact]
    public void An_angle_that_is_known_only_against_another_leaves_the_reference_in_place()
    {
        var grid = new GridFactor(
            Grids.Ieee14,
            [
                .. Grids
                    .Ieee14.Meters(noise: 0)
                    .Where(meter => meter.Bus != 8 && (meter.Bus != 7 || meter.Branch is not (null or 14))),
            ]
        );
        FusionResult result = Fuser.Fuse([grid, new Formula([grid.Voltage(7), grid.Voltage(8)], [0.001], s => [
                    [0.01 - s[0] + s[2], -1, 0, 1, 0],
                ])]);
        Assert.Equal(
            double.DegreesToRadians(PowerFlow.Solve(Grids.Ieee14).Bus(7).Angle) - 0.01,
            result.Value(grid.Voltage(8)),
            1e-7
        );
        Assert.InRange(result.Deviation(grid.Voltage(8)), 0.001, 0.003);
        Assert.Equal([grid.Voltage(8)], result.Undetermined);
    }

    [Fact]
    public async Task An_injection_meter_gives_the_solar_without_any_voltage()
    {
        FusedHour fused = await Ieee14.FuseAsync(
            new HourInput(
                Hours.Midnight,
                [
                    new Measurement("p", MeterType.ActivePower, 4, -40_000, 300) { Unit = "kW" },
                    new Measurement("p", MeterType.ActivePower, 5, -7, 0.2),
                ],
                [new BusReading(Source.SmartMeter, 4, Quantity.Demand, 47, 0.4)]
            )
        );
        (BusSplit three, BusSplit four, BusSplit five) = (fused.Buses[0], fused.Buses[1], fused.Buses[2]);
        Assert.Equal(7, four.Solar.Value, 1e-9);
        Assert.Equal(0.5, four.Solar.Deviation, 1e-9);
        Assert.Equal(
            (SplitStatus.Unobservable, SplitStatus.Ok, SplitStatus.Unobservable),
            (fused.StatusOf(three), fused.StatusOf(four), fused.StatusOf(five))
        );
        Assert.Equal(
            (double.NaN, -7, 0.2),
            (three.Injection.Value, Math.Round(five.Injection.Value, 9), Math.Round(five.Injection.Deviation, 9))
        );
    }

    [Fact]
    public async Task An_unread_generator_is_not_taken_for_solar()
    {
        SeriesPlan plan = Ieee14.Plan with { Buses = [new FusedBus(2, HasGeneration: true)] };
        HourInput input = Ieee14.At(12, noise: 0) with
        {
            Readings = [new BusReading(Source.SmartMeter, 2, Quantity.Demand, 25, 1)],
        };
        Assert.False((await Ieee14.FuseAsync(input, plan)).Buses[0].Solar.IsKnown);
        FusedHour fused = await Ieee14.FuseAsync(
            input with
            {
                Readings = [.. input.Readings, new BusReading(Source.SmartMeter, 2, Quantity.Generation, 40, 1)],
            },
            plan
        );
        Assert.Equal(25 - 21.7, fused.Buses[0].Solar.Value, 1e-6);
    }

    [Fact]
    public async Task Zero_injections_spare_a_bus_that_is_split()
    {
        HourInput input = Hours.Dark(Ieee14.At(12), 7) with
        {
            Readings = [new BusReading(Source.SmartMeter, 7, Quantity.Demand, 1, 0.1)],
        };
        SeriesPlan plan = Ieee14.Plan with
        {
            Buses = [new FusedBus(7, false)],
            Options = new() { ZeroInjections = true },
        };
        Assert.InRange((await Ieee14.FuseAsync(input, plan)).Buses[0].Injection.Deviation, 0.05, 1);
        input = input with { Readings = [] };
        Assert.Equal(
            (await Ieee14.FuseAsync(input)).Result.DegreesOfFreedom + 2,
            (await Ieee14.FuseAsync(input, Ieee14.Plan with { Options = plan.Options })).Result.DegreesOfFreedom
        );
    }

    [Fact]
    public async Task Nodes_kept_from_hour_to_hour_give_what_fresh_ones_do()
    {
        HourInput[] inputs =
        [
            Ieee14.At(9),
            Ieee14.At(10),
            Hours.Dark(Ieee14.At(11), 3, 4),
            Ieee14.At(12) with
            {
                Meters = [],
            },
            Ieee14.At(13) with
            {
                Meters = [],
                Readings = [],
            },
            Ieee14.At(14),
        ];
        await using var engine = new ActorEngine();
        foreach ((HourInput input, FusedHour kept) in inputs.Zip(await Ieee14.FuseAsync(inputs, engine: engine)))
        {
            Assert.Equal((await Ieee14.FuseAsync(input)).Buses, kept.Buses);
        }
    }

    [Fact]
    public void The_work_grows_about_linearly_with_the_grid()
    {
        static double BytesPerBus(int size)
        {
            var hours = new Hours(GridGenerator.Generate(size, 2, 1), MeterPlan.Sparse);
            Factor[] factors = [.. new HourModel(hours.Plan.Grid, hours.Plan.Buses, hours.At(12)).Factors];

            // What is allocated includes every clique's matrices, and unlike time it repeats.
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Empty(Fuser.Fuse(factors).Undetermined);
            return (GC.GetAllocatedBytesForCurrentThread() - before) / (double)size;
        }

        Assert.InRange(BytesPerBus(3000) / BytesPerBus(300), 0.5, 1.3);
    }
}
