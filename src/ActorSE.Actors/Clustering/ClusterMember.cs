using System.Net;
using System.Net.Sockets;
using ActorSE.Actors.Centres;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using Akka.Actor;

namespace ActorSE.Actors.Clustering;

/// <summary>One control centre of a cluster: its actors, and its place among the other members.</summary>
public sealed class ClusterMember : IAsyncDisposable
{
    // A refused member waits this long for another to accept it.
    private const double RefusalGraceMs = 1500;

    private readonly long startedAt = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
    private readonly CentreInputs inputs;
    private readonly ActorSystem system;
    private readonly RealClock clock;
    private readonly RepeatFilter warnings = new();
    private readonly TaskCompletionSource<bool> fatal = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock changing = new();
    private readonly CancellationTokenSource disposal = new();
    private Task? running;
    private AreaConditions? conditions;
    private volatile ClusterLink? link;
    private volatile MemberArea? life;
    private volatile bool holdsSeat;
    private volatile bool hasCompany;
    private long incarnation;
    private long wireBytes;

    /// <summary>Makes a member, which joins the cluster when it is run.</summary>
    /// <param name="feed">
    /// Its readings. They also give its area, and the network that every member must have alike.
    /// </param>
    /// <param name="options">Its addresses and times.</param>
    /// <exception cref="InputException">The options do not fit the network, or the method is centralised.</exception>
    public ClusterMember(MeterFeed feed, MemberOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(feed);
        Settings = MemberSettings.Of(feed, options ?? new MemberOptions());
        Traffic = new Traffic(Settings.Peers.Length);
        inputs = new CentreInputs(feed.Model, feed);
        system = Options.ActorSystem ?? ActorSystems.CreateWithThreads(Options.Threads);
        ActorSystems.AddFairDispatcher(system, Options.Threads);
        clock = new RealClock();
    }

    /// <summary>
    /// Raised for every snapshot, with an estimate or without. The centre waits for its handlers, so keep them short.
    /// </summary>
    public event Action<Publication>? Published;

    /// <summary>
    /// Raised, from any thread, for trouble that the member can live with, such as a peer that is refused.
    /// </summary>
    public event Action<string>? Warned;

    /// <summary>This member leads, and its areas have agreed on a plan.</summary>
    internal event Action<Plan>? Planned;

    /// <summary>The coordinator, which is at this member, has heard from every area.</summary>
    internal event Action<SolveId, Checkpoint>? Checked;

    /// <summary>The number of this member's area.</summary>
    public int Area => inputs.Feed.Area;

    /// <summary>The network, its areas and its settings.</summary>
    public NetworkModel Model => inputs.Model;

    /// <summary>The last snapshot that had an estimate, if any has.</summary>
    public Publication? Latest { get; private set; }

    /// <summary>The number of the area that this member follows, or null while its centre is not running.</summary>
    public int? CoordinatorArea => life?.View is { } view ? Model.AreaNumbers[view.Leader] : null;

    /// <summary>
    /// The numbers of the areas that this member hears, its own included. There are none while its centre is not
    /// running.
    /// </summary>
    public IReadOnlyList<int> AreasHeard =>
        life?.View is { } view
            ? [.. view.Hears.Append(Settings.Area).Order().Select(area => Model.AreaNumbers[area])]
            : [];

    /// <summary>The bytes that it has serialised for others, heartbeats included.</summary>
    public long WireBytes => Interlocked.Read(ref wireBytes);

    internal MemberSettings Settings { get; }

    internal MemberOptions Options => Settings.Options;

    /// <summary>What this member has sent.</summary>
    internal Traffic Traffic { get; }

    internal Controls Controls { get; private set; } = Controls.None;

    internal bool HoldsSeat => holdsSeat;

    /// <summary>The areas that are up in the Akka cluster, by index.</summary>
    internal int[] ClusterAreas => link?.AreasUp ?? [];

    /// <summary>Estimates snapshot after snapshot with whichever members are there, until it is cancelled.</summary>
    /// <exception cref="InputException">The port is taken, or the cluster refuses this member.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled, or the member was disposed.</exception>
    /// <exception cref="InvalidOperationException">It has been run or disposed before.</exception>
    public Task RunAsync(CancellationToken cancellation)
    {
        if (running is not null || disposal.IsCancellationRequested)
        {
            throw new InvalidOperationException("A member runs once. Make a new one to join the cluster again.");
        }

        running = RunUntilStoppedAsync(cancellation);
        return running;
    }

    /// <summary>
    /// Leaves the cluster and stops the member's actors. An actor system that was given to it is left running.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        await disposal.CancelAsync().ConfigureAwait(false);
        await (running ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        clock.Dispose();
        Change(() => conditions = null);
        if (Options.ActorSystem is null)
        {
            await system.Terminate().ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Stays in the cluster until cancelled. The centre starts once it has been given its conditions.
    /// </summary>
    internal async Task StayInClusterAsync(CancellationToken cancellation)
    {
        CheckPort();

        // Planning a large grid holds a thread for a while, and heartbeats must not wait for the pool to grow.
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, Environment.ProcessorCount + 2), ports);
        RepeatSignsOfLife();
        bool isMerging = false;
        while (true)
        {
            isMerging = await LiveOnceAsync(isMerging, cancellation).ConfigureAwait(false);
            Warned?.Invoke("Joining the cluster again, after it lost touch with this member.");
        }
    }

