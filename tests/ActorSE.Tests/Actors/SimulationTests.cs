using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Tests.Support;
using static ActorSE.Estimation.Centres.FaultKind;
using static ActorSE.Tests.Support.Experiments;

namespace ActorSE.Tests.Actors;

public class SimulationTests
{
    private static readonly Faults Rough = new()
    {
        Links = new(DelayMs: 1),
        BetweenAreas = new(DelayMs: 40, JitterMs: 25, Loss: 0.3, Duplicate: 0.1),
    };

    private static readonly PowerExperiment Small = new(
        Grids.Ieee14,
        Grids.Ieee14.Meters(MeterPlan.Pmu),
        new() { Areas = Areas.Split(Grids.Ieee14, 3) },
        Rough
    );

    private static readonly PowerExperiment ThreeArea = new(
        Grids.ThreeArea,
        Grids.ThreeArea.Meters(),
        new() { Areas = Areas.FromCase(Grids.ThreeArea) },
        Rough
    );

    [DataTheory]
    [InlineData(GraphKind.Link, Schedule.Sync)]
    [InlineData(GraphKind.Link, Schedule.Async)]
    [InlineData(GraphKind.Area, Schedule.Sync)]
    [InlineData(GraphKind.Area, Schedule.Async)]
    [InlineData(GraphKind.Tree, Schedule.Sync)]
    [InlineData(GraphKind.Tree, Schedule.Async)]
    public async Task Case118_reaches_its_references_on_a_rough_network_and_through_the_loss_of_an_area(
        GraphKind graph,
        Schedule schedule
    )
    {
        ReferenceSet full = new("case118.full"),
            lost = new("case118.area-lost");
        var options = new EstimatorOptions
        {
            Graph = graph,
            Schedule = schedule,
            Areas = BusTables.ReadAreas(lost["areas.csv"], full.Grid),
        };
        var experiment = new PowerExperiment(full.Grid, full.Meters, options, Rough);
        full.AssertMatches((await experiment.Simulate()).Estimate);
        lost.AssertMatches((await experiment.With(At(1500, DropArea, 2)).Simulate()).Estimate);
        full.AssertMatches(
            (await experiment.With(At(1500, DropArea, 2), At(9000, RestoreArea, 2)).Simulate()).Estimate
        );
    }

    [DataTheory]
    [InlineData(GraphKind.Area, Schedule.Sync)]
    [InlineData(GraphKind.Area, Schedule.Async)]
    [InlineData(GraphKind.Tree, Schedule.Sync)]
    public async Task The_Texas_grid_converges_in_its_own_eight_areas(GraphKind graph, Schedule schedule)
    {
        var set = new ReferenceSet("case_ACTIVSg2000.sparse");
        var options = new EstimatorOptions
        {
            Graph = graph,
            Schedule = schedule,
            Areas = Areas.FromCase(set.Grid),
        };
        Assert.Equal(8, options.Areas.Numbers.Count);
        set.AssertMatches((await new PowerExperiment(set.Grid, set.Meters, options, Rough).Simulate()).Estimate);
    }

    [Theory]
    [MemberData(nameof(Inference.ConvergenceTests.Settings), MemberType = typeof(Inference.ConvergenceTests))]
    public async Task Every_graph_and_schedule_survives_faults_on_every_link(
        GraphKind graph,
        Schedule schedule,
        bool exponential
    )
    {
        var options = Small.Options with
        {
            Graph = graph,
            Schedule = schedule,
            Inner = exponential ? InnerScheme.Exponential() : InnerScheme.Threshold,
            Tolerance = 1e-6,
        };
        var experiment = Small with
        {
            Options = options,
            Faults = new() { Links = new(1, 1, 0.05, 0.05), BetweenAreas = new(4, 3, 0.2, 0.1) },
        };
        Grids.AssertSameVoltages(
            Estimator.Estimate(Small.Grid, Small.Meters),
            (await experiment.Simulate()).Estimate,
            1e-6
        );
    }

    [Fact]
    public async Task Faults_do_not_change_synchronous_iterates()
    {
        EstimatorOptions options = Small.Options with { Graph = GraphKind.Link };
        (Estimate simulated, ExperimentResult result) = await (Small with { Options = options }).Simulate();
        Assert.Equal(Estimator.Estimate(Small.Grid, Small.Meters, options).Buses, simulated.Buses);
        Assert.InRange(result.Traffic.Lost / (double)result.Traffic.TotalMessages, 0.27, 0.33);
    }

