using System.Net.Sockets;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Tools.Singleton;
using Akka.Serialization;

namespace ActorSE.Actors.Clustering;

/// <summary>What a <see cref="ClusterLink"/> tells its member, from any thread.</summary>
internal sealed record LinkEvents(
    Action<int, object> Deliver,
    Action<Frame, string> Refuse,
    Action<bool> Seat,
    Action<string> Warn
);

/// <summary>
/// One life of a member in the Akka cluster. A member that has been downed can come back only as a new actor system,
/// so this one holds just the transport and the singleton, and the estimator runs on beside it.
/// </summary>
internal sealed class ClusterLink : IAsyncDisposable
{
    private static readonly TimeSpan CheckEvery = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan FoundAfter = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan MergeAfter = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan TerminateWithin = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan AbortWithin = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan ConnectWithin = TimeSpan.FromSeconds(2);
    private static long lastSerial;

    private readonly MemberSettings settings;
    private readonly long startedAt;
    private readonly ActorSystem system;
    private readonly Cluster cluster;
    private readonly Address[] addresses;
    private readonly ActorSelection[] gateways;
    private readonly Serializer serializer;

    public ClusterLink(MemberSettings settings, long startedAt, LinkEvents events)
    {
        this.settings = settings;
        this.startedAt = startedAt;
        void WarnOfRefusedPeer(string subject) =>
            events.Warn(
                $"A peer is refused, because its certificate ({subject}) is not pinned. "
                    + "If it is a member, put its .crt file in the --tls folder."
            );

        system = ActorSystem.Create(ActorSystems.Name, ClusterConfig.For(settings, WarnOfRefusedPeer));
        DisableCoordinatedShutdown(system);
        serializer = system.Serialization.FindSerializerForType(typeof(Frame));
        addresses =
        [
            .. Enumerable.Range(0, settings.Peers.Length).Select(area => ClusterConfig.AddressOf(settings, area)),
        ];
        gateways = Array.ConvertAll(addresses, address =>
            system.ActorSelection(new RootActorPath(address) / "user" / "gateway")
        );
        system.ActorOf(ActorProps.Of(() => new Gateway(settings, events.Deliver, events.Refuse)), "gateway");
        system.ActorOf(
            ClusterSingletonManager.Props(
                ActorProps.Of(() => new SeatActor(events.Seat)),
                PoisonPill.Instance,
                ClusterSingletonManagerSettings.Create(system)
            ),
            "seat"
        );
        cluster = Cluster.Get(system);
    }

    /// <summary>The areas whose members are up and reachable in this cluster.</summary>
    public int[] AreasUp
    {
        get
        {
            IEnumerable<Akka.Cluster.Member> reachable = cluster.State.Members.Except(cluster.State.Unreachable);
            return AreasOf(reachable.Where(member => member.Status == MemberStatus.Up));
        }
    }

    public byte[] Serialise(object packet) => serializer.ToBinary(packet);

    public void Send(int area, byte[] packet)
    {
        // The pieces of two packets must not mingle.
        lock (gateways[area])
        {
            long serial = Interlocked.Increment(ref lastSerial);
            int areaNumber = settings.AreaNumbers[settings.Area];
            foreach (Frame frame in Frame.Split(settings.Identity, areaNumber, startedAt, serial, packet))
            {
                gateways[area].Tell(frame, ActorRefs.NoSender);
            }
        }
    }

    /// <summary>
    /// Joins a cluster, or founds one if nobody answers and no lower area is there to do it. Returns when this life is
    /// over: the member was downed, or a lower area than any in this cluster is listening and stays outside it. That
    /// is the other side of a healed partition, and the side with the higher areas starts again to join it.
    /// </summary>
    /// <param name="isMerging">Join only a lower area, since higher ones may still be in the cluster just left.</param>
    /// <param name="cancellation">Ends the wait.</param>
    /// <returns>Whether the next life is to merge.</returns>
    public async Task<bool> LiveAsync(bool isMerging, CancellationToken cancellation)
    {
        bool IsSeed(int area) => isMerging ? area < settings.Area : area != settings.Area;
        cluster.JoinSeedNodes([.. addresses.Where((_, area) => IsSeed(area))]);

        TimeSpan aloneFor = TimeSpan.Zero;
        TimeSpan splitFor = TimeSpan.Zero;
        while (splitFor < MergeAfter && !cluster.IsTerminated && !system.WhenTerminated.IsCompleted)
        {
            await Task.Delay(CheckEvery, cancellation).ConfigureAwait(false);
            int[] members = AreasOf(cluster.State.Members);
            bool hasJoined = members.Length > 0;
            int lowest = members.Append(settings.Area).Min();
            bool lowerIsListening = await IsAnyListeningBelowAsync(lowest, cancellation).ConfigureAwait(false);

            splitFor = hasJoined && lowerIsListening ? splitFor + CheckEvery : TimeSpan.Zero;
            aloneFor = !hasJoined && !lowerIsListening ? aloneFor + CheckEvery : TimeSpan.Zero;
            if (aloneFor == FoundAfter)
            {
                cluster.Join(cluster.SelfAddress);
            }
        }

        return splitFor >= MergeAfter;
    }

    // To the others, leaving looks like any other loss.
    public async ValueTask DisposeAsync()
    {
        await Task.WhenAny(system.Terminate(), Task.Delay(TerminateWithin)).ConfigureAwait(false);
        if (!system.WhenTerminated.IsCompleted)
        {
            ((ExtendedActorSystem)system).Abort();
            await Task.WhenAny(system.WhenTerminated, Task.Delay(AbortWithin)).ConfigureAwait(false);
        }
    }

    // Akka shuts down when a peer that it calls shows a bad certificate, which would let any stranger stop a member.
    // The shutdown can run only once, so it is used up here, from its last phase, which is set to do nothing.
    private static void DisableCoordinatedShutdown(ActorSystem system) =>
        _ = CoordinatedShutdown
            .Get(system)
            .Run(CoordinatedShutdown.UnknownReason.Instance, CoordinatedShutdown.PhaseActorSystemTerminate);

    private int[] AreasOf(IEnumerable<Akka.Cluster.Member> members) =>
        [.. members.Select(member => Array.IndexOf(addresses, member.Address)).Where(area => area >= 0)];

    private async Task<bool> IsAnyListeningBelowAsync(int area, CancellationToken cancellation)
    {
        var probes = Enumerable.Range(0, area).Select(lower => IsListeningAsync(lower, cancellation));
        bool[] answers = await Task.WhenAll(probes).ConfigureAwait(false);
        return answers.Contains(true);
    }

    private async Task<bool> IsListeningAsync(int area, CancellationToken cancellation)
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(ConnectWithin);
        try
        {
            await socket.ConnectAsync(settings.Peers[area], limit.Token).ConfigureAwait(false);
            return true;
        }
        catch (Exception failure) when (failure is SocketException or OperationCanceledException)
        {
            return false;
        }
    }
}
