using ActorSE.Tests.Support;

namespace ActorSE.Tests.Cli;

public sealed class ScenarioTests : IDisposable
{
    private readonly Scratch scratch = new();

    public static TheoryData<string> Bundled =>
        new(Directory.GetFiles(Paths.Case(""), "*.yaml").Select(Path.GetFileName).Order());

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Bundled))]
    public async Task A_bundled_scenario_runs_as_it_is(string name)
    {
        CliResult result = await Actorse.Run("simulate", Paths.Case(name), "--format", "json");
        Assert.Equal((0, true), (result.Status, (bool)result.Json["converged"]));
        Assert.True((double)result.Json["elapsed_ms"] > 0 && (long)result.Json["bytes_between_areas"] > 0);
        Assert.StartsWith("# ", File.ReadAllText(Paths.Case(name)));
    }

    [Fact]
    public async Task One_seed_gives_the_same_files_at_any_thread_count_and_another_seed_does_not()
    {
        string scenario = Scenario(
            "graph: link\nschedule: async\nbetween_areas: { delay_ms: 20, jitter_ms: 15, loss: 30%, duplicate: 0.1 }\nevents: [{ at_ms: 400, drop_bus: 4 }]"
        );
        async Task<string[]> Files(params string[] flags)
        {
            Assert.Equal(0, (await Actorse.Run(["simulate", scenario, "--out", scratch["out"], .. flags])).Status);
            return
            [
                .. ((string[])["buses.csv", "trace.csv", "measurements.csv"]).Select(name =>
                    File.ReadAllText(scratch["out/" + name])
                ),
            ];
        }

        string[] first = await Files("--threads", "1");
        Assert.Equal(first, await Files("--threads", "4"));
        Assert.NotEqual(first[1], (await Files("--seed", "2"))[1]);
        Assert.InRange(Table.Parse(first[1])[^1].Number("error"), 0, 1e-8);
    }

    [Theory]
    [InlineData("events: [{ at_ms: 0, drop_area: 3 }]", 4)]
    [InlineData("events: [{ at_ms: 5, drop_area: 1 }, { at_ms: 5, drop_area: 2 }, { at_ms: 9, drop_area: 3 }]", 4)]
    [InlineData("between_areas: { loss: 1 }", 3)]
    [InlineData("between_areas: { delay_ms: 50 }\ntime_limit_ms: 200", 3)]
    [InlineData("between_areas: { delay_ms: 120000 }\nevents: [{ at_ms: 3600000, restore_bus: 1 }]", 0)]
    public async Task The_exit_status_says_how_the_run_ended(string keys, int status)
    {
        Assert.Equal(status, (await Actorse.Run("simulate", Scenario(keys), "--out", scratch["out"])).Status);
        Assert.Equal(status != 3, File.Exists(scratch["out/buses.csv"]));
        Assert.True(File.Exists(scratch["out/report.html"]));
    }

    [Theory]
    [InlineData("shedule: async", "line 4: \"shedule\" is not a key of the file. Did you mean schedule?")]
    [InlineData(
        "between_areas:\n  delay: 4",
        "line 5: \"delay\" is not a key of between_areas. Did you mean delay_ms?"
    )]
    [InlineData("between_areas:\n  loss: 30", "line 5: loss: 30 is out of range. Give a number from 0 to 1.")]
    [InlineData("graph: bush", "line 4: graph: \"bush\" is not known")]
    [InlineData("areas: 2", "line 4: areas is given twice")]
    [InlineData("events:\n  - { at_ms: 1, drop_area: 7 }", "line 5: drop_area: there is no area 7. Use 1, 2 or 3")]
    [InlineData("events:\n  - { at_ms: 1, drop_bus: 99 }", "line 5: drop_bus: bus 99 is not in the case")]
    [InlineData("events:\n  - { drop_bus: 1 }", "line 5: an event needs at_ms")]
    [InlineData("events:\n  - { at_ms: 1, partition: [[1], [1, 2]] }", "line 5: area 1 is listed twice")]
    [InlineData("links:\n\tdelay_ms: 1", "line 5: this is not valid YAML")]
    [InlineData("start: nowhere.csv", "line 4: there is no file")]
    public async Task A_bad_scenario_gets_its_line_and_remedy(string keys, string message)
    {
        CliResult result = await Actorse.Run("simulate", Scenario(keys));
        Assert.Equal(2, result.Status);
        Assert.Contains("s.yaml, " + message, result.Error);
    }

    [Fact]
    public async Task A_sweep_runs_every_combination_and_repeats_at_any_thread_count()
    {
        string scenario = Scenario(
            "between_areas: { delay_ms: 30, jitter_ms: 10 }\ncompare:\n  graph: [link, tree]\n  loss: [0, 1]"
        );
        CliResult result = await Actorse.Run(
            "compare",
            scenario,
            "--seeds",
            "4,5",
            "--format",
            "csv",
            "--out",
            scratch["out"]
        );
        var rows = Table.Parse(result.Out);
        Assert.Equal((8, 16), (rows.Count, Table.Read(scratch["out/runs.csv"]).Count));
        Assert.All(rows, row => Assert.Equal(1 - row.Number("loss"), row.Number("convergence_rate")));
        Assert.Equal(("link", "sync", "async"), (rows[1]["graph"], rows[0]["schedule"], rows[1]["schedule"]));
        Assert.True(
            rows[1].Number("elapsed_ms") < rows[0].Number("elapsed_ms")
                && rows[1].Number("messages") > rows[0].Number("messages")
        );
        Assert.Equal(
            result.Out,
            (await Actorse.Run("compare", scenario, "--seeds", "4,5", "--format", "csv", "--threads", "1")).Out
        );
    }

    [Theory]
    [InlineData("simulate", "between_areas: { loss: 0.2 }", "one area, so faults between areas have no effect")]
    [InlineData(
        "compare",
        "compare: { loss: [0, 0.2], seed: [1] }",
        "one area, so faults between areas have no effect"
    )]
    [InlineData("simulate", "engine: inline", "engine has no effect")]
    [InlineData("simulate", "links: { loss: 0.2 }", "^$")]
    public async Task A_key_that_has_no_effect_is_pointed_out(string command, string keys, string warning)
    {
        CliResult result = await Actorse.Run(
            command,
            scratch.Write("s.yaml", $"case: {Paths.Case("ieee14.m")}\n{keys}\n")
        );
        Assert.Equal(0, result.Status);
        Assert.Matches(warning, result.Error);
    }

    [Fact]
    public async Task Compare_counts_the_work_of_a_whole_series()
    {
        string grid = Paths.Case("ieee14.m");
        await Actorse.Run("measure", grid, "--snapshots", "3", "--output", scratch["series.csv"]);
        string scenario = scratch.Write(
            "series.yaml",
            $"case: {grid}\nmeasurements: {scratch["series.csv"]}\nareas: 3\nseed: 1\nschedule: sync"
        );
        CliResult whole = await Actorse.Run("simulate", scenario, "--format", "json");
        CliResult compared = await Actorse.Run("compare", scenario, "--seeds", "1", "--format", "csv");
        var sync = Table.Parse(compared.Out).Single(row => row["schedule"] == "sync");
        foreach (string key in (string[])["inner_iterations", "messages", "elapsed_ms", "messages_between_areas"])
        {
            Assert.Equal((key, (double)whole.Json[key]), (key, sync.Number(key)));
        }
    }

    private string Scenario(string keys) =>
        scratch.Write(
            "s.yaml",
            $"case: {Paths.Case("ieee14.m")}\nmeasurements: {Paths.Case("ieee14.csv")}\nareas: 3\n{keys}\n"
        );
}