    [Fact]
    public async Task A_loss_is_noticed_only_when_the_time_out_has_passed()
    {
        var experiment = ThreeArea with { Faults = new() { GivenTimeoutMs = 7000 } };
        (_, ExperimentResult area) = await experiment.With(At(10_000, DropArea, 2)).Simulate();
        (Estimate estimate, ExperimentResult bus) = await experiment.With(At(10_000, DropBus, 44)).Simulate();
        Assert.InRange(area.Plans[1].AtMs, 16_900, 17_200);
        Assert.InRange(bus.Plans[1].AtMs, 16_900, 17_200);
        Grids.AssertSameVoltages(
            Estimator.Estimate(ThreeArea.Grid, [.. ThreeArea.Meters.Where(meter => meter.Bus != 45)]),
            estimate
        );
        Assert.All(estimate.Measurements, fit =>
            Assert.Equal(fit.Measurement.Bus == 45, fit.Status == MeterStatus.Lost)
        );
    }

    [Fact]
    public async Task Survivors_go_on_without_the_coordinator_and_the_reference_and_say_what_holds_the_angle()
    {
        (Estimate estimate, ExperimentResult result) = await ThreeArea.With(At(900, DropArea, 0)).Simulate();
        Assert.Equal(1, result.Outcome.Id.Leader);
        Assert.NotEqual(1, ThreeArea.Areas.Of(Assert.Single(estimate.ReferenceBuses)));
        Assert.Contains(estimate.Warnings, warning =>
            warning.StartsWith($"Bus {estimate.ReferenceBuses[0]} holds the angle reference", StringComparison.Ordinal)
        );
        Assert.All(estimate.Buses.Where(bus => bus.Area != 1), bus => Assert.Equal(BusStatus.Ok, bus.Status));
        Assert.True(double.IsNaN(estimate.Bus(20).Magnitude));
        Assert.InRange(new DenseEstimator(estimate).DistanceToOptimum, 0, 1e-8);
    }

    [Fact]
    public async Task Areas_that_a_loss_cuts_apart_each_get_a_reference()
    {
        Grid line = new(
            100,
            Enumerable
                .Range(1, 12)
                .Select(n => new Bus(n, n == 1 ? BusType.Reference : BusType.Load) { ActiveLoad = 3 }),
            Enumerable.Range(1, 11).Select(n => new Branch(n, n + 1, 0.01, 0.03)),
            [new Generator(1, 0)]
        );
        var experiment = new PowerExperiment(
            line,
            line.Meters(),
            new() { Areas = Areas.From(line, bus => (bus.Number + 3) / 4) },
            Rough
        );
        (Estimate estimate, _) = await experiment.With(At(0, DropArea, 1)).Simulate();
        Assert.Equal([6, 7], estimate.Buses.Where(bus => bus.Status != BusStatus.Ok).Select(bus => bus.Number));
        Assert.Equal(2, estimate.ReferenceBuses.Count);
    }

    [Fact]
    public async Task Each_side_of_a_partition_goes_on_and_a_heal_brings_the_full_optimum_back()
    {
        (Estimate apart, _) = await ThreeArea.With(Partition(500, 1, 1, 2)).Simulate();
        Grids.AssertSameVoltages(
            Estimator.Estimate(
                ThreeArea.Grid,
                [.. ThreeArea.Meters.Where(meter => ThreeArea.Areas.Of(meter.Bus) != 3)]
            ),
            apart
        );
        (Estimate healed, ExperimentResult result) = await ThreeArea
            .With(Partition(500, 1, 2, 2), At(20_000, Heal))
            .Simulate();
        Grids.AssertSameVoltages(Estimator.Estimate(ThreeArea.Grid, ThreeArea.Meters), healed);
        Assert.Contains(result.Plans, entry => entry.Plan.Id.Leader == 1 && entry.Plan.Setup.Areas.Length == 2);
    }

