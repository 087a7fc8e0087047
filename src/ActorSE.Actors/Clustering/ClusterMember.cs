using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using ActorSE.Actors.Centres;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using Akka.Actor;

namespace ActorSE.Actors.Clustering;

/// <summary>One control centre as a process: its actors, and its place in the cluster.</summary>
internal sealed class ClusterMember(MemberSettings given, Func<IAreaModel> createModel, IMemberObserver observer)
    : IAsyncDisposable
{
    private readonly MemberSettings settings = given with
    {
        Identity = [$"protocol version={Frame.ProtocolVersion}", .. given.Identity],
    };
    private readonly long startedAt = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
    private readonly ActorSystem local = ActorSystems.Create(
        ActorSystems.Pool(ActorSystems.FairDispatcher, given.Threads)
            + (
                given.Threads is null
                    ? ""
                    : ActorSystems.Pool(Akka.Dispatch.Dispatchers.DefaultDispatcherId, given.Threads)
            )
    );
    private readonly RealClock clock = new();
    private readonly TaskCompletionSource<bool> fatal = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<string, double> warnedAt = [];
    private readonly Lock changing = new();
    private AreaConditions? conditions;
    private volatile ClusterLink? link;
    private volatile MemberArea? life;
    private volatile bool holdsSeat;
    private volatile bool hasCompany;
    private long incarnation;
    private long wireBytes;

    public MemberSettings Settings => settings;

    /// <summary>What this member has sent.</summary>
    public Traffic Traffic { get; } = new(given.Peers.Length);

    /// <summary>The bytes that it has serialised for others, heartbeats included.</summary>
    public long WireBytes => Interlocked.Read(ref wireBytes);

    public Controls Controls { get; private set; } = Controls.None;

    public bool HoldsSeat => holdsSeat;

    /// <summary>The areas that are up in the Akka cluster.</summary>
    public int[] ClusterAreas => link?.AreasUp ?? [];

    /// <summary>Null while its centre is not running.</summary>
    public MemberView? View => life?.View;

    /// <summary>Stays in the cluster until cancelled. The centre starts once it has been given its conditions.</summary>
    /// <exception cref="InputException">The port is taken, or the cluster refuses this member.</exception>
    public async Task RunAsync(CancellationToken cancellation)
    {
        CheckPort();

        // Planning a large grid holds a thread for a while, and heartbeats must not wait for the pool to grow.
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, Environment.ProcessorCount + 2), ports);
        Repeat();
        for (bool isMerging = false; ; )
        {
            await using ClusterLink current = link = new ClusterLink(
                settings,
                startedAt,
                new LinkEvents(Deliver, Refuse, Seat, Warn)
            );
            using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            Task<bool> first = await Task.WhenAny(current.LiveAsync(isMerging, ending.Token), fatal.Task)
                .ConfigureAwait(false);
            await ending.CancelAsync().ConfigureAwait(false);
            link = null;
            isMerging = await first.ConfigureAwait(false);
            observer.Warn("Joining the cluster again, after it lost touch with this member.");
        }
    }

    /// <summary>Sets the faults that a scenario asks for.</summary>
    public void Meet(AreaConditions next) => Change(() => conditions = next);

    /// <summary>Changes the faults of the whole cluster.</summary>
    public void Control(Func<Controls, Controls> change)
    {
        Change(() => Controls = change(Controls));
        Broadcast(Controls);
    }

    public void Send(double at, int area, object packet)
    {
        if (link?.Serialise(packet) is { } bytes)
        {
            Interlocked.Add(ref wireBytes, bytes.Length);
            clock.Do(at, () => link?.Send(area, bytes));
        }
    }

    public void Fail(Exception failure) => fatal.TrySetException(failure);

    public async ValueTask DisposeAsync()
    {
        clock.Dispose();
        await local.Terminate().ConfigureAwait(false);
    }

    private void CheckPort()
    {
        int port = settings.Peers[settings.Area].Port;
        try
        {
            using var trial = new TcpListener(IPAddress.Parse(settings.BindHost), port);
            trial.Start();
        }
        catch (SocketException failure)
        {
            throw new InputException(
                $"cannot listen on {settings.BindHost}:{port} ({failure.Message}). Stop what uses it, or change this area's entry in --peers."
            );
        }
    }

    private void Change(Action change)
    {
        lock (changing)
        {
            change();
            bool shouldRun = conditions is not null && !Controls.DroppedAreas.Contains(settings.Area);
            if (!shouldRun && life is { } dying)
            {
                dying.Silence();
                local.Stop(dying.Centre);
                life = null;
            }
            else if (shouldRun && life is null)
            {
                incarnation = Math.Max(incarnation + 1, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds());
                var centre = new CentreSettings(
                    settings.Area,
                    settings.Peers.Length,
                    incarnation,
                    settings.HeartbeatMs,
                    settings.TimeoutMs
                )
                {
                    IntervalMs = settings.IntervalMs,
                    Batches = true,
                    WatchedSites = [.. conditions!.StationStarts.Keys],
                };
                var next = new MemberArea(this, observer, clock, centre, Controls.Apply(conditions, settings.Area));
                next.Start(local, createModel());
                life = next;
            }

            life?.Change(Controls.Apply(conditions!, settings.Area));
            life?.Centre.Tell(new CentreActor.Seat(holdsSeat));
        }
    }

    private void Repeat()
    {
        life?.RepeatHeartbeat();
        Broadcast(Controls);
        clock.Do(clock.Now + Math.Max(settings.HeartbeatMs, settings.TimeoutMs / 6), Repeat);
    }

    // Controls pass by the faults that they set, or a dropped area could never be restored.
    private void Broadcast(Controls controls)
    {
        foreach (int area in Enumerable.Range(0, settings.Peers.Length).Where(area => area != settings.Area))
        {
            Send(0, area, controls);
        }
    }

    private void Deliver(int from, object content)
    {
        hasCompany |= from != settings.Area;
        if (content is Packet packet && packet.From == from)
        {
            life?.Centre.Tell(packet, ActorRefs.NoSender);
        }
        else if (content is Controls controls && controls.Version > Controls.Version)
        {
            Change(() => Controls = controls.Version > Controls.Version ? controls : Controls);
        }
    }

    // Both sides see the mismatch. The one that came later leaves, unless others have accepted it.
    private void Refuse(Frame frame, string reason)
    {
        if (!hasCompany && frame.StartedAt < startedAt)
        {
            clock.Do(clock.Now + 1500, () =>
                _ =
                    hasCompany
                    || fatal.TrySetException(new InputException($"The cluster refuses this member. {reason}"))
            );
        }
        else
        {
            Warn($"A member is refused. {reason}");
        }
    }

    private void Seat(bool isHeld) => Change(() => holdsSeat = isHeld);

    // A refused peer tries several times a second.
    private void Warn(string message)
    {
        if (warnedAt.Count > 100)
        {
            warnedAt.Clear();
        }

        if (clock.Now - warnedAt.GetValueOrDefault(message, double.NegativeInfinity) > 60_000)
        {
            warnedAt[message] = clock.Now;
            observer.Warn(message);
        }
    }
}
