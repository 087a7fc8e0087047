using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Inference;

public class AreaTests
{
    [Fact]
    public void A_split_has_just_that_many_areas_and_each_is_connected() => Seeded.ForSeeds(60, seed =>
        {
            Grid grid = Grids.Random(seed, 2 + (seed % 70), seed % 31);
            int count = 1 + (seed % Math.Min(grid.Buses.Count, 12));
            var areas = Areas.Split(grid, count);
            Assert.Equal(Enumerable.Range(1, count), areas.Numbers);
            Assert.Equal(count, Pieces(grid, areas));
        });

    [Fact]
    public void Islands_are_shared_out_whole_where_they_can_be()
    {
        Assert.Equal(
            [1, 1, 1, 1, 1, 1, 1, 1, 1],
            Grids.Awkward.Buses.Select(bus => Areas.Split(Grids.Awkward, 1).Of(bus.Number))
        );
        Assert.Equal(3, Pieces(Grids.Awkward, Areas.Split(Grids.Awkward, 3)));
        Assert.Equal(9, Areas.Split(Grids.Awkward, 9).Numbers.Count);
    }

    [DataTheory]
    [InlineData("case118", 3, 14)]
    [InlineData("case300", 8, 45)]
    [InlineData("case2869pegase", 16, 220)]
    [InlineData("case9241pegase", 4, 120)]
    public void A_split_of_a_real_grid_is_balanced_with_few_ties(string name, int count, int mostTies)
    {
        Grid grid = Matpower.Read(Paths.Data("matpower", name + ".m"));
        var areas = Areas.Split(grid, count);
        Assert.Equal(count, Pieces(grid, areas));
        Assert.All(areas.IndexOfBus.CountBy(area => area), area =>
            Assert.InRange(area.Value * count / (double)grid.Buses.Count, 0.7, 1.3)
        );
        Assert.InRange(grid.Branches.Count(branch => areas.Of(branch.From) != areas.Of(branch.To)), 1, mostTies);
    }

    [Theory]
    [InlineData(ActorSE.Inference.GraphKind.Tree)]
    [InlineData(ActorSE.Inference.GraphKind.Area)]
    public void Meters_stay_in_their_area_and_only_border_buses_cross(ActorSE.Inference.GraphKind kind)
    {
        Grid grid = Grids.ThreeArea;
        var areas = Areas.FromCase(grid);
        var problem = new Formulation(grid, Reading.From(grid, grid.Meters()), new() { Areas = areas }).Problem;
        var run = new Run(problem, FactorGraph.Build(problem, kind), new() { Graph = kind });
        int border = grid
            .Branches.Where(branch => areas.Of(branch.From) != areas.Of(branch.To))
            .SelectMany(branch => new[] { branch.From, branch.To })
            .Distinct()
            .Count();
        Assert.Equal(problem.Terms.Length, run.Graph.Nodes.Sum(node => node.Terms.Length));
        Assert.All(run.Graph.Nodes, node =>
            Assert.All(node.Terms, term => Assert.Equal(node.Area, areas.IndexOfBus[problem.Terms[term].Home]))
        );

        // Every interior bus is eliminated at home, so none is left to be in a message that leaves.
        int abroad = run
            .Graph.Nodes.SelectMany(node =>
                (node.Variables ?? []).Where(variable => areas.IndexOfBus[variable / 2] != node.Area)
            )
            .Select(variable => variable / 2)
            .Count(bus => grid.Topology.Neighbours[bus].All(other => areas.IndexOfBus[other] == areas.IndexOfBus[bus]));
        Assert.Equal(0, abroad);

        Node[] nodes = [.. Enumerable.Range(0, run.AddressCount).Select(run.Create)];
        var post = new WatchingPost(run);
        var recorder = new Recorder();
        post.Queue.Enqueue((run.CoordinatorAddress, new Begin(problem, recorder)));
        while (post.Queue.TryDequeue(out var next))
        {
            post.Sender = next.Address;
            nodes[next.Address].Receive(next.Message, post);
        }

        Assert.Null(recorder.Solution.Failure);
        Assert.InRange(post.LargestCrossing, 1, 2 * border * ((2 * border) + 2));
    }

    [Fact]
    public void An_areas_description_tells_nothing_of_a_reading_but_a_phasors_rough_angle()
    {
        int[] Placement(int seed)
        {
            var simulator = new MeterSimulator(Grids.Ieee14, PowerModel.Ac, 1);
            GridState truth = MeterSimulator.Truth(Grids.Ieee14, PowerModel.Ac);
            IAreaEstimator area = new GridModel(Grids.Ieee14).CreateArea(0);
            area.Load(simulator.Read(simulator.Place(MeterPlan.Pmu, truth), truth, seed, noise: 5));
            return area.DescribeMeters(new Trial([], TrialMode.Requested));
        }

        Assert.NotEmpty(Placement(1));
        Assert.Equal(Placement(1), Placement(2));
    }

    private static int Pieces(Grid grid, Areas areas) =>
        new Grid(100, grid.Buses, grid.Branches.Where(branch => areas.Of(branch.From) == areas.Of(branch.To)))
            .Topology.IslandOf.Distinct()
            .Count();

    private sealed class WatchingPost(Run run) : IPost
    {
        public Queue<(int Address, Message Message)> Queue { get; } = [];

        public int Sender { get; set; }

        public int LargestCrossing { get; private set; }

        public void Send(int address, Message message)
        {
            if (message is Belief belief && run.AreaOf(Sender) != run.AreaOf(address))
            {
                LargestCrossing = Math.Max(LargestCrossing, belief.Length);
            }

            Queue.Enqueue((address, message));
        }

        public void WakeLater() => Send(Sender, Wake.Instance);
    }
}
