using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Actors;

/// <summary>
/// Control centres that take snapshot after snapshot, on a network that loses and reorders their messages.
/// </summary>
public class CentreSeriesTests
{
    private const int Snapshots = 12;

    private static readonly Grid Grid = Grids.Random(3, 40, 15);
    private static readonly Areas Areas = Areas.Split(Grid, 3);

    [Theory]
    [InlineData(Schedule.Sync, false)]
    [InlineData(Schedule.Async, false)]
    [InlineData(Schedule.Sync, true)]
    public async Task Nodes_serve_on_until_a_meter_changes_and_every_snapshot_is_the_optimum(
        Schedule schedule,
        bool badData
    )
    {
        Measurement[][] meters =
        [
            .. Enumerable.Range(0, Snapshots).Select(snapshot => Grid.Meters(seed: snapshot)[(snapshot < 6 ? 0 : 1)..]),
        ];
        Estimate[] optima =
        [
            .. meters.Select(snapshot => Estimator.Estimate(Grid, snapshot, new() { Method = Method.Wls })),
        ];
        for (int seed = 0; seed < 6; seed++)
        {
            var options = new EstimatorOptions
            {
                Areas = Areas,
                Schedule = schedule,
                Seed = seed,
                BadData = badData,
                BadDataLimit = 6,
            };
            ExperimentResult result = await Run(Grid, options, meters);
            Assert.Equal([0, 6], result.Plans.Select(plan => plan.Plan.Snapshot));
            Assert.All(optima.Index(), optimum =>
                Grids.AssertSameVoltages(optimum.Item, (Estimate)result.EstimateOf(optimum.Index))
            );
        }
    }

    [Fact]
    public async Task A_phasor_on_an_unloaded_line_is_set_aside_as_in_one_process()
    {
        var grid = new Grid(
            100,
            [new Bus(1, BusType.Reference), new Bus(2) { ActiveLoad = 50 }, new Bus(3)],
            [new Branch(1, 2, 0.01, 0.1), new Branch(2, 3, 0.01, 0.1)],
            [new Generator(1, 0)]
        );
        Measurement[] At(int snapshot) =>
            [
                .. grid.Meters(seed: snapshot),
                new("v", MeterType.VoltageAngle, 1, 0, 0.05),
                new("i", MeterType.CurrentMagnitude, 2, 0.0001, 0.002) { Branch = 2 },
                new("a", MeterType.CurrentAngle, 2, 47 * snapshot, 0.2) { Branch = 2 },
            ];

        ExperimentResult result = await Run(
            grid,
            new() { Areas = Areas.From(grid, bus => bus.Number / 2) },
            [.. Enumerable.Range(0, Snapshots).Select(At)]
        );
        Estimate[] estimates =
        [
            .. Enumerable.Range(0, Snapshots).Select(snapshot => (Estimate)result.EstimateOf(snapshot)),
        ];
        Assert.All(estimates, estimate => Assert.Null(estimate.Failure));
        int[] setAside =
        [
            .. Enumerable
                .Range(0, Snapshots)
                .Where(snapshot =>
                    estimates[snapshot].Findings.Any(finding => finding.Kind == FindingKind.IgnoredMeter)
                ),
        ];
        Assert.NotEmpty(setAside);
        Assert.All(setAside, snapshot =>
            Grids.AssertSameVoltages(Estimator.Estimate(grid, At(snapshot)), estimates[snapshot])
        );
    }

    private static Task<ExperimentResult> Run(Grid grid, EstimatorOptions options, Measurement[][] meters)
    {
        var rough = new LinkFaults(DelayMs: 5, JitterMs: 20, Loss: 0.2, Duplicate: 0.1);
        var experiment = new Experiment(
            new GridModel(grid, options),
            [.. meters.Select(snapshot => new Snapshot(null, snapshot))]
        )
        {
            IntervalMs = 0,
        };
        return experiment.WithLinks(LinkFaults.None, rough).Run();
    }
}
