using System.Net;
using System.Net.Sockets;
using ActorSE.Actors.Clustering;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Power;
using ActorSE.Tests.Support;
using Akka.Actor;
using Member = ActorSE.Tests.Support.Member;

namespace ActorSE.Tests.Workflow;

/// <summary>Members that an application hosts in its own actor system.</summary>
[Collection(RealProcesses.Name)]
public class HostedMemberTests
{
    [Fact]
    public async Task Members_estimate_in_the_application_s_system_and_leave_it_running()
    {
        Grid grid = Grids.Ieee14;
        Measurement[] meters = grid.Meters();
        var model = new GridModel(grid, new() { Areas = Areas.Split(grid, 2) });
        int[] ports = Member.FreePorts(2);
        using var system = ActorSystem.Create("application", "akka.loglevel = off");
        var options = new MemberOptions
        {
            ActorSystem = system,
            IntervalMs = 20,
            Peers = model.AreaNumbers.ToDictionary(area => area, area => new DnsEndPoint("127.0.0.1", ports[area - 1])),
        };
        ClusterMember Host(int area)
        {
            var feed = new PostedFeed(model, area);
            feed.Post([.. meters.Where(meter => model.AreaOf(meter) == area)], "noon");
            return new ClusterMember(feed, options);
        }

        await using ClusterMember first = Host(1);
        await using ClusterMember second = Host(2);
        var complete = new TaskCompletionSource<Publication>(TaskCreationOptions.RunContinuationsAsynchronously);
        second.Published += publication =>
        {
            if (publication.Areas.Count == 2)
            {
                complete.TrySetResult(publication);
            }
        };

        using var stop = new CancellationTokenSource();
        Task firstRun = first.RunAsync(stop.Token);
        Task secondRun = second.RunAsync(CancellationToken.None);
        await Member.Until(() => complete.Task.IsCompleted || firstRun.IsCompleted || secondRun.IsCompleted);
        Assert.True(complete.Task.IsCompleted, $"{firstRun.Exception} {secondRun.Exception}");
        Publication published = await complete.Task;
        Assert.Equal("noon", published.Time);
        Grids.AssertSameVoltages(Estimator.Estimate(grid, meters), (Estimate)published.Estimate);

        // One is cancelled and the other disposed. Both end, and give up their ports.
        await stop.CancelAsync();
        await second.DisposeAsync();
        await Member.Until(() => firstRun.IsCompleted && secondRun.IsCompleted);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => firstRun);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => secondRun);
        Assert.Empty(first.AreasHeard);
        foreach (int port in ports)
        {
            using var listener = new TcpListener(IPAddress.Loopback, port);
            listener.Start();
        }

        Assert.False(system.WhenTerminated.IsCompleted);
    }
}
