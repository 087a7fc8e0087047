using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Workflow;

/// <summary>A series on case118 in which lines switch, islands form and a tap moves.</summary>
public class SwitchingSeriesTests
{
    private static readonly LinkFaults Rough = new(DelayMs: 5, JitterMs: 20, Loss: 0.1, Duplicate: 0.1);

    private readonly Grid grid = Paths.Shared is null ? null : Matpower.Read(Paths.Data("matpower", "case118.m"));

    [DataTheory]
    [InlineData(GraphKind.Tree, false)]
    [InlineData(GraphKind.Tree, true)]
    [InlineData(GraphKind.Area, false)]
    public async Task Each_snapshot_matches_a_case_edited_to_its_state(GraphKind graph, bool badData)
    {
        var options = new EstimatorOptions
        {
            Areas = Areas.Split(grid, 3),
            Graph = graph,
            BadData = badData,
        };
        var model = new GridModel(grid, options);
        List<Snapshot> series = [];
        List<Estimate> expected = [];
        Grid edited = grid;
        foreach ((int time, Measurement[] reports) in Reports(options.Areas).Index())
        {
            edited = reports.Aggregate(edited, Edit);
            Measurement[] meters = edited.Meters(seed: time);
            series.Add(new Snapshot($"{time}", [.. meters, .. reports]));
            expected.Add(Estimator.Estimate(edited, meters, new() { Method = Method.Wls, BadData = badData }));
        }

        Assert.Contains(expected, estimate => estimate.ReferenceBuses.Count == 2);
        Assert.Contains(expected, estimate => estimate.Buses.Any(bus => bus.Status == BusStatus.Isolated));

        // Each centre is given only the rows of its own buses.
        ExperimentResult inAreas = await new Experiment(model, series).WithLinks(LinkFaults.None, Rough).Run();
        await using EstimationSession<Estimate> session = model.StartSession();
        foreach ((int time, Snapshot snapshot) in series.Index())
        {
            AssertSame(expected[time], await session.EstimateAsync(snapshot.Meters));
            AssertSame(expected[time], (Estimate)inAreas.EstimateOf(time));
        }
    }

    private static void AssertSame(Estimate expected, Estimate actual)
    {
        Grids.AssertSameVoltages(expected, actual);
        Assert.Equal(expected.Wrss, actual.Wrss, 1e-4);
        Assert.Equal(expected.DegreesOfFreedom, actual.DegreesOfFreedom);
        Assert.Equal(expected.Grid.Branches, actual.Grid.Branches);
    }

    private static Grid Edit(Grid before, Measurement report)
    {
        Branch[] branches = [.. before.Branches];
        Branch branch = branches[report.Branch.Value - 1];
        branches[report.Branch.Value - 1] =
            report.Type == MeterType.Tap
                ? branch with
                {
                    Tap = report.Value,
                }
                : branch with
                {
                    InService = report.Value == 1,
                };
        return new Grid(before.BaseMva, before.Buses, branches, before.Generators);
    }

    private Measurement[][] Reports(Areas areas)
    {
        Branch tie = grid.Branches.First(line => areas.Of(line.From) != areas.Of(line.To));
        return
        [
            [],
            [Status(tie.From, tie.To, 0)],
            [],
            [Report(MeterType.Tap, 8, 5, 1.02)],
            // Buses 86 and 87 go on as an island with a generator, and bus 117 goes dark.
            [Status(85, 86, 0)],
            [Status(12, 117, 0), Status(85, 86, 0)],
            [Status(tie.To, tie.From, 1), Report(MeterType.Tap, 8, 5, 0.96)],
            [Status(86, 85, 1), Status(117, 12, 1)],
            [],
        ];
    }

    private Measurement Status(int bus, int farBus, double value) => Report(MeterType.Status, bus, farBus, value);

    private Measurement Report(MeterType type, int bus, int farBus, double value)
    {
        bool Joins(Branch line) => (line.From, line.To) == (bus, farBus) || (line.To, line.From) == (bus, farBus);
        int branch = grid.Branches.Index().First(line => Joins(line.Item)).Index + 1;
        return new Measurement($"{type}-{bus}-{farBus}", type, bus, value, 0) { Branch = branch };
    }
}
