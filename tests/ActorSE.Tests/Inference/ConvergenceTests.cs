using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Graphs;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Inference;

public class ConvergenceTests
{
    public static TheoryData<GraphKind, Schedule, bool> Settings { get; } = Combine();

    [Theory]
    [MemberData(nameof(Settings))]
    public void Every_graph_schedule_and_inner_scheme_reaches_the_optimum(
        GraphKind graph,
        Schedule schedule,
        bool exponential
    )
    {
        Measurement[] meters = Grids.Ieee14.Meters(MeterPlan.Pmu);
        var options = new EstimatorOptions
        {
            Graph = graph,
            Schedule = schedule,
            Inner = exponential ? InnerScheme.Exponential() : InnerScheme.Threshold,
            Areas = Areas.Split(Grids.Ieee14, 3),
        };
        Estimate estimate = Estimator.Estimate(Grids.Ieee14, meters, options);
        Assert.True(estimate.Converged, estimate.Failure);
        Assert.InRange(new DenseEstimator(estimate).DistanceToOptimum, 0, 1e-8);
    }

    [Fact]
    public void The_exponential_scheme_runs_the_fourth_power_of_the_step()
    {
        var options = new EstimatorOptions
        {
            Graph = GraphKind.Scalar,
            Inner = InnerScheme.Exponential(),
            Start = StartKind.Flat,
            MaxOuter = 6,
        };
        Assert.Equal(2275, Estimator.Estimate(Grids.Ieee14, Grids.Ieee14.Meters(), options).InnerIterations);
    }

    [Fact]
    public void The_tree_is_exact_on_any_grid() => Seeded.ForSeeds(40, seed =>
        {
            Grid grid = Grids.Random(seed, 3 + (seed % 25), seed % 19);
            AssertExact(
                Estimator.Estimate(
                    grid,
                    grid.Meters((MeterPlan)(seed % 3), seed),
                    new() { Areas = Areas.Split(grid, 1 + (seed % 3)) }
                )
            );
        });

    [Fact]
    public void The_link_graph_is_exact_on_a_radial_grid() => Seeded.ForSeeds(30, seed =>
        {
            Grid grid = Grids.Random(seed, 2 + (seed % 20), 0);
            AssertExact(
                Estimator.Estimate(grid, grid.Meters((MeterPlan)(seed % 3), seed), new() { Graph = GraphKind.Link })
            );
        });

    [Fact]
    public void The_centralised_method_is_exact() => Seeded.ForSeeds(10, seed =>
        {
            Grid grid = Grids.Random(seed, 3 + (seed % 25), seed % 19);
            AssertExact(Estimator.Estimate(grid, grid.Meters(MeterPlan.Pmu, seed), new() { Method = Method.Wls }));
        });

    [Fact]
    public void A_loopy_run_that_says_converged_is_within_its_tolerance()
    {
        List<Schedule> converged = [];
        Seeded.ForSeeds(60, seed =>
        {
            Grid grid = Grids.Random(seed, 4 + (seed % 9), 1 + (seed % 5));
            var options = new EstimatorOptions
            {
                Graph = seed % 4 == 0 ? GraphKind.Scalar : GraphKind.Link,
                Schedule = (Schedule)(seed / 4 % 2),
                Tolerance = Math.Pow(10, -3 - (seed % 5)),
                MaxInner = 20 << (seed % 7),
                MaxOuter = 15,
            };
            if (ConvergesHonestly(grid, grid.Meters((MeterPlan)(seed % 3), seed), options))
            {
                converged.Add(options.Schedule);
            }
        });

        // The limits on rounds are tight, so that both outcomes are common.
        Assert.InRange(converged.Count, 20, 50);
        Assert.Equal(Enum.GetValues<Schedule>(), converged.Distinct().Order());
    }

    // On the random grids above, the scalar graph is too slow ever to say converged.
    [Theory]
    [InlineData(Schedule.Sync, 1e-3)]
    [InlineData(Schedule.Sync, 1e-6)]
    [InlineData(Schedule.Async, 1e-3)]
    [InlineData(Schedule.Async, 1e-6)]
    public void A_scalar_run_converges_to_its_tolerance_only_with_enough_rounds(Schedule schedule, double tolerance)
    {
        Measurement[] meters = Grids.Ieee14.Meters(MeterPlan.Pmu);
        var options = new EstimatorOptions
        {
            Graph = GraphKind.Scalar,
            Schedule = schedule,
            Tolerance = tolerance,
            MaxOuter = 15,
        };
        Assert.False(ConvergesHonestly(Grids.Ieee14, meters, options with { MaxInner = 5 }));
        Assert.True(ConvergesHonestly(Grids.Ieee14, meters, options with { MaxInner = 2000 }));
    }

