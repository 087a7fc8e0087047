using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using Akka.Actor;

namespace ActorSE.Actors.Centres;

internal enum Hop
{
    /// <summary>To another node of the area.</summary>
    Local,

    /// <summary>To the centre, which sends it on.</summary>
    Gateway,

    /// <summary>To the node itself, to send what it has gathered.</summary>
    Wake,
}

/// <summary>
/// The clock and network round one life of one control centre, virtual in the simulator and real in a cluster.
/// It does the damage that its conditions ask for. Each message's fate is a hash of seed, route and count.
/// </summary>
internal abstract class CentreEnvironment(
    IClock clock,
    CentreSettings settings,
    int[] areaOf,
    AreaConditions conditions
)
{
    private readonly long[] sent = new long[settings.AreaCount];
    private volatile AreaConditions conditions = conditions;
    private volatile Hosted? hosted;
    private volatile bool isStopped;
    private long stationBeats;

    public IClock Clock { get; } = clock;

    public CentreSettings Settings { get; } = settings;

    public IActorRef Centre { get; private set; } = ActorRefs.Nobody;

    public AreaConditions Conditions => conditions;

    /// <summary>Messages inside the area never go missing, so they need no channel.</summary>
    public bool IsLocallyReliable => conditions.Routes[Settings.Area].IsReliable;

    public void Start(IActorRefFactory parent, CentreInputs inputs, string? dispatcher = null)
    {
        Props props = ActorProps.Of(() => new CentreActor(inputs, this));
        Centre = parent.ActorOf(dispatcher is null ? props : props.WithDispatcher(dispatcher));
        Clock.Tell(Clock.Now, Centre, new CentreActor.Alarm(0));
        if (Settings.WatchedSites.Length > 0)
        {
            BeatStations();
        }
    }

    /// <summary>From now on nothing leaves this centre. The caller stops its actor.</summary>
    public void Silence() => isStopped = true;

    public void Change(AreaConditions next)
    {
        conditions = next;
        KillNodesOfDroppedSites();
    }

    public void Transmit(int to, Packet packet)
    {
        AreaConditions now = conditions;
        long n = Interlocked.Increment(ref sent[to]);
        int copies = isStopped ? 0 : now.Routes[to].Copies(now.Seed, Route(to), n);
        if (packet is not Heartbeat)
        {
            Count(to, packet, isLost: copies == 0);
        }

        for (int copy = 0; copy < copies; copy++)
        {
            Send(Clock.Now + now.Routes[to].Delay(now.Seed, Route(to), n, copy), to, packet);
        }
    }

    /// <summary>
    /// Carries a message that a node sends. The node lives at site <paramref name="home"/>, or -1 for none.
    /// </summary>
    public void Carry(int home, Hop hop, IActorRef target, object message)
    {
        AreaConditions now = conditions;
        LinkFaults local = now.Routes[Settings.Area];
        double delay = hop switch
        {
            Hop.Wake => now.AsyncPeriodMs,
            Hop.Local when local.JitterMs > 0 => local.Delay(
                now.Seed,
                Route(Settings.Area),
                Interlocked.Increment(ref sent[Settings.Area]),
                0
            ),
            Hop.Local => local.DelayMs,
            _ => 0,
        };
        delay += now.SlowSites.Count > 0 && hop != Hop.Wake ? now.SlowSites.GetValueOrDefault(home) : 0;
        Clock.Tell(delay == 0 ? 0 : Clock.Now + delay, target, message);
    }

    /// <summary>The centre has started the nodes of a plan; those of other areas are null.</summary>
    public void Started(Plan plan, Run run, IActorRef?[] nodes)
    {
        hosted = new Hosted(plan, run, nodes);
        KillNodesOfDroppedSites();
        if (plan.Id.Leader == Settings.Area)
        {
            Planned(plan);
        }
    }

    /// <summary>The dispatcher of the nodes of a run, or null for the default.</summary>
    public abstract string? DispatcherFor(Run run);

    /// <summary>Called on the coordinator's thread.</summary>
    public abstract void Checked(SolveId solve, Checkpoint checkpoint);

    public abstract void Published(SnapshotOutcome outcome);

    /// <summary>The centre has done what was due.</summary>
    public virtual void Reviewed(Membership membership) { }

    public abstract void Failed(Exception failure);

    protected abstract void Planned(Plan plan);

    protected abstract void Count(int to, Packet packet, bool isLost);

    /// <summary>Makes one copy of a packet arrive at a time. Its beliefs must not be those of the original.</summary>
    protected abstract void Send(double at, int to, Packet packet);

    // Names the random stream of one route in one life of the centre.
    private long Route(int to) => (((Settings.Incarnation << 10) + Settings.Area) << 10) + to;

    private void BeatStations()
    {
        AreaConditions now = conditions;
        LinkFaults local = now.Routes[Settings.Area];
        long route = ~Route(0);
        foreach (int site in Settings.WatchedSites.Where(site => !now.DownSites.Contains(site)))
        {
            stationBeats++;
            if (local.Copies(now.Seed, route, stationBeats) > 0)
            {
                double arrival = Clock.Now + local.Delay(now.Seed, route, stationBeats, 0);
                Clock.Tell(arrival, Centre, new CentreActor.StationBeat(site, now.StationStarts[site]));
            }
        }

        if (!isStopped)
        {
            Clock.Do(Clock.Now + Settings.HeartbeatMs, BeatStations);
        }
    }

    // A plan that knows of a loss has moved that site's nodes elsewhere. One that does not still has them there.
    private void KillNodesOfDroppedSites()
    {
        if (hosted is not var (plan, run, nodes) || conditions.DownSites is not { Length: > 0 } down)
        {
            return;
        }

        bool[]? known = plan.Setup.LostSites(areaOf);
        for (int address = 0; address < run.Graph.Nodes.Count; address++)
        {
            int home = run.Graph.Nodes[address].Home;
            if (down.Contains(home) && known?[home] != true)
            {
                nodes[address]?.Tell(PoisonPill.Instance);
            }
        }
    }

    private sealed record Hosted(Plan Plan, Run Run, IActorRef?[] Nodes);
}