    [Fact]
    public async Task Areas_that_cannot_hear_each_other_are_not_put_in_one_plan()
    {
        var pairs = new Dictionary<(int, int), Func<LinkFaults, LinkFaults>>
        {
            [(1, 2)] = link => link with { Loss = 1 },
        };
        (Estimate estimate, ExperimentResult result) = await (
            ThreeArea with
            {
                Faults = Rough with { Pairs = pairs },
            }
        ).Simulate();
        Assert.Contains("could not be reached", estimate.Failure);
        Assert.Equal(2, result.Plans[^1].Plan.Setup.Areas.Length);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    [InlineData(0.99, 0)]
    public async Task A_network_that_loses_everything_ends_the_run_with_a_reason(double between, double within)
    {
        (Estimate estimate, _) = await (
            Small with
            {
                Faults = new()
                {
                    Links = new(Loss: within),
                    BetweenAreas = new(10, Loss: between),
                    GivenTimeoutMs = 1000,
                },
            }
        ).Simulate();
        Assert.Contains("Lower the loss", estimate.Failure);
    }

    [Fact]
    public async Task Slow_nodes_and_slow_pairs_cost_time()
    {
        async Task<double> Elapsed(Faults faults) =>
            (await (Small with { Options = Small.Options with { Graph = GraphKind.Link }, Faults = faults }).Simulate())
                .Result
                .ElapsedMs;
        var plain = new Faults { Links = new(DelayMs: 1) };
        double usual = await Elapsed(plain);
        Assert.InRange(
            await Elapsed(plain with { SlowSites = new Dictionary<int, double> { [3] = 20 } }) / usual,
            5,
            25
        );
        Assert.InRange(
            await Elapsed(
                plain with
                {
                    Pairs = new Dictionary<(int, int), Func<LinkFaults, LinkFaults>>
                    {
                        [(0, 1)] = _ => new(DelayMs: 50),
                    },
                }
            ) / usual,
            10,
            60
        );
    }

    [Fact]
    public void Random_faults_end_at_the_optimum_of_the_surviving_meters_or_with_a_reason()
    {
        int converged = 0,
            runs = 120;
        Seeded.ForSeeds(runs, seed =>
        {
            var random = new Random(seed);
            Grid grid = Grids.Random(seed, random.Next(8, 18), random.Next(6));
            var areas = Areas.Split(grid, random.Next(2, 5));
            int count = areas.Numbers.Count;
            FaultEvent[] events =
            [
                .. Enumerable
                    .Range(0, random.Next(7))
                    .Select(_ => (FaultKind)random.Next(6))
                    .Select(kind =>
                        At(
                            random.Next(random.Next(2) == 0 ? 500 : 8000),
                            kind,
                            kind <= RestoreBus ? random.Next(3) : random.Next(count)
                        ) with
                        {
                            Sides = kind == FaultKind.Partition ? [.. areas.Numbers.Select(_ => random.Next(2))] : [],
                        }
                    )
                    .OrderBy(happening => happening.AtMs),
            ];
            var faults = new Faults
            {
                Links = new(random.Next(3), random.Next(2), random.Next(4) == 0 ? 0.1 : 0),
                BetweenAreas = new(
                    random.Next(60),
                    random.Next(40),
                    random.GetItems([0, 0.1, 0.3, 0.6, 1], 1)[0],
                    random.Next(3) * 0.1
                ),
                Events = events,
            };
            var options = new EstimatorOptions
            {
                Areas = areas,
                Graph = (GraphKind)random.Next(3),
                Schedule = (Schedule)random.Next(2),
                Seed = seed,
            };
            var experiment = new PowerExperiment(grid, grid.Meters((MeterPlan)random.Next(3), seed), options, faults);
            Estimate estimate = experiment.Simulate().GetAwaiter().GetResult().Estimate;
            Assert.True(
                estimate.Converged
                    || faults.BetweenAreas.Loss == 1
                    || (options.Graph == GraphKind.Link && estimate.Failure.Contains("--graph tree")),
                estimate.Failure
            );
            if (estimate.Converged)
            {
                converged++;
                var outages = new Outages(areas.IndexOfBus);
                Array.ForEach(events, happening => outages.Apply(happening));
                Assert.All(estimate.Measurements, fit =>
                    Assert.Equal(
                        outages.LostSites()?[grid.IndexOf(fit.Measurement.Bus)] ?? false,
                        fit.Status == MeterStatus.Lost
                    )
                );
                Assert.InRange(
                    estimate.Buses.Any(bus => bus.Status == BusStatus.Ok)
                        ? new DenseEstimator(estimate).DistanceToOptimum
                        : 0,
                    0,
                    1e-7
                );
            }
        });
        Assert.InRange(converged, 0.7 * runs, runs - 1);
    }
}
