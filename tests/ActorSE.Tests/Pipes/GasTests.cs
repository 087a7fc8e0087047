using ActorSE.Inference;
using ActorSE.Pipes;
using ActorSE.Pipes.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Pipes;

public sealed class GasTests : IDisposable
{
    private static readonly string Net = File.ReadAllText(Paths.Case("gas.net"));
    private static readonly string Scn = File.ReadAllText(Paths.Case("gas.scn"));

    private static readonly PipeNetwork AtRest = Networks.Gas with
    {
        Nodes = [.. Networks.Gas.Nodes.Select(node => node with { Injection = 0 })],
    };

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_pipe_loses_what_the_Darcy_equation_says()
    {
        // 100 km of 600 mm pipe and 50 kg/s, nearly ideal at 1 bar: λ = 0.00982, and Δp² = λ L R T ṁ² / (D A²).
        double expected = 0.00982 * 1e5 * (8314.46 / 18) * 283.15 * 2500 / (0.6 * Math.Pow(Math.PI * 0.09, 2)) / 1e10;
        Assert.Equal(1, new GasProperties().Pipe(1e5, 0.6, 2e-5, 1).At(50 / 0.8 * 3.6).Drop / expected, 0.005);
        Assert.InRange(
            new GasProperties().Pipe(1e5, 0.6, 2e-5, 60).At(1).Drop
                / new GasProperties().Pipe(1e5, 0.6, 2e-5, 1).At(1).Drop,
            0.85,
            0.9
        );
    }

    [Fact]
    public void A_network_without_loops_takes_one_Newton_step()
    {
        PipeNetwork network = Networks.Gas with
        {
            Links =
            [
                .. Networks.Gas.Links.Select(link =>
                    link with
                    {
                        IsOpen = link.Id is not ("p8" or "p13"),
                        Law = FrictionLaw.FromCoefficient(40),
                    }
                ),
            ],
        };
        Assert.Equal(1e-12, Math.Max(1e-12, SteadyState.Solve(network).Run.Trace[2].Checkpoint.Progress.StepSize));
    }

    [Theory]
    [InlineData(GraphKind.Tree)]
    [InlineData(GraphKind.Link)]
    public async Task With_no_demand_nothing_flows(GraphKind graph)
    {
        PipeEstimate state = await SteadyState.SolveAsync(
            AtRest,
            new PipeOptions { Graph = graph },
            new(),
            CancellationToken.None
        );
        Assert.Null(state.Run.Failure);
        Assert.All(state.Flows, flow => Assert.Equal(0, flow.Value, 1e-9));
        Assert.All(state.Nodes, node => Assert.Equal(68, node.Pressure.Value, 1e-9));
    }

    [Fact]
    public async Task Estimates_of_loops_at_rest_settle()
    {
        // With full steps, or any fixed share down to a quarter, about one draw in eight swings for ever.
        (int From, int To, double Coefficient)[] pipes = [(0, 1, 12), (0, 2, 12), (1, 2, 53), (1, 3, 12), (3, 2, 12)];
        var network = new PipeNetwork(
            "rings",
            Medium.Gas,
            [
                new PipeNode("in", "source") { Potential = 3600 },
                new("a", "innode") { IsPassive = true },
                new("b", "innode") { IsPassive = true },
                new("out", "sink"),
            ],
            [
                .. pipes.Select(
                    (pipe, index) =>
                        new PipeLink(
                            $"p{index}",
                            "pipe",
                            pipe.From,
                            pipe.To,
                            FrictionLaw.FromCoefficient(pipe.Coefficient)
                        )
                ),
            ]
        )
        {
            PotentialScale = 3600,
        };
        for (int seed = 1; seed <= 50; seed++)
        {
            PipeMeter[] meters = PipeMeterSimulator.Simulate(network, share: 1, seed);
            PipeEstimate state = await new PipeModel(network, new PipeOptions { MaxOuter = 1000 })
                .StartSession()
                .EstimateAsync(meters);
            Assert.Null(state.Run.Failure);
        }
    }

