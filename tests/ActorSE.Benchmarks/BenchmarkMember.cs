using System.Globalization;
using System.Net;
using ActorSE.Actors.Clustering;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Centres;

namespace ActorSE.Benchmarks;

/// <summary>A cluster member that estimates two snapshots in turn, as fast as it can, until its input closes.</summary>
internal sealed class BenchmarkMember(Measurement[][] snapshots) : IMeterFeed, IMemberObserver
{
    public const string Argument = "cluster-member";

    public const string Case = "case9241pegase";

    private ClusterMember? member;

    public static async Task RunAsync(string areaText, string[] ports)
    {
        int area = int.Parse(areaText, CultureInfo.InvariantCulture);
        (Grid grid, IReadOnlyList<Measurement> meters) = Inputs.Read(Case);
        var areas = Areas.Split(grid, ports.Length);
        bool IsOwn(Measurement meter) => areas.IndexOfBus[grid.IndexOf(meter.Bus)] == area;
        var host = new BenchmarkMember([
            [.. meters.Where(IsOwn)],
            [.. Inputs.Disturb(meters).Where(IsOwn)],
        ]);
        DnsEndPoint[] peers =
        [
            .. ports.Select(port => new DnsEndPoint("127.0.0.1", int.Parse(port, CultureInfo.InvariantCulture))),
        ];
        await using ClusterMember member = host.member = new ClusterMember(
            new MemberSettings(area, areas.Numbers, peers, areas.IndexOfBus, []) { IntervalMs = 0 },
            () => new PowerAreaModel(grid, new() { Areas = areas }, area, host),
            host
        );
        member.Meet(AreaConditions.Perfect(peers.Length));
        await await Task.WhenAny(member.RunAsync(CancellationToken.None), Task.Run(Console.In.ReadToEnd));
    }

    public string? LabelOf(long snapshot) => null;

    public IReadOnlyList<Measurement> Take(long snapshot, string? label) => snapshots[snapshot % 2];

    public void Published(Plan plan, Solution solution) =>
        Console.WriteLine(
            $"{(solution.Failure is null ? plan.Surveys.Length : 0)} {plan.Snapshot} {solution.Steps} {member!.WireBytes}"
        );

    public void Warn(string message) => Console.Error.WriteLine(message);

    public void Planned(Plan plan) { }

    public void Checked(Plan plan, Checkpoint checkpoint) { }
}
