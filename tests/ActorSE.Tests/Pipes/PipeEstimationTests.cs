using ActorSE.Estimation.Centres;
using ActorSE.Formats.Pipes;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;
using ActorSE.Pipes;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Pipes;

public class PipeEstimationTests
{
    [Theory]
    [InlineData("gas")]
    [InlineData("water")]
    public void Perfect_meters_give_the_steady_state(string medium) =>
        Networks.AssertSame(
            SteadyState.Solve(Networks.Named(medium)),
            Networks.Named(medium).Estimate(PipeMeterSimulator.Simulate(Networks.Named(medium), 0.3, 1, noise: 0))
        );

    [Theory]
    [InlineData("gas", GraphKind.Tree)]
    [InlineData("gas", GraphKind.Area)]
    [InlineData("gas", GraphKind.Link)]
    [InlineData("water", GraphKind.Tree)]
    [InlineData("water", GraphKind.Link)]
    public void Every_graph_finds_the_centralised_optimum(string medium, GraphKind graph)
    {
        PipeNetwork network = Networks.Named(medium);
        PipeMeter[] meters = PipeMeterSimulator.Simulate(network, 1, 2);
        Networks.AssertSame(
            network.Estimate(meters, new() { IsCentral = true }),
            network.Estimate(meters, new() { Graph = graph, Areas = Split(network) })
        );
    }

    [Theory]
    [InlineData("gas")]
    [InlineData("water")]
    public void The_intervals_hold_the_truth_as_often_as_they_claim(string medium)
    {
        PipeNetwork network = Networks.Named(medium);
        PipeEstimate truth = SteadyState.Solve(network);
        static IEnumerable<Uncertain> Figures(PipeEstimate state) =>
            state
                .Nodes.Select(node => node.Pressure)
                .Concat(state.Flows.Where((_, link) => state.Network.Links[link].IsOpen));
        double share = Enumerable
            .Range(1, 300)
            .SelectMany(seed =>
                Figures(network.Estimate(PipeMeterSimulator.Simulate(network, 0.3, seed))).Zip(Figures(truth))
            )
            .Average(pair => Math.Abs(pair.First.Value - pair.Second.Value) <= 1.96 * pair.First.Deviation ? 1 : 0);
        Assert.InRange(share, 0.935, 0.965);
    }

    [Theory]
    [InlineData("water", "bridge", 4)]
    [InlineData("water", "clinic", 4)]
    [InlineData("gas", "ring_w", 15)]
    [InlineData("gas", "harbour", 15)]
    public void An_unmetered_leak_is_bad_data_at_its_node(string medium, string node, double leak)
    {
        PipeEstimate state = Networks
            .Named(medium)
            .Estimate(Leaking(Networks.Named(medium), node, leak), new() { BadDataLimit = 4 });
        MeterFit removed = Assert.Single(state.Meters, fit => fit.Status == FitStatus.Removed);
        Assert.Equal(
            (node, PipeQuantity.Injection),
            (state.Network.Nodes[removed.Meter.Node].Id, removed.Meter.Quantity)
        );
        Assert.Equal(leak, removed.Residual, 4 * state.Nodes[removed.Meter.Node].Injection.Deviation);
        Assert.StartsWith($"Node {node} loses", Assert.Single(state.Run.Warnings), StringComparison.Ordinal);
        Assert.DoesNotContain("cannot place", state.Run.Warnings[0]);
    }

