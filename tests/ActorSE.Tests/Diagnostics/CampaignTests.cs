using System.Text.Json.Nodes;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Diagnostics;

/// <summary>A short form of the campaign in docs/diagnosis.md, held to the same goals.</summary>
public class CampaignTests
{
    [DataTheory]
    [InlineData("case118.m", 12, "--only-name")]
    [InlineData("case118.m", 12)]
    [InlineData("case300.m", 4)]
    public async Task The_true_cause_is_named_and_no_wrong_state_passes_in_silence(
        string name,
        int trials,
        params string[] flags
    )
    {
        CliResult run = await Actorse.Run([
            "study",
            "diagnosis",
            "--case",
            Paths.Data("matpower", name),
            "--trials",
            $"{trials}",
            "--format",
            "json",
            .. flags,
        ]);
        Assert.Equal(0, run.Status);
        ILookup<bool, JsonNode> isClean = run.Json["faults"].AsArray().ToLookup(row => (string)row["fault"] == "none");
        static double Sum(IEnumerable<JsonNode> rows, string key) => rows.Sum(row => (int)row[key]);

        JsonNode[] full = [.. isClean[false].Where(row => (string)row["plan"] == "full")];
        Assert.All(full, row => Assert.InRange((int)row["counted"], 1, trials));
        Assert.InRange(Sum(full, "named") / Sum(full, "counted"), 0.95, 1);
        Assert.InRange(Sum(isClean[false], "wrong_without_finding") / Sum(isClean[false], "counted"), 0, 0.01);
        Assert.Equal(0, Sum(isClean[true], "model_findings"));
    }
}
