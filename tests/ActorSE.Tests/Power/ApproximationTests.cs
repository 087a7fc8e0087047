using ActorSE.Actors;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;
using ActorSE.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Tests.Power;

public class ApproximationTests
{
    private static readonly EstimatorOptions Flow = new() { Model = PowerModel.Dc, Graph = GraphKind.Flow };

    [Theory]
    [InlineData(MeterPlan.Full)]
    [InlineData(MeterPlan.Pmu)]
    [InlineData(MeterPlan.Random)]
    internal void AC_BP_is_near_the_optimum_at_low_noise(MeterPlan plan)
    {
        Measurement[] meters =
        [
            .. Grids.Ieee14.Meters(plan, noise: 0.01).Select(meter => meter with { Sigma = meter.Sigma / 100 }),
        ];
        Estimate optimum = Estimator.Estimate(Grids.Ieee14, meters);
        var prior = optimum.Buses.ToDictionary(
            bus => bus.Number,
            bus => new Voltage(1.002 * bus.Magnitude, 1.02 * bus.Angle)
        );
        Estimate native = Estimator.Estimate(
            Grids.Ieee14,
            meters,
            new() { Method = Method.AcBp, StartVoltages = prior }
        );
        Grids.AssertSameVoltages(optimum, native, 1e-6);
        Assert.InRange(native.Wrss / optimum.Wrss, 1, 1.001);
        Assert.Equal((true, GraphKind.Scalar), (native.IsApproximate, native.Options.Graph));
    }

    [Fact]
    public async Task AC_BP_runs_on_actors_and_is_not_the_optimum_at_high_noise()
    {
        Measurement[] meters =
        [
            .. Grids.Ieee14.Meters(MeterPlan.Random, noise: 3).Select(meter => meter with { Sigma = 3 * meter.Sigma }),
        ];
        Estimate native = await ActorEstimator.EstimateAsync(Grids.Ieee14, meters, new() { Method = Method.AcBp });
        Assert.InRange(native.Wrss / Estimator.Estimate(Grids.Ieee14, meters).Wrss, 1 + 1e-7, 1.1);
        Assert.Contains(native.Warnings, warning => warning.Contains("approximate", StringComparison.Ordinal));
    }

    [Fact]
    public void Each_kind_of_meter_is_solved_for_each_of_its_variables()
    {
        Grid grid = Grids.Random(3, 8, 4);
        GridState truth = MeterSimulator.Truth(grid, PowerModel.Ac);
        Reading[] meters =
        [
            .. new MeterSimulator(grid, PowerModel.Ac, 1)
                .Place(MeterPlan.Full, truth)
                .SelectMany(meter =>
                    meter is { End: >= 0, Type: MeterType.ActivePower }
                        ? [meter, meter with { Type = MeterType.CurrentMagnitude }]
                        : new[] { meter }
                )
                .Select(meter => meter with { Value = truth.Read(meter) }),
        ];
        Problem problem = new Formulation(grid, meters, new()).Problem;
        int solved = 0;
        foreach (SingleRow row in problem.Terms.SelectMany(term => term.Split()).Where(row => row.Columns.Length > 1))
        {
            double[] state = [.. problem.VariablesOf(row.Term.Sites).Select(variable => truth.Values[variable])];
            foreach (
                var (column, root) in row
                    .Columns.Select(column => (column, row.Term.Invert(column, state, state[column] + 1e-5, 0)))
                    .Where(found => !double.IsNaN(found.Item2))
            )
            {
                Assert.Equal(state[column], root, 1e-8);
                solved++;
            }
        }

        Assert.True(solved > 4 * 3 * grid.Branches.Count);
    }

    [Fact]
    public void The_flow_graph_is_exact_on_a_radial_grid() => Seeded.ForSeeds(10, seed =>
        {
            Grid grid = Grids.Random(seed, 20, 0);
            Measurement[] meters = grid.Meters(MeterPlan.Sparse, seed, model: PowerModel.Dc);
            Estimate exact = Estimator.Estimate(grid, meters, Flow with { Graph = GraphKind.Tree }),
                flows = Estimator.Estimate(grid, meters, Flow);
            Grids.AssertSameVoltages(exact, flows);
            Assert.All(exact.Branches.Zip(flows.Branches), pair =>
                Assert.Equal(1, pair.Second.ToEnd.ActiveDeviation / pair.First.ToEnd.ActiveDeviation, 1e-4)
            );
            Assert.Equal(
                (exact.DegreesOfFreedom, Math.Round(exact.Wrss, 6)),
                (flows.DegreesOfFreedom, Math.Round(flows.Wrss, 6))
            );
        });

