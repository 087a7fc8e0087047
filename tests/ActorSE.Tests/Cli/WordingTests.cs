using ActorSE.Tests.Support;

namespace ActorSE.Tests.Cli;

/// <summary>What `estimate` tells a person of rows that are no ordinary meters.</summary>
public sealed class WordingTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Statuses_and_taps_are_counted_apart_from_the_meters()
    {
        CliResult result = await EstimateWith("t,tap,4,7,,0.978,\ns,status,1,2,,1,\n");
        Assert.Contains("82 used, 2 applied as status or tap", result.Out);
    }

    [Fact]
    public async Task A_contradiction_is_not_called_a_failure_to_converge()
    {
        CliResult result = await EstimateWith("x1,p,8,,,0,0\nx2,p,8,7,,5,0\n", "--model", "dc");
        Assert.Equal(3, result.Status);
        Assert.Contains("No estimate. The exact values contradict", result.Error);
    }

    [Theory]
    [InlineData("i,im,1,,,1,1\n")]
    [InlineData("s,status,1,,,1,\n")]
    public async Task A_missing_branch_is_asked_for_in_words_that_suit_files_and_code(string row)
    {
        CliResult result = await EstimateWith(row);
        Assert.Contains("Give its branch; a file may give to_bus instead.", result.Error);
    }

    private Task<CliResult> EstimateWith(string rows, params string[] flags)
    {
        string meters = scratch.Write("meters.csv", File.ReadAllText(Paths.Case("ieee14.csv")) + rows);
        return Actorse.Run(["estimate", Paths.Case("ieee14.m"), "--measurements", meters, .. flags]);
    }
}
