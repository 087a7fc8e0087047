using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Workflow;

/// <summary>How long a status holds, what it costs, and what happens when a tie line's two ends disagree.</summary>
public class HeldStatusTests
{
    private const int TieLine = 9;

    private static readonly Grid Closed = Grids.Ieee14;
    private static readonly Grid Opened = Closed.With(
        Closed.Branches.Select((line, index) => line with { InService = index + 1 != TieLine })
    );

    private static readonly GridModel Model = new(
        Closed,
        new() { Areas = Areas.From(Closed, bus => (bus.Number + 4) / 5) }
    );

    // A snapshot is two signs: what bus 4 in area 1 reports, and what bus 9 in area 2 does. A dash is no report.
    // A state is c for closed, o for open, or d for open and disputed.
    [Theory]
    [InlineData("-- 1- 11 -1 --", "ccccc", new long[] { 0 })]
    [InlineData("0- 0- -- 00 -0", "ooooo", new long[] { 0 })]
    [InlineData("-- 0- -- -1 --", "coocc", new long[] { 0, 1, 3 })]
    [InlineData("01 01 01 11 11", "dddcc", new long[] { 0, 3 })]
    [InlineData("01 -- -- -- 0-", "ddddo", new long[] { 0, 1, 4 })]
    [InlineData("01 0- 01 -1 10", "dodcd", new long[] { 0, 1, 2, 3, 4 })]
    public async Task The_latest_report_holds_and_only_news_costs_a_plan(string reports, string states, long[] planned)
    {
        Snapshot[] series =
        [
            .. reports.Split(' ').Select((signs, time) => new Snapshot(null, Readings(signs, states[time], time))),
        ];
        ExperimentResult inAreas = await new Experiment(Model, series).Run();
        await using EstimationSession<Estimate> session = Model.StartSession();
        foreach ((int time, Snapshot snapshot) in series.Index())
        {
            Estimate alone = await session.EstimateAsync(snapshot.Meters);
            var together = (Estimate)inAreas.EstimateOf(time);
            Assert.Equal(states[time], StateOf(alone));
            Assert.Equal(states[time], StateOf(together));
            Grids.AssertSameVoltages(alone, together);
        }

        Assert.Equal(planned, inAreas.Plans.Select(plan => plan.Plan.Snapshot));
    }

    [Theory]
    [InlineData("11", 'c')]
    [InlineData("0-", 'o')]
    [InlineData("01", 'd')]
    public async Task A_repeated_status_takes_the_nodes_and_steps_of_an_edited_case(string signs, char state)
    {
        var engine = new CountingEngine();
        await using EstimationSession<Estimate> reported = new GridModel(Closed).StartSession(
            new() { Engine = engine }
        );
        await using EstimationSession<Estimate> edited = new GridModel(state == 'c' ? Closed : Opened).StartSession();
        for (int time = 0; time < 4; time++)
        {
            Estimate expected = await edited.EstimateAsync(Readings("--", state, time));
            Estimate actual = await reported.EstimateAsync(Readings(signs, state, time));
            Assert.Equal((expected.Run.Steps, expected.Run.Messages), (actual.Run.Steps, actual.Run.Messages));
        }

        Assert.Equal(1, engine.Deployments);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task A_status_outlasts_the_loss_and_return_of_any_area(int area)
    {
        Snapshot[] series =
        [
            .. Enumerable.Range(0, 12).Select(time => new Snapshot(null, Readings(time == 0 ? "0-" : "--", 'o', time))),
        ];
        ExperimentResult result = await new Experiment(Model, series)
            .DropArea(1500, area)
            .RestoreArea(8000, area)
            .Run();
        Estimate[] estimates = [.. series.Select((_, time) => result.EstimateOf(time)).OfType<Estimate>()];
        Assert.Contains(estimates, estimate => estimate.Measurements.Any(meter => meter.Status == MeterStatus.Lost));
        Assert.All(estimates, estimate => Assert.Equal('o', StateOf(estimate)));
        Grids.AssertSameVoltages(Estimator.Estimate(Opened, Readings("--", 'o', 11)), (Estimate)result.Estimate);
    }

    [Fact]
    public async Task A_status_holds_although_its_snapshot_is_refused()
    {
        Measurement stranger = new("stranger", MeterType.ActivePower, 99, 0, 1);
        Snapshot[] series = [new(null, [.. Readings("0-", 'o', 0), stranger]), new(null, Readings("--", 'o', 1))];
        await using EstimationSession<Estimate> session = Model.StartSession();
        await Assert.ThrowsAsync<InputException>(() => session.EstimateAsync(series[0].Meters));
        Assert.Equal('o', StateOf(await session.EstimateAsync(series[1].Meters)));

        ExperimentResult inAreas = await new Experiment(Model, series).Run();
        Assert.Null(inAreas.EstimateOf(0));
        Assert.Equal('o', StateOf((Estimate)inAreas.Estimate));
    }

    [Fact]
    public async Task Snapshots_of_the_same_time_each_keep_their_own_readings()
    {
        Snapshot[] series = [new("02:30", Readings("--", 'c', 0)), new("02:30", Readings("0-", 'o', 1))];
        ExperimentResult inAreas = await new Experiment(Model, series).Run();
        Grids.AssertSameVoltages(Estimator.Estimate(Opened, Readings("--", 'o', 1)), (Estimate)inAreas.Estimate);
    }

    [Fact]
    public void A_posted_status_is_current_as_long_as_the_readings_that_it_came_with()
    {
        Measurement[] OfArea1(string signs) => [.. Readings(signs, 'o', 0).Where(meter => Model.AreaOf(meter) == 1)];
        var feed = new PostedFeed(Model, 1);
        long ReportedIn(long snapshot) => Assert.Single(feed.Take(snapshot, null).Settings).Snapshot;

        feed.Post(OfArea1("0-"));
        Assert.Equal((7, 8), (ReportedIn(7), ReportedIn(8)));
        feed.Post(OfArea1("--"));
        Assert.Equal((8, 8), (ReportedIn(9), ReportedIn(10)));
    }

    private static Measurement[] Readings(string signs, char state, int time)
    {
        List<Measurement> meters = [.. (state == 'c' ? Closed : Opened).Meters(seed: time, noise: 0.5)];
        foreach ((char sign, int bus) in signs.Zip([4, 9]).Where(end => end.First != '-'))
        {
            meters.Add(new Measurement($"s{bus}", MeterType.Status, bus, sign - '0', 0) { Branch = TieLine });
        }

        return [.. meters];
    }

    private static char StateOf(Estimate estimate)
    {
        if (estimate.Grid.Branches[TieLine - 1].InService)
        {
            return 'c';
        }

        return estimate.Findings.Any(finding => finding.Kind == FindingKind.DisputedSetting) ? 'd' : 'o';
    }

    private sealed class CountingEngine : IEngine
    {
        public int Deployments { get; private set; }

        bool IEngine.IsParallel => false;

        IDeployment IEngine.Deploy(Run run)
        {
            Deployments++;
            return ((IEngine)InlineEngine.Instance).Deploy(run);
        }
    }
}
