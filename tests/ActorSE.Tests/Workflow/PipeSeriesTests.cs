using System.Text;
using System.Text.Json.Nodes;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Workflow;

/// <summary>Gas and water as series, in one process, in the simulator and on a cluster of processes.</summary>
[Collection(RealProcesses.Name)]
public sealed class PipeSeriesTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("gas.net")]
    [InlineData("water.inp")]
    public async Task Every_host_gives_the_same_series(string name)
    {
        string network = Paths.Case(name);
        string meters = scratch["meters.csv"];
        await Actorse.Run("measure", network, "--snapshots", "3", "--output", meters);
        File.WriteAllLines(meters, WithOneGrossError(File.ReadAllLines(meters)));
        string scenario = scratch.Write(
            "s.yaml",
            $"case: {network}\nmeasurements: {meters}\nareas: 3\nbad_data: true\ninterval_ms: 10"
        );

        await Run("estimate", network, "--measurements", meters, "--areas", "3", "--bad-data");
        Assert.Contains(Table.Read(scratch["estimate/findings.csv"]), row =>
            (row["time"], row["applied"]) == ("2", "true")
        );
        foreach (string host in (string[])["simulate", "cluster"])
        {
            await Run(host, scenario);
            Same.Files(
                scratch["estimate"],
                scratch[host],
                "nodes.csv",
                "links.csv",
                "measurements.csv",
                "findings.csv"
            );
            Assert.True((double)JsonNode.Parse(File.ReadAllText(scratch[$"{host}/summary.json"]))["solve_ms"] > 0);
        }
    }

    [Fact]
    public async Task A_pipe_that_is_reported_shut_stays_so_until_it_is_reported_open()
    {
        string open = Paths.Case("water.inp");
        string shut = scratch.Write("shut.inp", File.ReadAllText(open).Replace("[STATUS]", "[STATUS]\np9 Closed"));
        (string Network, string? Status)[] steps = [(open, null), (shut, "0"), (shut, null), (open, "1")];
        var series = new StringBuilder();
        foreach ((int time, (string network, string? status)) in steps.Index())
        {
            await Actorse.Run("measure", network, "--seed", $"{time}", "--output", scratch[$"{time}.csv"]);
            string[] lines = File.ReadAllLines(scratch[$"{time}.csv"]);
            series.Append(time == 0 ? $"time,{lines[0]}\n" : "");
            series.AppendJoin("", lines[1..].Select(line => $"{time},{line}\n"));
            series.Append(status is null ? "" : $"{time},valve,status,clinic,,p9,{status},\n");
        }

        string meters = scratch.Write("meters.csv", series.ToString());
        await Run("estimate", open, "--measurements", meters, "--areas", "3");
        await Run("simulate", scratch.Write("s.yaml", $"case: {open}\nmeasurements: {meters}\nareas: 3"));
        Same.Files(scratch["estimate"], scratch["simulate"], "nodes.csv", "links.csv");

        var nodes = Table.Read(scratch["estimate/nodes.csv"]).ToLookup(row => row["time"]);
        foreach ((int time, (string network, _)) in steps.Index())
        {
            string file = scratch[$"{time}.csv"];
            CliResult edited = await Actorse.Run("estimate", network, "--measurements", file, "--format", "csv");
            Assert.Equal(
                Table.Parse(edited.Out).Select(row => row.Number("head_m")),
                nodes[$"{time}"].Select(row => row.Number("head_m")),
                (expected, actual) => Math.Abs(expected - actual) < 1e-6
            );
        }
    }

    [Fact]
    public async Task A_member_gives_no_count_of_the_assumptions_that_it_cannot_see()
    {
        await using var nodes = new LoopbackNodes(Paths.Case("water.inp"), "--areas", "3");
        await Run("split", Paths.Case("water.inp"), "--measurements", Paths.Case("water-leak.csv"), "--areas", "3");
        await nodes.PostAsync(scratch["split"]);
        JsonObject published = (await nodes.ResultAsync(1)).AsObject();
        Assert.NotEmpty(published["nodes"].AsArray());
        Assert.False(published.ContainsKey("assumptions"));
    }

    // The last pressure of the last snapshot reads a fifth too much.
    private static string[] WithOneGrossError(string[] lines)
    {
        int value = Array.IndexOf(lines[0].Split(','), "value");
        int row = Array.FindLastIndex(lines, line => line.Contains(",pressure,", StringComparison.Ordinal));
        string[] cells = lines[row].Split(',');
        cells[value] = FormattableString.Invariant($"{1.2 * double.Parse(cells[value], null)}");
        lines[row] = string.Join(',', cells);
        return lines;
    }

    private async Task Run(string command, params string[] arguments)
    {
        CliResult result = await Actorse.Run([command, .. arguments, "--out", scratch[command]]);
        Assert.True(result.Status == 0, result.Error);
    }
}
