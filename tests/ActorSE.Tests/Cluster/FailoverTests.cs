using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ActorSE.Estimation;
using ActorSE.Power;
using ActorSE.Power.Synthesis;
using ActorSE.Tests.Support;
using Xunit.Abstractions;

namespace ActorSE.Tests.Cluster;

[Collection(RealProcesses.Name)]
public sealed class FailoverTests(ITestOutputHelper output) : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Member?[] members = new Member?[3];
    private readonly int[] ports = Member.FreePorts(6);

    public void Dispose()
    {
        Array.ForEach(members, member => member?.Dispose());
        scratch.Dispose();
    }

    [DataFact]
    public async Task Survivors_publish_the_reference_after_a_kill_and_all_do_after_a_restart_or_a_freeze()
    {
        ReferenceSet full = new("case118.full"),
            lost = new("case118.area-lost");
        await Actorse.Run(
            "split",
            full.CasePath,
            "--measurements",
            full.MeterPath,
            "--areas",
            lost["areas.csv"],
            "--out",
            scratch.Folder
        );
        void Start(int area) =>
            StartMember(
                area,
                null,
                full.CasePath,
                "--areas",
                scratch["areas.csv"],
                "--measurements",
                scratch[$"area-{area + 1}.csv"],
                "--interval-ms",
                "200"
            );
        Task<TimeSpan> Publish(ReferenceSet set, int count) =>
            Member.Until(() => members.Take(count).All(member => Matches(member.Latest, set)), members);

        // The first to start founds the cluster, and so holds the singleton. On a busy machine area 1 may found one too
        // before it has heard of that, and the singleton is then its own once the two have merged.
        Start(2);
        await Member.Until(async () => await Seats() is [3], members);
        Start(1);
        Start(0);
        await Publish(full, 3);

        for (int kill = 0; kill < 2; kill++)
        {
            await Member.Until(IsLedFromTheSeat, members);
            string role = await Seats() is [3] ? "with" : "without";
            Kill(2);
            output.WriteLine(
                $"Killed area 3 {role} the coordinator: survivors published after {await Publish(lost, 2)}."
            );
            await Member.Until(async () => await Seats() is [1 or 2], members);
            Start(2);
            output.WriteLine($"Restarted it: all published after {await Publish(full, 3)}.");
        }

        // A frozen process is cut off as by a partition, and the cluster downs it for real.
        await Member.Until(IsOneCluster, members);
        Actorse.Signal(members[2].Process, "STOP");
        output.WriteLine($"Froze area 3: survivors published after {await Publish(lost, 2)}.");
        await Member.Until(
            async () => (await Loopback.Json(ports[3], "/status"))["cluster_areas"].AsArray().Count == 2,
            members
        );
        await Task.Delay(2500);
        Actorse.Signal(members[2].Process, "CONT");
        output.WriteLine($"Thawed it: all published after {await Publish(full, 3)}.");
        await Member.Until(IsOneCluster, members);
    }

    /// <summary>ACTORSE_SOAK sets the number of snapshots.</summary>
    [Fact]
    public async Task No_wrong_estimate_is_published_while_members_are_killed_again_and_again()
    {
        int wanted = int.Parse(Environment.GetEnvironmentVariable("ACTORSE_SOAK") ?? "120", null),
            kills = 0;
        ConcurrentQueue<JsonNode> published = [];
        ConcurrentDictionary<int, bool> snapshots = [];
        void Start(int area) =>
            StartMember(
                area,
                estimate =>
                {
                    published.Enqueue(estimate);
                    snapshots[(int)estimate["snapshot"]] = true;
                },
                Paths.Case("three-area.m"),
                "--simulate",
                "full",
                "--interval-ms",
                "60",
                "--timeout-ms",
                "1000"
            );

        Array.ForEach([0, 1, 2], Start);
        List<double> heaps = [];
        for (; snapshots.Count < wanted; kills++)
        {
            await Member.Until(() => members.All(member => member.Latest?["areas"].AsArray().Count == 3), members);
            int until = snapshots.Count + 20;
            await Member.Until(() => snapshots.Count >= until, members);
            string metrics = await Loopback.Get(ports[3], "/metrics");
            heaps.Add(
                double.Parse(
                    Regex.Match(metrics, @"^actorse_heap_bytes (\S+)", RegexOptions.Multiline).Groups[1].Value,
                    null
                ) / 1e6
            );
            output.WriteLine(
                $"{snapshots.Count} snapshots: heap {heaps[^1]:F1} MB, resident {members[0].Process.WorkingSet64 / 1e6:F0} MB"
            );
            members[0].Process.Refresh();

            // Area 1 lives throughout, so that a leak would show.
            int victim = 1 + (kills % 2);
            Kill(victim);
            await Task.Delay(kills % 3 * 700);
            Start(victim);
        }

        Grid grid = Grids.ThreeArea;
        var simulator = new MeterSimulator(grid, PowerModel.Ac, 1);
        var truth = MeterSimulator.Truth(grid, PowerModel.Ac);
        var meters = simulator.Place(MeterPlan.Full, truth);
        foreach (
            var copies in published
                .ToArray()
                .GroupBy(estimate => ((int)estimate["snapshot"], estimate["areas"].ToJsonString()))
        )
        {
            int[] areas = [.. copies.First()["areas"].AsArray().Select(area => (int)area)];
            Measurement[] alive =
            [
                .. simulator
                    .Read(meters, truth, copies.Key.Item1)
                    .Where(meter => areas.Contains(grid.Buses[grid.IndexOf(meter.Bus)].Area)),
            ];
            Estimate expected = Estimator.Estimate(grid, alive, new() { Method = Method.Wls });
            foreach (JsonArray buses in copies.Select(estimate => estimate["buses"].AsArray()))
            {
                int anchor = expected.Buses.Index().First(bus => bus.Item.Status == BusStatus.Ok).Index;
                foreach (
                    (int index, BusEstimate bus) in expected.Buses.Index().Where(bus => bus.Item.Status == BusStatus.Ok)
                )
                {
                    Assert.Equal(bus.Magnitude, (double)buses[index]["vm_pu"], 1e-7);
                    Assert.Equal(
                        bus.Angle - expected.Buses[anchor].Angle,
                        (double)buses[index]["va_deg"] - (double)buses[anchor]["va_deg"],
                        1e-5
                    );
                }
            }
        }

        output.WriteLine($"{snapshots.Count} snapshots, {published.Count} publications checked, {kills} kills.");
        Assert.InRange(heaps[^1], 0, 100);
    }

    private static bool Matches(JsonNode? estimate, ReferenceSet set) =>
        estimate is not null
        && Math.Abs(((double)estimate["wrss"] / (double)set.Expected["wrss"]) - 1) < 1e-3
        && Table
            .Read(set["buses.csv"])
            .All(row =>
                estimate["buses"][(int)row.Number("bus") - 1] is var bus
                && Math.Abs(((double?)bus["vm_pu"] ?? 0) - row.Number("vm_pu")) < 1e-6
                && Math.Abs(((double?)bus["va_deg"] ?? 0) - row.Number("va_deg")) < 1e-4
            );

    private void StartMember(int area, Action<JsonNode>? onEstimate, params string[] flags) =>
        members[area] = new Member(
            Actorse.Command([
                "node",
                .. flags,
                "--area",
                $"{area + 1}",
                "--peers",
                Member.Peers(ports[..3]),
                "--http",
                $"{ports[3 + area]}",
                "--format",
                "json",
            ]),
            onEstimate
        );

    private void Kill(int area)
    {
        members[area].Dispose();
        members[area] = null;
    }

    private async Task<JsonNode?[]> Statuses() =>
        await Task.WhenAll(ports[3..].Select(port => Loopback.Json(port, "/status")));

    private async Task<int[]> Seats() =>
        [
            .. (await Statuses())
                .Where(status => (bool?)status?["holds_singleton"] == true)
                .Select(status => (int)status["area"]),
        ];

    private async Task<bool> IsLedFromTheSeat() =>
        await IsOneCluster()
        && await Seats() is [int seat]
        && members.All(member => (int)member.Latest["coordinator_area"] == seat);

    private async Task<bool> IsOneCluster() =>
        (await Statuses()).All(status => status?["cluster_areas"].AsArray().Count == 3) && await Seats() is [_];
}