    [Fact]
    public async Task A_fixed_flow_that_a_fixed_pressure_overrides_is_named()
    {
        CliResult result = await Solve(
            Net,
            Scn.Replace("\"city\"><flow", "\"city\"><pressure bound=\"both\" unit=\"bar\" value=\"60\"/><flow")
        );
        Assert.Contains("Node city has both a fixed pressure and a fixed flow", result.Error, StringComparison.Ordinal);
        Assert.Equal("", (await Solve(Net, Scn)).Error);
    }

    [Fact]
    public async Task Other_units_give_the_same_answer()
    {
        string net = Net.Replace("unit=\"km\" value=\"45\"", "unit=\"m\" value=\"45000\"")
            .Replace("unit=\"Celsius\" value=\"12\"", "unit=\"K\" value=\"285.15\"");
        string scn = Scn.Replace("unit=\"bar\" value=\"68\"", "unit=\"barg\" value=\"66.98675\"")
            .Replace("unit=\"1000m_cube_per_hour\" value=\"45\"", "unit=\"m_cube_per_s\" value=\"12.5\"");
        Assert.All(Table.Parse((await Solve(Net, Scn)).Out).Zip(Table.Parse((await Solve(net, scn)).Out)), pair =>
            Assert.Equal(pair.First.Number("pressure_bar"), pair.Second.Number("pressure_bar"), 1e-9)
        );
    }

    [Theory]
    [InlineData(
        "<pressure bound=\"both\"",
        "<pressure bound=\"lower\"",
        "",
        "g has no known pressure. Give one with --pressure"
    )]
    [InlineData("id=\"valley\"", "id=\"vally\"", "", "g.scn, line 11: g has no node \"vally\". Did you mean valley?")]
    [InlineData(
        "type=\"exit\" id=\"city\"",
        "type=\"entry\" id=\"city\"",
        "",
        "line 7: node city is a sink in the network, but an entry here"
    )]
    [InlineData("value=\"20\"", "value=\"200\"", "", "negative squared pressure at node village")]
    [InlineData(
        "\"city\"><flow bound=\"both\"",
        "\"city\"><flow bound=\"upper\"",
        "",
        "no single flow or pressure for node city"
    )]
    [InlineData("unit=\"bar\"", "unit=\"torr\"", "", "line 5: \"torr\" is not a unit")]
    [InlineData("?", "?", "--pressure=nrth=60", "--pressure: g has no node \"nrth\". Did you mean north?")]
    [InlineData("?", "?", "--pressure=60", "Give a node and its pressure")]
    [InlineData(
        "?",
        "?",
        "--pressure=city=50 --pressure=city_gate=51",
        "only lossless links lie between nodes city_gate and city"
    )]
    [InlineData("?", "?", "--model=dc", "do not apply")]
    public async Task What_cannot_be_solved_is_refused_by_name(
        string old,
        string replacement,
        string flags,
        string expected
    )
    {
        CliResult result = await Solve(
            Net,
            Scn.Replace(old, replacement),
            flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)
        );
        Assert.Equal(2, result.Status);
        Assert.Contains(expected, result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_external_entity_is_never_read()
    {
        string secret = new Uri(scratch.Write("secret.txt", "hidden")).AbsoluteUri;
        CliResult result = await Solve(
            Net.Replace("<network ", $"<!DOCTYPE network [<!ENTITY x SYSTEM \"{secret}\">]><network ")
                .Replace("</framework:nodes>", "&x;</framework:nodes>"),
            Scn
        );
        Assert.Equal(2, result.Status);
        Assert.Contains("undeclared entity 'x'", result.Error, StringComparison.Ordinal);
    }

    private Task<CliResult> Solve(string net, string scn, params string[] flags) =>
        Actorse.Run([
            "solve",
            scratch.Write("g.net", net),
            "--nomination",
            scratch.Write("g.scn", scn),
            "--format",
            "csv",
            "--engine",
            "inline",
            .. flags,
        ]);
}
