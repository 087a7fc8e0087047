using System.Diagnostics;
using System.Text.RegularExpressions;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Cluster;

[Collection(RealProcesses.Name)]
public sealed class ClusterCommandTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [DataTheory]
    [InlineData("case118.full", "graph: link")]
    [InlineData(
        "case118.full",
        "graph: area\nschedule: async\nbetween_areas: { delay_ms: 5, jitter_ms: 5, loss: 0.2, duplicate: 0.1 }"
    )]
    [InlineData(
        "case118.full",
        "events: [{ at_ms: 0, partition: [[1], [2, 3]] }, { at_ms: 0, drop_bus: 37 }, { at_ms: 300, restore_bus: 37 }, { at_ms: 1600, heal: true }]\ntimeout_ms: 1000"
    )]
    [InlineData("case118.area-lost", "events: [{ at_ms: 300, drop_area: 3 }]\ntimeout_ms: 1000")]
    [InlineData("case118.bad", "bad_data: true")]
    [InlineData("case9241pegase.full", "graph: tree")]
    public async Task Processes_on_loopback_match_the_reference(string name, string keys)
    {
        var set = new ReferenceSet(name);
        string areas = name.StartsWith("case118", StringComparison.Ordinal)
            ? new ReferenceSet("case118.area-lost")["areas.csv"]
            : "4";
        CliResult result = await Actorse.Run(
            "cluster",
            scratch.Write("s.yaml", $"case: {set.CasePath}\nmeasurements: {set.MeterPath}\nareas: {areas}\n{keys}"),
            "--out",
            scratch["out"],
            "--format",
            "json"
        );
        Assert.True(result.Status == (name.EndsWith("lost", StringComparison.Ordinal) ? 4 : 0), result.Error);
        set.AssertMatchesFile(scratch["out/buses.csv"]);
        Assert.Equal(1, (double)result.Json["wrss"] / (double)set.Expected["wrss"], 1e-3);
        Assert.Equal(
            set.Expected["removed"]?.AsArray().Select(id => (string)id) ?? [],
            result.Json["removed"].AsArray().Select(id => (string)id)
        );
        Assert.DoesNotContain(ProcessIds(result.Error), IsRunning);
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public async Task No_member_outlives_the_command(string signal)
    {
        string scenario = scratch.Write(
            "s.yaml",
            $"case: {Paths.Case("ieee14.m")}\nareas: 2\nevents: [{{ at_ms: 600000, heal: true }}]"
        );
        ProcessStartInfo start = Actorse.Command("cluster", scenario);
        start.Environment["TMPDIR"] = scratch.Folder;
        using var command = new Member(start);
        await Member.Until(() => ProcessIds(command.Log).Length == 2, command);
        Actorse.Signal(command.Process, signal);
        await Member.Until(() => command.Process.HasExited && !ProcessIds(command.Log).Any(IsRunning), command);
        Assert.Equal(signal == "KILL", Directory.GetDirectories(scratch.Folder, "actorse-cluster-*").Length > 0);
    }

    private static int[] ProcessIds(string log) =>
        [.. Regex.Matches(log, @"is process (\d+)").Select(match => int.Parse(match.Groups[1].Value, null))];

    private static bool IsRunning(int id)
    {
        try
        {
            // An orphan that has ended may wait to be reaped, with no memory left.
            using var process = Process.GetProcessById(id);
            return !process.HasExited && process.WorkingSet64 > 0;
        }
        catch (Exception gone) when (gone is ArgumentException or InvalidOperationException)
        {
            return false;
        }
    }
}
