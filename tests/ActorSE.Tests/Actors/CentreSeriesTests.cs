using ActorSE.Actors;
using ActorSE.Actors.Centres;
using ActorSE.Actors.Simulation;
using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Centres;
using ActorSE.Tests.Support;
using Akka.Actor;

namespace ActorSE.Tests.Actors;

/// <summary>Control centres that take snapshot after snapshot, in virtual time, on a network that loses and reorders their letters.</summary>
public class CentreSeriesTests
{
    private const int Snapshots = 12;

    private static readonly Grid Grid = Grids.Random(3, 40, 15);
    private static readonly Areas Areas = Areas.Split(Grid, 3);

    [Theory]
    [InlineData(Schedule.Sync)]
    [InlineData(Schedule.Async)]
    public async Task Nodes_serve_on_until_a_meter_changes_and_every_snapshot_is_the_optimum(Schedule schedule)
    {
        Measurement[][] meters =
        [
            .. Enumerable
                .Range(0, Snapshots + 2)
                .Select(snapshot => Grid.Meters(seed: snapshot)[(snapshot < 6 ? 0 : 1)..]),
        ];
        Estimate[] optima =
        [
            .. meters.Select(snapshot => Estimator.Estimate(Grid, snapshot, new() { Method = Method.Wls })),
        ];
        for (int seed = 0; seed < 10; seed++)
        {
            var published = await Run(
                Grid,
                new() { Areas = Areas, Schedule = schedule },
                snapshot => meters[snapshot],
                seed
            );
            foreach (var area in published.GroupBy(entry => entry.Area))
            {
                // A result that was lost on its way is given up once a new plan has overtaken it. That can happen once for each plan.
                int[] taken =
                [
                    .. area.Select(entry => (int)entry.Plan.Snapshot).Where(snapshot => snapshot < Snapshots),
                ];
                Assert.Equal(taken.Distinct().Order(), taken);
                Assert.InRange(taken.Length, Snapshots - 2, Snapshots);
                Assert.Equal(2, area.DistinctBy(entry => entry.Plan.Id).Count());
            }

            Assert.All(published, entry => AssertState(optima[entry.Plan.Snapshot], entry.Solution));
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
        Measurement[] At(long snapshot) =>
            [
                .. grid.Meters(seed: (int)snapshot),
                new("v", MeterType.VoltageAngle, 1, 0, 0.05),
                new("i", MeterType.CurrentMagnitude, 2, 0.0001, 0.002) { Branch = 2 },
                new("a", MeterType.CurrentAngle, 2, 47 * snapshot, 0.2) { Branch = 2 },
            ];
        var published = await Run(grid, new() { Areas = Areas.From(grid, bus => bus.Number / 2) }, At, seed: 1);
        Assert.Contains(published, entry => entry.Plan.IsLenient);
        Assert.All(published, entry => Assert.Null(entry.Solution.Failure));
        Assert.All(published.Where(entry => entry.Plan.IsLenient), entry =>
            AssertState(Estimator.Estimate(grid, At(entry.Plan.Snapshot)), entry.Solution)
        );
    }

    private static void AssertState(Estimate expected, Solution actual) => Assert.All(expected.Buses.Index(), bus =>
        {
            Assert.Equal(double.DegreesToRadians(bus.Item.Angle), actual.State[2 * bus.Index], 1e-7);
            Assert.Equal(bus.Item.Magnitude, actual.State[(2 * bus.Index) + 1], 1e-7);
        });

    private static async Task<List<(int Area, Plan Plan, Solution Solution)>> Run(
        Grid grid,
        EstimatorOptions options,
        Func<long, Measurement[]> meters,
        int seed
    )
    {
        int count = options.Areas.Numbers.Count;
        var clock = new VirtualClock();
        List<(int Area, Plan Plan, Solution Solution)> published = [];
        var areas = new Area[count];
        void Live(IActorRefFactory parent)
        {
            foreach (int area in Enumerable.Range(0, count))
            {
                var rough = new LinkFaults
                {
                    DelayMs = 5,
                    JitterMs = 20,
                    Loss = 0.2,
                    Duplicate = 0.1,
                };
                var conditions = new AreaConditions([
                    .. Enumerable.Range(0, count).Select(to => to == area ? LinkFaults.None : rough),
                ])
                {
                    Seed = seed,
                };
                areas[area] = new Area(
                    clock,
                    new CentreSettings(area, count, area + 1, 100, 5000) { IntervalMs = 0 },
                    options.Areas.IndexOfBus,
                    conditions,
                    areas,
                    published
                );
                var feed = new Feed(snapshot =>
                    [.. meters(snapshot).Where(meter => options.Areas.IndexOfBus[grid.IndexOf(meter.Bus)] == area)]
                );
                areas[area].Start(parent, new PowerAreaModel(grid, options, area, feed), InlineDispatcher.Id);
            }

            while (published.Count(entry => entry.Plan.Snapshot == Snapshots - 1) < count)
            {
                Assert.InRange(clock.Now, 0, 1e6);
                Assert.All(areas, area => Assert.Null(area.Failure));
                clock.Step();
            }
        }

        using ActorSystem system = ActorSystems.Create(InlineDispatcher.Hocon);
        Assert.Null(
            (
                await system
                    .ActorOf(ActorProps.Of(() => new Parent()))
                    .Ask<Tuple<Exception>>((Action<IActorRefFactory>)Live)
            ).Item1
        );
        return published;
    }

    private sealed class Parent : UntypedActor
    {
        protected override void OnReceive(object message) =>
            Sender.Tell(Tuple.Create(Record.Exception(() => ((Action<IActorRefFactory>)message)(Context))));
    }

    private sealed class Feed(Func<long, Measurement[]> meters) : IMeterFeed
    {
        public string LabelOf(long snapshot) => null;

        public IReadOnlyList<Measurement> Take(long snapshot, string label) => meters(snapshot);
    }

    private sealed class Area(
        VirtualClock clock,
        CentreSettings settings,
        int[] areaOf,
        AreaConditions conditions,
        Area[] all,
        List<(int, Plan, Solution)> published
    ) : CentreEnvironment(clock, settings, areaOf, conditions)
    {
        public Exception Failure { get; private set; }

        public override string DispatcherFor(Run run) => InlineDispatcher.Id;

        public override void Published(Plan plan, Solution solution) => published.Add((Settings.Area, plan, solution));

        public override void Failed(Exception failure) => Failure = failure;

        public override void Checked(Plan plan, Checkpoint checkpoint) { }

        protected override void Planned(Plan plan) { }

        protected override void Count(int to, Packet packet, bool isLost) { }

        protected override void Send(double at, int to, Packet packet) =>
            Clock.Tell(at, all[to].Centre, VirtualArea.CopyOf(packet));
    }
}
