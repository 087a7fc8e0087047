using System.CommandLine;
using System.Text.Json.Nodes;
using ActorSE.Cli;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Releases;

/// <summary>What a release read and wrote, this version must still read and write.</summary>
public sealed class ReleaseTests : IDisposable
{
    private static readonly string Folder = Path.Combine(Paths.Root, "tests", "ActorSE.Tests", "Releases", "0.1.0");

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("grid-results", "simulate scenario.yaml")]
    [InlineData("fusion-results", "fuse fusion.yaml")]
    [InlineData("gas-results", "solve gas.net")]
    [InlineData("water-results", "estimate water.inp --measurements water-meters.csv --bad-data")]
    public async Task Its_input_gives_its_results_with_every_column_and_key(string results, string command)
    {
        CliResult result = await Actorse.Run([
            .. command.Split(' ').Select(word => word.Contains('.') ? Stored(word) : word),
            "--out",
            scratch.Folder,
            "--no-report",
        ]);
        Assert.True(result.Status == 0, $"Exit status {result.Status}: {result.Error}");
        Assert.Subset(Keys(scratch["summary.json"]), Keys(Stored(results, "summary.json")));
        string[] files = Directory.GetFiles(Stored(results), "*.csv");
        Assert.NotEmpty(files);
        foreach (string file in files)
        {
            var before = Table.Read(file);
            var now = Table.Read(scratch[Path.GetFileName(file)]);
            Assert.Equal(before[0].Keys, now[0].Keys.Take(before[0].Count));

            // The way to the answer may change.
            if (!file.EndsWith("trace.csv", StringComparison.Ordinal))
            {
                Assert.Equal(before.Count, now.Count);
                Assert.All(before.Zip(now), rows => AssertSameCells(rows.First, rows.Second));
            }
        }
    }

    [Fact]
    public async Task Its_results_serve_as_a_start()
    {
        CliResult result = await Actorse.Run(
            "estimate",
            Stored("grid.m"),
            "--measurements",
            Stored("meters.csv"),
            "--start",
            Stored("grid-results", "buses.csv"),
            "--format",
            "json"
        );
        CliResult cold = await Actorse.Run(
            "estimate",
            Stored("grid.m"),
            "--measurements",
            Stored("meters.csv"),
            "--format",
            "json"
        );
        Assert.Equal(0, result.Status);
        Assert.Equal(0, cold.Status);
        Assert.InRange((int)result.Json["outer_iterations"], 1, (int)cold.Json["outer_iterations"] - 1);
    }

    [Fact]
    public void Its_commands_and_flags_remain() =>
        Assert.Subset(
            Flags(App.CreateCommands(), "actorse").ToHashSet(),
            File.ReadLines(Stored("flags.txt")).ToHashSet()
        );

    private static void AssertSameCells(Dictionary<string, string> before, Dictionary<string, string> now)
    {
        foreach (string column in before.Keys.Where(column => before[column] != now[column]))
        {
            Assert.Equal(before.Number(column), now.Number(column), 1e-4);
        }
    }

    private static string Stored(params string[] parts) => Path.Combine([Folder, .. parts]);

    private static HashSet<string> Keys(string path) => [.. Keys(JsonNode.Parse(File.ReadAllText(path)), "")];

    private static IEnumerable<string> Keys(JsonNode node, string prefix) =>
        node is JsonObject keys ? keys.SelectMany(key => Keys(key.Value, $"{prefix}/{key.Key}")) : [prefix];

    private static IEnumerable<string> Flags(Command command, string path) =>
        [
            path,
            .. command.Options.Select(option => $"{path} {option.Name}"),
            .. command.Subcommands.SelectMany(inner => Flags(inner, $"{path} {inner.Name}")),
        ];
}
