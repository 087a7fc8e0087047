using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Synthesis;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Power;

public class RecoveryTests
{
    [Fact]
    public void The_power_flow_of_the_awkward_grid_balances_every_load()
    {
        Estimate flow = PowerFlow.Solve(Grids.Awkward);
        var dense = new DenseEstimator(Estimator.Estimate(Grids.Awkward, Grids.Awkward.Meters(noise: 0)));
        double[] state = [.. flow.Buses.SelectMany(bus => new[] { double.DegreesToRadians(bus.Angle), bus.Magnitude })];
        foreach (Bus bus in Grids.Awkward.Buses.Where(bus => bus.Type == BusType.Load))
        {
            Assert.Equal(-bus.ActiveLoad, dense.Read(new("", MeterType.ActivePower, bus.Number, 0, 1), state), 1e-8);
            Assert.Equal(
                -bus.ReactiveLoad,
                dense.Read(new("", MeterType.ReactivePower, bus.Number, 0, 1), state),
                1e-8
            );
        }

        Assert.Equal(22, flow.Bus(7).ActiveInjection, 1e-8);
        Assert.Equal(1.02, flow.Bus(7).Magnitude, 1e-10);
    }

    [Theory]
    [InlineData("vm va")]
    [InlineData("vm p q")]
    [InlineData("vm p-from q-from")]
    [InlineData("vm p-to q-to")]
    [InlineData("vm va im-from ia-from")]
    [InlineData("vm va im-to ia-to")]
    [InlineData("vm p q im-from im-to")]
    [InlineData("vm p q ia-from")]
    public void Perfect_meters_of_each_kind_give_back_the_power_flow(string kinds)
    {
        Grid grid = Grids.Awkward;
        var dense = new DenseEstimator(Estimator.Estimate(grid, grid.Meters(noise: 0)));
        List<Measurement> meters = [];
        foreach (string[] kind in kinds.Split(' ').Select(kind => kind.Split('-')))
        {
            var type = (MeterType)Array.IndexOf(["vm", "va", "p", "q", "im", "ia"], kind[0]);
            bool onlyAtReferences = kind[0] is "vm" or "va" && kinds != "vm va";
            meters.AddRange(
                kind.Length == 1
                    ? grid
                        .Buses.Where(bus => !onlyAtReferences || bus.Type == BusType.Reference)
                        .Select(bus => new Measurement("", type, bus.Number, 0, 0.1))
                    : grid.Branches.Select(
                        (branch, k) =>
                            new Measurement("", type, kind[1] == "from" ? branch.From : branch.To, 0, 0.1)
                            {
                                Branch = k + 1,
                            }
                    )
            );
        }

        Grids.AssertSameVoltages(
            PowerFlow.Solve(grid),
            Estimator.Estimate(grid, [.. meters.Select(meter => meter with { Value = dense.Read(meter, dense.State) })])
        );
    }

    [Theory]
    [InlineData(StartKind.Flat)]
    [InlineData(StartKind.Case)]
    public void Every_start_leads_to_the_same_answer(StartKind start)
    {
        Measurement[] meters = Grids.ThreeArea.Meters(MeterPlan.Pmu);
        Grids.AssertSameVoltages(
            Estimator.Estimate(Grids.ThreeArea, meters),
            Estimator.Estimate(Grids.ThreeArea, meters, new() { Start = start })
        );
    }

    [Fact]
    public void The_slack_rule_holds_the_reference_bus_despite_phasors()
    {
        Measurement[] meters = Grids.Awkward.Meters(MeterPlan.Pmu);
        Estimate held = Estimator.Estimate(Grids.Awkward, meters, new() { Reference = ReferenceRule.Slack });
        Assert.Equal([5, 80], held.ReferenceBuses);
        Assert.Equal(10, held.Bus(5).Angle, 1e-9);
        Assert.InRange(new DenseEstimator(held).DistanceToOptimum, 0, 1e-8);
        Assert.Empty(Estimator.Estimate(Grids.Awkward, meters).ReferenceBuses);
    }

    [Theory]
    [InlineData(GraphKind.Link, PowerModel.Ac)]
    [InlineData(GraphKind.Link, PowerModel.Dc)]
    [InlineData(GraphKind.Area, PowerModel.Ac)]
    [InlineData(GraphKind.Scalar, PowerModel.Dc)]
    public void A_power_flow_runs_on_graphs_with_loops(GraphKind graph, PowerModel model) =>
        Grids.AssertSameVoltages(
            PowerFlow.Solve(Grids.Ieee14, new() { Model = model }),
            PowerFlow.Solve(
                Grids.Ieee14,
                new()
                {
                    Model = model,
                    Graph = graph,
                    Areas = Areas.Split(Grids.Ieee14, 3),
                }
            )
        );

    [Fact]
    public void An_overloaded_grid_has_no_power_flow_and_says_so()
    {
        Grid grid = new(
            100,
            Grids.Ieee14.Buses.Select(bus => bus with { ActiveLoad = 10 * bus.ActiveLoad }),
            Grids.Ieee14.Branches,
            Grids.Ieee14.Generators
        );
        Assert.Contains("more than the grid can carry", PowerFlow.Solve(grid).Failure);
    }

    [Theory]
    [InlineData(8, 1)]
    [InlineData(121, 3)]
    [InlineData(3000, 7)]
    public void A_generated_grid_is_connected_and_solves_to_plausible_voltages(int buses, int areas)
    {
        Grid grid = GridGenerator.Generate(buses, areas, seed: buses);
        Assert.Equal(
            (buses, areas, 1),
            (grid.Buses.Count, Areas.FromCase(grid).Numbers.Count, grid.Topology.IslandOf.Distinct().Count())
        );
        Estimate flow = PowerFlow.Solve(grid);
        Assert.True(flow.Converged);
        Assert.All(flow.Buses, bus => Assert.InRange(bus.Magnitude, 0.93, 1.07));
    }

    [Fact]
    public void The_bundled_synthetic_grid_is_what_the_generator_makes()
    {
        Grid made = GridGenerator.Generate(120, 3, seed: 1),
            bundled = Matpower.Read(Paths.Case("three-area.m"));
        Assert.Equal(made.Buses, bundled.Buses);
        Assert.Equal(made.Branches, bundled.Branches);
    }
}
