using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;
using Akka.Actor;

namespace ActorSE.Actors.Centres;

/// <summary>The shell that makes a <see cref="ControlCentre"/> an actor, and the parent of its area's node actors.</summary>
internal sealed class CentreActor(IAreaModel model, CentreEnvironment environment) : UntypedActor, ICentreHost
{
    private ControlCentre? centre;
    private IActorRef?[] nodes = [];

    public double Now => environment.Clock.Now;

    public void SetAlarm(double at) => environment.Clock.Tell(at, Self, new Alarm(at));

    public void Transmit(int area, Packet packet) => environment.Transmit(area, packet);

    public void StartNodes(Plan plan, Run run)
    {
        nodes = new IActorRef?[run.AddressCount];
        string? dispatcher = environment.DispatcherFor(run);
        for (int address = 0; address < nodes.Length; address++)
        {
            int own = address;
            if ((own == run.CoordinatorAddress ? plan.Id.Leader : run.AreaOf(own)) == environment.Settings.Area)
            {
                var post = new AreaPost(
                    plan.Id,
                    own,
                    own < run.Graph.Nodes.Count ? run.Graph.Nodes[own].Home : -1,
                    nodes,
                    Self,
                    environment
                );
                Props props = NodeActor.Props(() => run.Create(own), post);
                nodes[own] = Context.ActorOf(dispatcher is null ? props : props.WithDispatcher(dispatcher));
            }
        }

        environment.Started(plan, run, nodes);
    }

    public void Coordinate(Plan plan, Problem problem, bool hasGain)
    {
        // A series publishes only the buses, and the readouts are most of a result's bytes.
        bool wantsReadouts = environment.Settings.IntervalMs is null || plan.IsScreening;
        var begin = new Begin(problem, new Observer(plan, Self, environment))
        {
            TracesValues = model.TracesValues,
            HasGain = hasGain,
            WantsReadouts = wantsReadouts,
        };
        nodes[^1]!.Tell(begin, ActorRefs.NoSender);
    }

    public void StopNodes()
    {
        foreach (IActorRef node in nodes.OfType<IActorRef>())
        {
            Context.Stop(node);
        }

        nodes = [];
    }

    public void Deliver(int address, Message message) => nodes[address]?.Tell(message, ActorRefs.NoSender);

    public void Publish(Plan plan, Solution solution) => environment.Published(plan, solution);

    protected override SupervisorStrategy SupervisorStrategy() => Supervision.StopAndReport(environment.Failed);

    protected override void OnReceive(object message)
    {
        try
        {
            Handle(message);
        }
        catch (Exception failure)
        {
            environment.Failed(failure);
        }
    }

    private void Handle(object message)
    {
        centre ??= new ControlCentre(environment.Settings, model, this);
        switch (message)
        {
            case Outbound outbound:
                centre.Forward(outbound.Id, outbound.Address, outbound.Message);
                break;
            case Packet packet:
                centre.Receive(packet);
                break;
            case Alarm alarm:
                centre.Tick(alarm.At);
                environment.Reviewed(centre.Membership);
                break;
            case StationBeat beat:
                centre.HearStation(beat.Site, beat.Incarnation);
                break;
            case RunFinished finished:
                centre.Finished(finished.Id, finished.Solution);
                break;
            case Seat seat:
                centre.Membership.HoldsSeat = seat.IsHeld;
                centre.ReviewSoon();
                break;
        }
    }

    /// <summary>Starts the centre, and wakes it when it asks.</summary>
    internal sealed record Alarm(double At);

    internal sealed record StationBeat(int Site, long Incarnation);

    /// <summary>The cluster has given this area the coordinator's seat, or taken it away.</summary>
    internal sealed record Seat(bool IsHeld);

    private sealed record Outbound(PlanId Id, int Address, Message Message);

    private sealed record RunFinished(PlanId Id, Solution Solution);

    private sealed class AreaPost(
        PlanId id,
        int own,
        int home,
        IActorRef?[] nodes,
        IActorRef centre,
        CentreEnvironment environment
    ) : IPost
    {
        public void Send(int address, Message message)
        {
            if (nodes[address] is { } node && environment.IsLocallyReliable)
            {
                environment.Carry(home, Hop.Local, node, message);
            }
            else
            {
                environment.Carry(home, Hop.Gateway, centre, new Outbound(id, address, message));
            }
        }

        public void WakeLater() => environment.Carry(home, Hop.Wake, nodes[own]!, Wake.Instance);
    }

    private sealed class Observer(Plan plan, IActorRef centre, CentreEnvironment environment) : IRunObserver
    {
        public void Checked(Checkpoint checkpoint) => environment.Checked(plan, checkpoint);

        public void Converged() { }

        public void Finished(Solution solution) =>
            environment.Carry(-1, Hop.Gateway, centre, new RunFinished(plan.Id, solution));
    }
}
