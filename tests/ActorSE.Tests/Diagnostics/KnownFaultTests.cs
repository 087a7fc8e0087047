using System.Text.Json.Nodes;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Diagnostics;

/// <summary>Small inputs whose right answers come from independent solvers.</summary>
public sealed class KnownFaultTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [DataFact]
    public async Task An_open_line_is_named_and_carries_nothing()
    {
        JsonNode finding = Assert.Single((await Estimate("open-line", "--bad-data"))["findings"].AsArray());
        Assert.Equal(("wrong_status", 5, 0.0, true), Essence(finding));
        Assert.Equal((0, "open"), (Row("branches", 5).Number("p_from_mw"), Row("branches", 5)["status"]));
    }

    [DataFact]
    public async Task Without_bad_data_the_line_is_named_and_the_model_is_left_alone()
    {
        JsonNode summary = await Estimate("open-line");
        Assert.Equal(("wrong_status", 5, 0.0, false), Essence(summary["findings"][0]));
        Assert.Contains(summary["warnings"].AsArray(), warning => ((string)warning).Contains("branch 5"));
        Assert.Equal("ok", Row("branches", 5)["status"]);
    }

    [DataFact]
    public async Task A_trusted_model_leaves_only_meters_to_blame()
    {
        JsonNode summary = await Estimate("open-line", "--bad-data", "--trust-model");
        Assert.NotEmpty(summary["removed"].AsArray());
        Assert.DoesNotContain(summary["findings"].AsArray(), finding => (string)finding["kind"] == "wrong_status");
    }

    [DataFact]
    public async Task A_wrong_tap_is_estimated()
    {
        JsonNode finding = Assert.Single((await Estimate("wrong-tap", "--bad-data"))["findings"].AsArray());
        Assert.Equal(("wrong_tap", 10), ((string)finding["kind"], (int)finding["branch"]));
        Assert.InRange((double)finding["sd"], 1e-4, 3e-3);
        Assert.Equal(0.932, (double)finding["value"], 3 * (double)finding["sd"]);
        Dictionary<string, string> branch = Row("branches", 10);
        Assert.Equal(12.5, branch.Number("q_from_mvar"), 3 * branch.Number("q_from_sd_mvar"));
        Assert.Equal((double)finding["value"], branch.Number("tap"), 1e-9);
    }

    [DataFact]
    public async Task A_turned_phasor_unit_keeps_its_meters()
    {
        JsonNode finding = Assert.Single((await Estimate("phasor-offset", "--bad-data"))["findings"].AsArray());
        Assert.Equal(("angle_offset", 2), ((string)finding["kind"], (int)finding["bus"]));
        Assert.Equal(30, (double)finding["value"], 3 * (double)finding["sd"]);
        Assert.Equal(1.045, Row("buses", 2).Number("vm_pu"), 3 * Row("buses", 2).Number("vm_sd_pu"));
    }

    [DataTheory]
    [InlineData("--bad-data")]
    [InlineData("--trust-model")]
    public async Task A_wild_value_is_left_out_with_or_without_bad_data(string flag)
    {
        JsonNode summary = await Estimate("wild", flag);
        Assert.Equal("""["m26"]""", summary["removed"].ToJsonString());
        Assert.Contains("m26", (string)Assert.Single(summary["warnings"].AsArray()));
        Assert.Equal(38.178, (double)summary["wrss"], 5e-4);
        Assert.Equal(1.05519, Row("buses", 9).Number("vm_pu"), 5e-6);
        Assert.Equal(-15.013, Row("buses", 9).Number("va_deg"), 5e-4);
    }

    [DataFact]
    public async Task Rivals_are_listed_however_many_removals_came_before()
    {
        JsonArray findings = (await Estimate("rivals", "--bad-data"))["findings"].AsArray();
        JsonNode doubted = Assert.Single(findings, finding => finding["alternatives"].AsArray().Count > 0);
        Assert.Equal(11, findings.Count);
        Assert.Equal(["m272", "m118"], [(string)doubted["meters"][0], (string)doubted["alternatives"][0]["meters"][0]]);
        Assert.Contains(Table.Read(scratch["branches.csv"]), row => row["in_doubt"] == "1");
    }

    private static (string, int, double, bool) Essence(JsonNode finding) =>
        ((string)finding["kind"], (int)finding["branch"], (double)finding["value"], (bool)finding["applied"]);

    private Dictionary<string, string> Row(string table, int number) => Table.Read(scratch[$"{table}.csv"])[number - 1];

    private async Task<JsonNode> Estimate(string name, params string[] flags)
    {
        string stem = Path.Combine(Paths.Shared, "faults", "diagnosis", name);
        CliResult result = await Actorse.Run([
            "estimate",
            $"{stem}.m",
            "--measurements",
            $"{stem}.csv",
            "--out",
            scratch.Folder,
            "--format",
            "json",
            .. flags,
        ]);
        Assert.Equal(0, result.Status);
        return result.Json;
    }
}