    [Fact]
    public void A_leak_is_reported_beside_ten_wrong_meters()
    {
        PipeMeter[] meters = Leaking(Networks.Water, "bridge", 4);
        PipeMeter[] wrong =
        [
            .. meters
                .Where(meter => meter.ReadsPotential)
                .Take(5)
                .SelectMany(meter =>
                    new[] { 30, -40 }.Select(sigmas => meter with { Value = meter.Value + (sigmas * meter.Sigma) })
                ),
        ];
        PipeEstimate state = Networks.Water.Estimate([.. wrong, .. meters], new() { BadDataLimit = 4 });
        Assert.Equal(11, state.Run.RemovedIds.Count);
        Assert.Contains(state.Run.Warnings, warning =>
            warning.StartsWith("Node bridge loses", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_leak_that_the_meters_cannot_place_is_not_pinned_on_one_node()
    {
        PipeNetwork network = Networks.Inp(
            "[JUNCTIONS]|a 0 5|b 0 5|c 0 5|[RESERVOIRS]|r 50|[PIPES]|ra r a 100 200 120|ab a b 100 200 120|rc r c 100 200 120|[OPTIONS]|Units LPS"
        );
        PipeMeter Inflow(string link, double value) =>
            new(link, PipeQuantity.Flow, network.FindNode("r"), network.FindLink(link), value, 0.1);
        PipeEstimate state = network.Estimate(
            [Inflow("ra", 14), Inflow("ra", 14), Inflow("rc", 5)],
            new() { BadDataLimit = 4, DemandSigma = 0.02 }
        );
        Assert.Matches(@"^Node (a loses 4 .* at node b|b loses 4 .* at node a)\.$", Assert.Single(state.Run.Warnings));
    }

    [Fact]
    public void What_the_meters_miss_is_flagged_and_the_rest_is_right()
    {
        PipeNetwork network = Networks.Gas;
        PipeMeter[] meters =
        [
            .. PipeMeterSimulator
                .Simulate(network, 0, 1, noise: 0)
                .Where(meter => network.Nodes[meter.Node].Id is not ("village" or "valley")),
        ];
        PipeEstimate state = network.Estimate(meters),
            truth = SteadyState.Solve(network);
        Assert.Equal(
            ["village"],
            network.Nodes.Where((_, node) => state.Nodes[node].Status != NodeStatus.Ok).Select(node => node.Id)
        );
        Assert.Equal((truth.Potential("valley"), double.NaN), (state.Potential("valley"), state.Flow("p11")), (a, b) =>
            Math.Abs(a.Item1 - b.Item1) < 1e-4 && double.IsNaN(b.Item2)
        );
        Networks.AssertSame(truth, network.Estimate(meters, new() { DemandSigma = 0.1 }));
    }

    [Fact]
    public void Pressures_across_a_lossless_link_do_not_give_its_flow()
    {
        PipeNetwork network = Networks.Gas with
        {
            Nodes = [.. Networks.Gas.Nodes.Select(node => node with { IsPassive = false })],
        };
        PipeEstimate state = network.Estimate([
            .. PipeMeterSimulator.Simulate(network, 1, 1).Where(meter => meter.ReadsPotential),
        ]);
        Assert.Equal(
            ["booster", "gate"],
            network.Links.Where((_, link) => double.IsNaN(state.Flows[link].Value)).Select(link => link.Id)
        );
    }

    [Theory]
    [InlineData(GraphKind.Tree, Schedule.Sync)]
    [InlineData(GraphKind.Link, Schedule.Async)]
    public async Task Control_centres_find_the_leak_over_a_rough_network(GraphKind graph, Schedule schedule)
    {
        PipeMeter[] meters = Leaking(Networks.Water, "bridge", 4);
        var options = new PipeOptions
        {
            Graph = graph,
            Schedule = schedule,
            BadDataLimit = 4,
            Areas = Split(Networks.Water),
        };
        PipeEstimate state = await Simulate(
            new Experiment(new PipeModel(Networks.Water, options), meters)
            {
                Faults = new() { BetweenAreas = new(20, 10, 0.2, 0.1) },
            }
        );
        Assert.Equal(["balance:bridge"], state.Run.RemovedIds);
        Networks.AssertSame(Networks.Water.Estimate(meters, options with { IsCentral = true }), state);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Losing_an_area_leaves_the_optimum_of_the_other_meters(int area)
    {
        var options = new PipeOptions { Areas = Split(Networks.Gas) };
        var experiment = new Experiment(
            new PipeModel(Networks.Gas, options),
            PipeMeterSimulator.Simulate(Networks.Gas, 1, 1)
        );
        PipeEstimate state = await Simulate(
            experiment with
            {
                Faults = new() { BetweenAreas = new(10), Events = [Experiments.At(900, FaultKind.DropArea, area)] },
            }
        );
        PipeNetwork unassuming = Networks.Gas with
        {
            Nodes = [.. Networks.Gas.Nodes.Select(node => node with { IsPassive = false, Potential = null })],
        };
        Networks.AssertSame(
            unassuming.Estimate(
                [.. state.Meters.Select(fit => fit.Meter).Where(meter => options.Areas.AreaOf[meter.Node] != area)],
                new() { IsCentral = true }
            ),
            state
        );
        Assert.Contains(state.Meters, fit => fit.Status == FitStatus.Lost);
    }

    [Theory]
    [InlineData(10, 80)]
    [InlineData(80, 5)]
    public async Task A_check_valve_follows_the_meters_and_not_the_file(int inFile, int metered)
    {
        static PipeNetwork With(int demand) =>
            Networks.Inp(
                $"[OPTIONS]|Units LPS|[JUNCTIONS]|a 0 {demand}|b 0 {demand}|[RESERVOIRS]|r 50|s 60|[PIPES]|p1 r a 1000 200 120 0 CV|p2 a b 1000 200 120|p3 s b 1000 200 120"
            );
        PipeMeter[] meters =
        [
            new("a", PipeQuantity.Demand, 0, -1, metered, 0.1),
            new("b", PipeQuantity.Demand, 1, -1, metered, 0.1),
        ];
        Networks.AssertSame(SteadyState.Solve(With(metered)), With(inFile).Estimate(meters));
        PipeEstimate simulated = await Simulate(
            new Experiment(new PipeModel(With(inFile), new() { AreaCount = 2 }), meters)
        );
        Networks.AssertSame(SteadyState.Solve(With(metered)), simulated);
    }

    [Theory]
    [InlineData("Open", "Closed", "stopped", null)]
    [InlineData("Open", "Closed", "stopped", 4.0)]
    [InlineData("Closed", "Open", "running", 4.0)]
    public void A_pump_follows_the_meters_and_not_the_file(
        string inFile,
        string inTruth,
        string verdict,
        double? badDataLimit
    )
    {
        PipeEstimate state = Pumped(inFile)
            .Estimate(
                PipeMeterSimulator.Simulate(Pumped(inTruth), 1, 1, noise: 0),
                new() { BadDataLimit = badDataLimit }
            );
        Networks.AssertSame(SteadyState.Solve(Pumped(inTruth)), state);
        Assert.StartsWith($"Pump u is taken as {verdict}", state.Run.Warnings[0], StringComparison.Ordinal);
        Assert.DoesNotContain(state.Meters, fit => fit.Status == FitStatus.Removed);
    }

    [Fact]
    public void An_overruled_status_row_is_not_blamed_on_the_file()
    {
        PipeNetwork network = Pumped("Open");
        var stopped = new PipeMeter("s", PipeQuantity.Status, network.FindNode("a"), network.FindLink("u"), 0, 0);
        PipeEstimate state = network.Estimate(
            [.. PipeMeterSimulator.Simulate(network, 1, 1, noise: 0), stopped],
            new()
        );
        Assert.Contains(
            "Pump u is taken as running, since the meters fit that far better. "
                + "It was given as stopped, so check its status.",
            state.Run.Warnings
        );
    }

    [Fact]
    public void No_single_wrong_meter_is_taken_for_a_stopped_pump()
    {
        PipeNetwork network = Pumped("Open");
        PipeMeter[] meters = PipeMeterSimulator.Simulate(network, 1, 1, noise: 0);
        Assert.All(meters.Where(meter => Math.Abs(meter.Value) > 20 * meter.Sigma), dead =>
        {
            PipeEstimate state = network.Estimate(
                [.. meters.Select(meter => meter == dead ? meter with { Value = 0 } : meter)],
                new() { BadDataLimit = 4 }
            );
            Assert.True(state.Network.Links[network.FindLink("u")].IsOpen);
            Assert.Equal(dead.Id, Assert.Single(state.Meters, fit => fit.Status == FitStatus.Removed).Meter.Id);
        });
    }

    [Fact]
    public void Meters_may_be_in_other_units_and_at_either_end()
    {
        using var scratch = new Scratch();
        PipeMeter[] meters =
        [
            .. PipeMeterCsv.Read(
                scratch.Write(
                    "m.csv",
                    "Type;Node;To node;Link;Value;Sigma;Unit\npressure;mill;;;4,9;0,01;bar\nflow;market;mill;;-36;3,6;m³/h\nflow;;;p2;10;1;\nhead;hill;;;100;1;ft"
                ),
                Networks.Water
            ),
        ];
        Assert.Equal(
            [(49.99, 0.1), (-10, 1), (10, 1), (30.48, 0.3)],
            meters.Select(meter => (Math.Round(meter.Value, 2), Math.Round(meter.Sigma, 2)))
        );
        Assert.Equal(
            [("market", 1), ("mill", 1)],
            meters[1..3].Select(meter => (Networks.Water.Nodes[meter.Node].Id, meter.Link))
        );
    }

    private static PipeNetwork Pumped(string status) =>
        Networks.Inp(
            $"[OPTIONS]|Units LPS|[JUNCTIONS]|a 0 10|b 0 20|[RESERVOIRS]|r 20|s 50|[PIPES]|p1 a b 1000 200 120|p2 s b 1000 200 120|[PUMPS]|u r a HEAD c|[CURVES]|c 20 30|[STATUS]|u {status}"
        );

    private static Division Split(PipeNetwork network) =>
        Division.Split(network.Name, network.Neighbours(_ => true), 3);

    // The meters see the leak in flows and pressures, but the one at its node reads only the customers.
    private static PipeMeter[] Leaking(PipeNetwork network, string id, double leak)
    {
        PipeNetwork leaky = network with
        {
            Nodes =
            [
                .. network.Nodes.Select(node => node.Id == id ? node with { Injection = node.Injection - leak } : node),
            ],
        };
        return
        [
            .. PipeMeterSimulator
                .Simulate(leaky, 1, 3)
                .Select(meter =>
                    meter.ReadsBalance && meter.Node == network.FindNode(id)
                        ? meter with
                        {
                            Value = meter.Value + leak,
                        }
                        : meter
                ),
        ];
    }

    private static async Task<PipeEstimate> Simulate(Experiment experiment) =>
        (PipeEstimate)(await experiment.Run()).Estimate;
}
