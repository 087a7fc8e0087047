using System.Text.Json.Nodes;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Cli;

public sealed class StudyTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Damping_makes_more_sets_converge_and_a_seed_repeats()
    {
        JsonNode set = (await Study("spectral", "--trials", "12", "--redundancy", "3"))["sets"][0];
        string table = File.ReadAllText(scratch["radii.csv"]);
        Assert.True((double)set["undamped_converging"] < (double)set["damped_converging"]);
        Assert.Equal(1, (double)set["tree_exact"]);
        Assert.Equal(
            table,
            (
                await Actorse.Run(
                    "study",
                    "spectral",
                    "--trials",
                    "12",
                    "--redundancy",
                    "3",
                    "--threads",
                    "1",
                    "--format",
                    "csv"
                )
            ).Out
        );
    }

    [Fact]
    public async Task AC_BP_leads_at_low_noise_and_GN_BP_at_high()
    {
        JsonNode levels = (await Study("accuracy", "--trials", "1", "--variances", "1e-10,1e-4"))["levels"];
        Assert.InRange((double)levels[0]["ac_bp"], 1, (double)levels[0]["gn_bp"]);
        Assert.InRange((double)levels[1]["gn_bp"], 1, (double)levels[1]["ac_bp"]);
    }

    [Fact]
    public async Task AC_BP_is_not_drawn_to_the_zero_voltage_that_explains_an_idle_line() =>
        Assert.InRange(
            (double)
                (await Study("accuracy", "--trials", "1", "--variances", "1e-10", "--seed", "2"))["levels"][0]["ac_bp"],
            1,
            1.1
        );

    [Fact]
    public async Task The_summary_has_the_settings_that_were_used()
    {
        JsonNode settings = (await Study("spectral", "--trials", "1", "--redundancy", "3"))["settings"];
        Assert.Equal(("0.6,0.5", 3), ((string)settings["damping"], (double)settings["redundancy"][0]));
    }

    [Fact]
    public async Task Accuracy_needs_a_meter_to_spare()
    {
        CliResult result = await Actorse.Run("study", "accuracy", "--trials", "1", "--redundancy", "1");
        Assert.Equal((2, true), (result.Status, result.Error.Contains("no meter to spare", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task The_threshold_scheme_gets_further_with_more_rounds()
    {
        JsonNode schemes = (await Study("inner", "--trials", "3", "--max-outer", "6", "--variances", "1e-10"))[
            "schemes"
        ];
        Assert.Equal(2275, (double)schemes[0]["iterations"]);
        Assert.True((double)schemes[1]["iterations"] > 2275 && (double)schemes[1]["mad"] < (double)schemes[0]["mad"]);
    }

    [Fact]
    public async Task Undamped_runs_fail_more_often()
    {
        JsonNode cells = (await Study("damping", "--trials", "4", "--probabilities", "0.6", "--weights", "0.5"))[
            "cells"
        ];
        Assert.True((double)cells[1]["not_converging"] > (double)cells[2]["not_converging"]);
    }

    [Fact]
    public async Task Clustering_gives_better_deviations_in_fewer_rounds()
    {
        JsonNode summary = await Study("clustering", "--trials", "2"),
            graphs = summary["with_angles"];
        double[] errors =
        [
            .. ((string[])["tree", "clustered", "naive", "flow_only"]).Select(graph =>
                (double)graphs[graph]["deviation_error"]
            ),
        ];
        Assert.Equal(errors.Order(), errors);
        Assert.True((double)summary["iteration_ratio"] > 1);
    }

    [DataFact]
    public async Task On_IEEE_118_only_damped_runs_converge()
    {
        JsonNode sets = (await Study("spectral", "--case", Paths.Data("matpower", "case118.m"), "--trials", "4"))[
            "sets"
        ];
        Assert.All(sets.AsArray(), set =>
            Assert.Equal((0.0, 1.0), ((double)set["undamped_converging"], (double)set["damped_converging"]))
        );
    }

    [DataFact]
    public async Task On_IEEE_300_clustering_saves_a_factor_of_hundreds() =>
        Assert.InRange(
            (double)
                (
                    await Study(
                        "clustering",
                        "--case",
                        Paths.Data("matpower", "case300.m"),
                        "--trials",
                        "1",
                        "--max-inner",
                        "9000"
                    )
                )["iteration_ratio"],
            100,
            1000
        );

    [Theory]
    [InlineData("study", "name a study: spectral")]
    [InlineData("study spectal", "Did you mean spectral?")]
    [InlineData("study spectral --redundancy 9", "Give a redundancy of at most 5.23")]
    public async Task A_mistake_is_named(string line, string expected)
    {
        CliResult result = await Actorse.Run(line.Split(' '));
        Assert.Equal(2, result.Status);
        Assert.Contains(expected, result.Error, StringComparison.Ordinal);
    }

    private async Task<JsonNode> Study(params string[] arguments)
    {
        CliResult result = await Actorse.Run(["study", .. arguments, "--out", scratch.Folder, "--format", "json"]);
        Assert.Equal((0, ""), (result.Status, result.Error));
        Assert.Contains("<svg", File.ReadAllText(scratch["report.html"]), StringComparison.Ordinal);
        Assert.DoesNotMatch("NaN|\uFFFD", File.ReadAllText(scratch["report.html"]));
        return result.Json;
    }
}