    [Fact]
    public void A_stall_is_not_mistaken_for_convergence()
    {
        // Across so small a reactance, scalar messages grow so sure of each other that they hardly move.
        Grid grid = new(
            100,
            Grids.Ieee14.Buses,
            Grids.Ieee14.Branches.Select(
                (branch, k) => k == 6 ? branch with { Resistance = 0, Reactance = 1e-7 } : branch
            ),
            Grids.Ieee14.Generators
        );
        Estimate estimate = Estimator.Estimate(
            grid,
            grid.Meters(),
            new()
            {
                Graph = GraphKind.Scalar,
                Tolerance = 1e-4,
                MaxInner = 1000,
                MaxOuter = 12,
            }
        );
        Assert.False(estimate.Converged);
        Assert.InRange(estimate.Run.Trace[^1].Checkpoint.Progress.StepSize, 0, 1e-4);
    }

    [Theory]
    [InlineData(GraphKind.Link)]
    [InlineData(GraphKind.Scalar)]
    public void Damping_changes_the_path_and_not_the_answer(GraphKind graph)
    {
        Measurement[] meters = Grids.Ieee14.Meters(MeterPlan.Pmu);
        Estimate Run(int seed) =>
            Estimator.Estimate(
                Grids.Ieee14,
                meters,
                new()
                {
                    Graph = graph,
                    Damping = new(0.6, 0.5),
                    Seed = seed,
                }
            );
        Assert.NotEqual(
            Run(1).Run.Trace[2].Checkpoint.Progress.StepSize,
            Run(2).Run.Trace[2].Checkpoint.Progress.StepSize
        );
        Grids.AssertSameVoltages(Estimator.Estimate(Grids.Ieee14, meters), Run(2));
    }

    [Theory]
    [InlineData(GraphKind.Link, 14, 20)]
    [InlineData(GraphKind.Scalar, 82 + 1 + 28, 28)]
    public void A_graph_has_the_nodes_of_its_paper(GraphKind kind, int factors, int variables)
    {
        var formulation = new Formulation(Grids.Ieee14, Reading.From(Grids.Ieee14, Grids.Ieee14.Meters()), new());
        var nodes = FactorGraph.Build(formulation.Problem, kind).Nodes;
        Assert.Equal((factors, variables), (nodes.Count(node => node.IsFactor), nodes.Count(node => !node.IsFactor)));
    }

    // Checks that a run is either within its tolerance or says what to try, and returns which.
    private static bool ConvergesHonestly(Grid grid, Measurement[] meters, EstimatorOptions options)
    {
        Estimate estimate = Estimator.Estimate(grid, meters, options);
        if (estimate.Converged)
        {
            Grids.AssertSameVoltages(Estimator.Estimate(grid, meters), estimate, options.Tolerance);
        }
        else
        {
            Assert.Empty(estimate.Buses);
            Assert.Contains("--graph tree", estimate.Failure);
        }

        return estimate.Converged;
    }

    private static void AssertExact(Estimate estimate)
    {
        Assert.True(estimate.Converged, estimate.Failure);
        var dense = new DenseEstimator(estimate);
        Assert.InRange(dense.DistanceToOptimum, 0, 1e-8);
        Assert.Equal(dense.Residuals * dense.Residuals, estimate.Wrss, 1e-6);
        Assert.Equal(estimate.Grid.Buses.Count, estimate.Buses.Count);
        foreach ((int index, BusEstimate bus) in estimate.Buses.Index())
        {
            Assert.Equal(
                dense.Deviation(2 * index),
                double.DegreesToRadians(bus.AngleDeviation),
                1e-4 * dense.Deviation(2 * index)
            );
            Assert.Equal(1, bus.MagnitudeDeviation / dense.Deviation((2 * index) + 1), 1e-4);
        }

        Assert.Equal(estimate.Grid.Branches.Count, estimate.Branches.Count);
        foreach (BranchEstimate branch in estimate.Branches)
        {
            var flow = new Measurement("", MeterType.ReactivePower, estimate.Grid.Branches[branch.Number - 1].To, 0, 1)
            {
                Branch = branch.Number,
            };
            Assert.Equal(dense.Read(flow, dense.State), branch.ToEnd.Reactive, 1e-8);
            Assert.Equal(1, branch.ToEnd.ReactiveDeviation / dense.DeviationOf(flow), 1e-4);
        }

        var redundant = estimate.Measurements.Index().Where(entry => !double.IsNaN(entry.Item.NormalizedResidual));
        Assert.NotEmpty(redundant);
        foreach ((int row, MeasurementEstimate fit) in redundant)
        {
            double share = 1 - Math.Pow(dense.DeviationOf(fit.Measurement) / fit.Measurement.Sigma, 2);
            Assert.Equal(Math.Abs(dense.Residuals[row]) / Math.Sqrt(share), fit.NormalizedResidual, 1e-2);
        }
    }

    private static TheoryData<GraphKind, Schedule, bool> Combine()
    {
        TheoryData<GraphKind, Schedule, bool> data = [];
        foreach (GraphKind graph in (GraphKind[])[GraphKind.Tree, GraphKind.Area, GraphKind.Link, GraphKind.Scalar])
        {
            foreach (Schedule schedule in Enum.GetValues<Schedule>())
            {
                data.Add(graph, schedule, false);
                data.Add(graph, schedule, true);
            }
        }

        return data;
    }
}
