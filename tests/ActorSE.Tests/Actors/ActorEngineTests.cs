using ActorSE.Actors;
using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Actors;

public class ActorEngineTests
{
    private static readonly Measurement[] Meters = Grids.Ieee14.Meters(MeterPlan.Pmu);

    [Theory]
    [InlineData(GraphKind.Tree, null)]
    [InlineData(GraphKind.Area, null)]
    [InlineData(GraphKind.Link, 1)]
    [InlineData(GraphKind.Link, 4)]
    [InlineData(GraphKind.Scalar, null)]
    public async Task Both_engines_give_the_same_synchronous_iterates_bit_for_bit(GraphKind graph, int? threads)
    {
        var options = new EstimatorOptions
        {
            Graph = graph,
            Seed = 7,
            Damping = new(0.6, 0.5),
            Areas = Areas.Split(Grids.Ieee14, 3),
        };
        await using var actors = new ActorEngine(threads);
        Estimate onActors = await new SessionOptions { Engine = actors, TracesError = true }.EstimateAsync(
            Grids.Ieee14,
            Meters,
            options,
            default
        );
        Estimate inline = await new SessionOptions { TracesError = true }.EstimateAsync(
            Grids.Ieee14,
            Meters,
            options,
            default
        );
        Assert.True(inline.Converged);
        AssertSameIterates(inline, onActors);
        Assert.Equal(inline.Buses, onActors.Buses);
        Assert.Equal((inline.Wrss, inline.Messages), (onActors.Wrss, onActors.Messages));
    }

    [Theory]
    [InlineData(GraphKind.Tree)]
    [InlineData(GraphKind.Area)]
    [InlineData(GraphKind.Link)]
    [InlineData(GraphKind.Scalar)]
    public async Task Nodes_shared_among_threads_give_the_iterates_of_one_thread(GraphKind graph)
    {
        Grid grid = Grids.ThreeArea;
        Measurement[] meters = grid.Meters(MeterPlan.Pmu);
        var options = new EstimatorOptions
        {
            Graph = graph,
            Areas = Areas.Split(grid, 3),
            MaxInner = 300,
            MaxOuter = 8,
        };
        Problem problem = new Formulation(grid, Reading.From(grid, meters), options.Resolved()).Problem;
        int[] threadOf = Sharing.Of(new Run(problem, FactorGraph.Build(problem, graph), options), threads: 64);
        Assert.Equal([0, 1, 2], threadOf.Distinct().Order());

        await using var actors = new ActorEngine(threads: 3);
        Estimate shared = await new SessionOptions { Engine = actors, TracesError = true }.EstimateAsync(
            grid,
            meters,
            options,
            default
        );
        Estimate inline = await new SessionOptions { TracesError = true }.EstimateAsync(grid, meters, options, default);
        Assert.True(inline.Run.Trace.Count > 3);
        AssertSameIterates(inline, shared);
    }

    [Theory]
    [InlineData(GraphKind.Tree)]
    [InlineData(GraphKind.Area)]
    [InlineData(GraphKind.Link)]
    [InlineData(GraphKind.Scalar)]
    public async Task Asynchronous_actors_reach_the_optimum(GraphKind graph) =>
        Grids.AssertSameVoltages(
            Estimator.Estimate(Grids.Ieee14, Meters),
            await ActorEstimator.EstimateAsync(
                Grids.Ieee14,
                Meters,
                new()
                {
                    Graph = graph,
                    Schedule = Schedule.Async,
                    Areas = Areas.Split(Grids.Ieee14, 3),
                }
            )
        );

    [Fact]
    public async Task Cancelling_stops_a_run_and_leaves_the_engine_usable()
    {
        await using var engine = new ActorEngine();
        using var cancel = new CancellationTokenSource();
        var cancelling = new SessionOptions { Engine = engine, OnProgress = _ => cancel.Cancel() };
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            cancelling.EstimateAsync(Grids.Ieee14, Meters, new() { Graph = GraphKind.Scalar }, cancel.Token)
        );
        Assert.True(
            (await new SessionOptions { Engine = engine }.EstimateAsync(Grids.Ieee14, Meters, new(), default)).Converged
        );
    }

    [Fact]
    public async Task A_node_that_throws_fails_the_run_and_does_not_hang_it()
    {
        var problem = new Problem
        {
            Offsets = [0, 1],
            Start = [0],
            Terms = [new BrokenTerm()],
            AreaOf = [0],
        };
        await using var engine = new ActorEngine();
        await using IDeployment nodes = ((IEngine)engine).Deploy(
            new Run(problem, FactorGraph.Build(problem, GraphKind.Tree), new())
        );
        await Assert.ThrowsAsync<DivideByZeroException>(() =>
            nodes.SolveAsync(new Begin(problem, new Recorder()), default)
        );
    }

    // A trace keeps no states, but each report's cost, step and distance from the optimum follow from them.
    private static void AssertSameIterates(Estimate expected, Estimate actual)
    {
        Assert.Contains(expected.Run.Trace, point => point.Error > 0);
        Assert.Equal(expected.Run.Trace.Select(point => point.Error), actual.Run.Trace.Select(point => point.Error));
        Assert.Equal(
            expected.Run.Trace.Select(point => point.Checkpoint.Progress),
            actual.Run.Trace.Select(point => point.Checkpoint.Progress)
        );
    }

    private sealed class BrokenTerm() : Term([0])
    {
        public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows) =>
            throw new DivideByZeroException();

        public override IEnumerable<SingleRow> Split() => [];
    }
}
