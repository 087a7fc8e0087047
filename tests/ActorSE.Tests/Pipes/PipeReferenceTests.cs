using ActorSE.Tests.Support;

namespace ActorSE.Tests.Pipes;

public sealed class PipeReferenceTests : IDisposable
{
    // What the README says of water, in the units of each file. A pressure follows from its head.
    private const double ClaimedHead = 1e-5;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [DataTheory]
    [InlineData("GasLib-40", "GasLib-40.net", "GasLib-40.scn", "500", "source_1=60", "tree")]
    [InlineData("GasLib-40", "GasLib-40.net", "GasLib-40.scn", "500", "source_1=60", "link")]
    [InlineData("GasLib-134", "GasLib-134-v2.net", "2011-11-01.scn", "50", "node_1=55 node_20=55 node_80=43", "tree")]
    [InlineData("GasLib-134", "GasLib-134-v2.net", "2011-11-01.scn", "50", "node_1=55 node_20=55 node_80=43", "link")]
    public async Task Gas_matches_Newtons_method(
        string name,
        string network,
        string nomination,
        string coefficient,
        string pressures,
        string graph
    )
    {
        await Solve([
            Paths.Data("gas", network),
            "--nomination",
            Paths.Data("gas", nomination),
            "--coefficient",
            coefficient,
            "--graph",
            graph,
            .. pressures.Split(' ').Select(known => $"--pressure={known}"),
        ]);
        AssertMatches(Paths.Reference("gas", $"{name}-nodes.csv"), "nodes.csv", column =>
            column == "pressure_bar" ? 1e-6 : 1e-3
        );
        AssertMatches(Paths.Reference("gas", $"{name}-links.csv"), "links.csv", _ => 1e-3);
    }

    [DataTheory]
    [InlineData("GasLib-11", "entry01=70")]
    [InlineData("GasLib-582", "source_1=80")]
    public async Task Physical_coefficients_keep_every_balance_and_every_law(string name, string pressure)
    {
        CliResult result = await Solve(Paths.Data("gas", $"{name}.net"), "--pressure", pressure);
        Assert.Contains("Taken as open and lossless", result.Out, StringComparison.Ordinal);
        var nodes = Table.Read(scratch["nodes.csv"]).ToDictionary(row => row["node"]);
        var excess = nodes.ToDictionary(node => node.Key, node => node.Value.Number("injection_1000m3_h"));
        var links = Table.Read(scratch["links.csv"]);
        Assert.Contains(links, link => Math.Abs(link.Number("flow_1000m3_h")) > 1);
        foreach (var link in links)
        {
            double flow = link.Number("flow_1000m3_h"),
                loss = link["coefficient"] == "inf"
                    ? 0
                    : flow * Math.Abs(flow) / Math.Pow(link.Number("coefficient"), 2);
            Assert.Equal(
                loss,
                Math.Pow(nodes[link["from"]].Number("pressure_bar"), 2)
                    - Math.Pow(nodes[link["to"]].Number("pressure_bar"), 2),
                1e-6
            );
            excess[link["from"]] -= flow;
            excess[link["to"]] += flow;
        }

        Assert.All(excess.Values, left => Assert.Equal(0, left, 1e-6));
    }

    [DataTheory]
    [InlineData("Net1")]
    [InlineData("Net2")]
    [InlineData("Net3")]
    [InlineData("Hanoi")]
    [InlineData("Balerma")]
    [InlineData("ky4")]
    public async Task Water_matches_EPANET(string name)
    {
        await Solve(Paths.Data("water", $"{name}.inp"));
        string links = Paths.Reference("water", $"{name}-t0-links.csv");
        double largest = Table.Read(links).Max(row => Math.Abs(row.Number(row.Keys.ElementAt(4))));
        AssertMatches(Paths.Reference("water", $"{name}-t0-nodes.csv"), "nodes.csv", column =>
            column.StartsWith("demand", StringComparison.Ordinal) ? 1e-3 * largest : ClaimedHead
        );
        AssertMatches(links, "links.csv", column => column == "open" ? 0 : 1e-3 * largest);
    }

    [DataFact]
    public async Task Clustering_saves_most_of_the_rounds_on_GasLib_40()
    {
        var summary = (
            await Actorse.Run("study", "gas", "--case", Paths.Data("gas", "GasLib-40.net"), "--format", "json")
        ).Json;
        Assert.InRange(
            (double)summary["naive"]["iterations_per_step"] / (double)summary["clustered"]["iterations_per_step"],
            10,
            100
        );
    }

    [DataFact]
    public async Task Only_the_clustered_graph_converges_on_GasLib_134()
    {
        var summary = (
            await Actorse.Run(
                "study",
                "gas",
                "--case",
                Paths.Data("gas", "GasLib-134-v2.net"),
                "--max-inner",
                "2000",
                "--format",
                "json"
            )
        ).Json;
        Assert.Equal((false, true), ((bool)summary["naive"]["converged"], (bool)summary["clustered"]["converged"]));
        Assert.InRange((double)summary["clustered"]["iterations_per_step"], 55, 110);
    }

    private async Task<CliResult> Solve(params string[] arguments)
    {
        CliResult result = await Actorse.Run(["solve", .. arguments, "--out", scratch.Folder, "--no-report"]);
        Assert.Equal((0, ""), (result.Status, result.Error));
        return result;
    }

    private void AssertMatches(string reference, string file, Func<string, double> tolerance)
    {
        (var expected, var actual) = (Table.Read(reference), Table.Read(scratch[file]));
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Count, actual.Count);
        foreach (var (wanted, found) in expected.Zip(actual))
        {
            foreach (string column in wanted.Keys)
            {
                bool isName = column is "id" or "from" or "to";
                bool IsClose() => Math.Abs(wanted.Number(column) - found.Number(column)) <= tolerance(column);
                Assert.True(
                    wanted[column] == found[column] || (!isName && IsClose()),
                    $"{column} of {wanted.Values.First()} is {found[column]}, not {wanted[column]}"
                );
            }
        }
    }
}