    [Fact]
    public async Task With_loops_it_is_the_least_squares_fit_of_flows_alone()
    {
        Grid grid = Grids.Ieee14;
        Measurement[] meters = grid.Meters(model: PowerModel.Dc);
        Matrix<double> rows = Matrix<double>.Build.Dense(meters.Length, grid.Branches.Count, (row, k) => (
                meters[row].Branch ?? k + 1
            )
            != k + 1
                ? 0
            : grid.Branches[k].From == meters[row].Bus ? 1
            : grid.Branches[k].To == meters[row].Bus ? -1
            : 0);
        Vector<double> expected = rows.QR()
            .Solve(Vector<double>.Build.DenseOfEnumerable(meters.Select(meter => meter.Value)));
        var areas = new PowerExperiment(
            grid,
            meters,
            Flow with
            {
                Areas = Areas.Split(grid, 3),
            },
            new Faults { BetweenAreas = new(10, 5, 0.1) }
        );
        foreach (
            Estimate estimate in new[]
            {
                Estimator.Estimate(grid, meters, Flow),
                (await areas.Simulate(tracesValues: true)).Estimate,
            }
        )
        {
            Assert.All(estimate.Branches, branch =>
                Assert.Equal(expected[branch.Number - 1], branch.FromEnd.Active, 1e-5)
            );
            Assert.True(estimate.IsApproximate);
        }
    }

    [Fact]
    public async Task The_flow_graph_outlives_an_area_and_names_exact_values_that_disagree()
    {
        Measurement[] meters = Grids.Ieee14.Meters(model: PowerModel.Dc);
        var areas = new PowerExperiment(
            Grids.Ieee14,
            meters,
            Flow with
            {
                Areas = Areas.Split(Grids.Ieee14, 3),
            },
            new Faults()
        );
        Assert.Null((await areas.With(Experiments.At(0, FaultKind.DropArea, 0)).Simulate()).Estimate.Failure);
        Assert.Contains(
            "contradict",
            Estimator
                .Estimate(
                    Grids.Ieee14,
                    [.. meters.Select(meter => meter with { Sigma = 0 })],
                    Flow with
                    {
                        MaxOuter = 3,
                        Tolerance = 1e-4,
                    }
                )
                .Failure,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_loop_without_a_flow_meter_is_flagged()
    {
        Estimate estimate = Estimator.Estimate(
            Grids.Ieee14,
            [.. Grids.Ieee14.Meters(model: PowerModel.Dc).Where(meter => meter.Branch is null)],
            Flow
        );
        Assert.Equal(
            [14],
            estimate.Branches.Where(branch => double.IsFinite(branch.FromEnd.Active)).Select(branch => branch.Number)
        );
        Assert.Contains(estimate.Warnings, warning =>
            warning.Contains("needs a flow meter in every loop", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData(PowerModel.Ac, 1.1)]
    [InlineData(PowerModel.Ac, 2)]
    [InlineData(PowerModel.Dc, 1.1)]
    [InlineData(PowerModel.Dc, 3)]
    public void A_random_plan_is_observable_and_has_its_redundancy(PowerModel model, double redundancy) =>
        Seeded.ForSeeds(8, seed =>
        {
            Grid grid = Grids.ThreeArea;
            List<Reading> meters = RandomPlacement.Draw(
                grid,
                model,
                MeterSimulator.Truth(grid, model),
                redundancy,
                seed
            );
            Assert.Equal(Math.Round(redundancy * ((model.Dimension() * 120) - 1)), meters.Distinct().Count());
            Assert.DoesNotContain(
                false,
                new Formulation(grid, [.. meters], new() { Model = model }).Observability.IsKnown
            );
        });
}