    /// <summary>Sets the faults that a scenario asks for.</summary>
    internal void Meet(AreaConditions next) => Change(() => conditions = next);

    /// <summary>Changes the faults of the whole cluster.</summary>
    internal void Control(Func<Controls, Controls> change)
    {
        Change(() => Controls = change(Controls));
        Broadcast(Controls);
    }

    internal void Send(double at, int area, object packet)
    {
        if (link?.Serialise(packet) is { } bytes)
        {
            Interlocked.Add(ref wireBytes, bytes.Length);
            clock.Do(at, () => link?.Send(area, bytes));
        }
    }

    internal void Fail(Exception failure) => fatal.TrySetException(failure);

    internal void OnPlanned(Plan plan) => Planned?.Invoke(plan);

    internal void OnChecked(SolveId solve, Checkpoint checkpoint) => Checked?.Invoke(solve, checkpoint);

    internal void OnPublished(SnapshotOutcome outcome)
    {
        var publication = new Publication(Model, outcome);
        Latest = publication.Converged ? publication : Latest;
        Published?.Invoke(publication);
    }

    private async Task RunUntilStoppedAsync(CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, disposal.Token);
        try
        {
            Meet(AreaConditions.Perfect(Settings.Peers.Length));
            await StayInClusterAsync(stop.Token).ConfigureAwait(false);
        }
        finally
        {
            // Left running, the centre would go on to publish estimates of its own area alone.
            Change(() => conditions = null);
        }
    }

    // Returns whether the next life is to merge with the other side of a healed partition.
    private async Task<bool> LiveOnceAsync(bool isMerging, CancellationToken cancellation)
    {
        await using var current = new ClusterLink(Settings, startedAt, new LinkEvents(Deliver, Refuse, Seat, Warn));
        link = current;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Task<bool> first = await Task.WhenAny(current.LiveAsync(isMerging, ending.Token), fatal.Task)
            .ConfigureAwait(false);
        await ending.CancelAsync().ConfigureAwait(false);
        link = null;
        return await first.ConfigureAwait(false);
    }

    private void CheckPort()
    {
        int port = Settings.Peers[Settings.Area].Port;
        try
        {
            using var trial = new TcpListener(IPAddress.Parse(Options.BindHost), port);
            trial.Start();
        }
        catch (SocketException failure)
        {
            throw new InputException(
                $"cannot listen on {Options.BindHost}:{port} ({failure.Message}). "
                    + "Stop what uses it, or change this area's entry in --peers."
            );
        }
    }

    // Makes a change, and then starts, stops or informs the centre to suit.
    private void Change(Action change)
    {
        lock (changing)
        {
            change();
            if (conditions is null || Controls.DroppedAreas.Contains(Settings.Area))
            {
                StopCentre();
                return;
            }

            AreaConditions controlled = Controls.Apply(conditions, Settings.Area);
            life ??= StartCentre(controlled);
            life.Change(controlled);
            life.Centre.Tell(new CentreActor.Seat(holdsSeat));
        }
    }

    private MemberArea StartCentre(AreaConditions met)
    {
        incarnation = Math.Max(incarnation + 1, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds());
        var centre = new CentreSettings(
            Settings.Area,
            Settings.Peers.Length,
            incarnation,
            Options.HeartbeatMs,
            Options.TimeoutMs
        )
        {
            IntervalMs = Options.IntervalMs,
            LastSnapshot = Options.LastSnapshot,
            TracesValues = Options.TracesValues,
            Batches = true,
            WatchedSites = [.. met.StationStarts.Keys],
        };
        var started = new MemberArea(this, clock, centre, met);
        started.Start(system, inputs);
        return started;
    }

    private void StopCentre()
    {
        if (life is { } dying)
        {
            dying.Silence();
            system.Stop(dying.Centre);
            life = null;
        }
    }

    private void RepeatSignsOfLife()
    {
        life?.RepeatHeartbeat();
        Broadcast(Controls);
        clock.Do(clock.Now + Math.Max(Options.HeartbeatMs, Options.TimeoutMs / 6), RepeatSignsOfLife);
    }

    // Controls pass by the faults that they set, or a dropped area could never be restored.
    private void Broadcast(Controls controls)
    {
        foreach (int area in Enumerable.Range(0, Settings.Peers.Length).Where(area => area != Settings.Area))
        {
            Send(0, area, controls);
        }
    }

    private void Deliver(int from, object content)
    {
        hasCompany |= from != Settings.Area;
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
        if (hasCompany || frame.StartedAt >= startedAt)
        {
            Warn($"A member is refused. {reason}");
            return;
        }

        clock.Do(clock.Now + RefusalGraceMs, () =>
        {
            if (!hasCompany)
            {
                Fail(new InputException($"The cluster refuses this member. {reason}"));
            }
        });
    }

    private void Seat(bool isHeld) => Change(() => holdsSeat = isHeld);

    // A refused peer tries several times a second.
    private void Warn(string message)
    {
        if (warnings.IsNews(message, clock.Now))
        {
            Warned?.Invoke(message);
        }
    }
}
