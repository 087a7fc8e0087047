using System.Globalization;
using System.Net;
using ActorSE.Actors.Clustering;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Power;

namespace ActorSE.Benchmarks;

/// <summary>A cluster member that estimates two snapshots in turn, as fast as it can, until its input closes.</summary>
internal static class BenchmarkMember
{
    public const string Argument = "cluster-member";
    public const string Case = "case9241pegase";

    public static async Task RunAsync(string areaText, string[] ports)
    {
        (Grid grid, IReadOnlyList<Measurement> meters) = Inputs.Read(Case);
        var model = new GridModel(grid, new() { Areas = Areas.Split(grid, ports.Length) });
        int area = model.AreaNumbers[int.Parse(areaText, CultureInfo.InvariantCulture)];
        Measurement[] Own(IEnumerable<Measurement> all) => [.. all.Where(meter => model.AreaOf(meter) == area)];

        IEnumerable<DnsEndPoint> peers = ports.Select(port => new DnsEndPoint(
            "127.0.0.1",
            int.Parse(port, CultureInfo.InvariantCulture)
        ));
        var options = new MemberOptions { Peers = model.AreaNumbers.Zip(peers).ToDictionary(), IntervalMs = 0 };
        await using var member = new ClusterMember(
            new AlternatingFeed(model, area, [Own(meters), Own(Inputs.Disturb(meters))]),
            options
        );
        member.Warned += Console.Error.WriteLine;
        member.Published += publication => Console.WriteLine(Describe(publication, member.WireBytes));
        await await Task.WhenAny(member.RunAsync(CancellationToken.None), Task.Run(Console.In.ReadToEnd));
    }

    private static string Describe(Publication publication, long wireBytes) =>
        $"{(publication.Converged ? publication.Areas.Count : 0)} {publication.Snapshot} "
        + $"{publication.Outcome.Conclusion.Solution.Steps} {wireBytes}";

    private sealed class AlternatingFeed(NetworkModel model, int area, Measurement[][] snapshots)
        : MeterFeed(model, area)
    {
        internal override FeedSnapshot Take(long snapshot, string? label) => new(snapshots[snapshot % 2], []);
    }
}
