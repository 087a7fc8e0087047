using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;
using Akka.Actor;

namespace ActorSE.Actors.Centres;

/// <summary>
/// The shell that makes a <see cref="ControlCentre"/> an actor, and the parent of its area's node actors.
/// </summary>
internal sealed class CentreActor(CentreInputs inputs, CentreEnvironment environment) : UntypedActor, ICentreHost
{
    private const int NoSite = -1;

    private ControlCentre? centre;

    // By address. Those of other areas are null.
    private IActorRef?[] nodes = [];

    public double Now => environment.Clock.Now;

    public void SetAlarm(double at) => environment.Clock.Tell(at, Self, new Alarm(at));

    public void Transmit(int area, Packet packet) => environment.Transmit(area, packet);

    public void StartNodes(Plan plan, Run run)
    {
        nodes = new IActorRef?[run.AddressCount];
        for (int address = 0; address < nodes.Length; address++)
        {
            int area = address == run.CoordinatorAddress ? plan.Id.Leader : run.AreaOf(address);
            if (area == environment.Settings.Area)
            {
                nodes[address] = StartNode(plan.Id, run, address);
            }
        }

        environment.Started(plan, run, nodes);
    }

    public void Coordinate(Plan plan, Func<IRunObserver, Begin> begin) =>
        nodes[^1]!.Tell(begin(new Observer(SolveId.Of(plan), Self, environment)), ActorRefs.NoSender);

    public void StopNodes()
    {
        foreach (IActorRef node in nodes.OfType<IActorRef>())
        {
            Context.Stop(node);
        }

        nodes = [];
    }

    public void Deliver(int address, Message message) => nodes[address]?.Tell(message, ActorRefs.NoSender);

    public void Publish(SnapshotOutcome outcome) => environment.Published(outcome);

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

    private IActorRef StartNode(PlanId id, Run run, int address)
    {
        int home = address < run.Graph.Nodes.Count ? run.Graph.Nodes[address].Home : NoSite;
        Props props = NodeActor.Props(
            () => run.Create(address),
            new AreaPost(id, address, home, nodes, Self, environment)
        );
        return Context.ActorOf(
            environment.DispatcherFor(run) is { } dispatcher ? props.WithDispatcher(dispatcher) : props
        );
    }

    private void Handle(object message)
    {
        centre ??= new ControlCentre(environment.Settings, inputs, this);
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

    private sealed class Observer(SolveId solve, IActorRef centre, CentreEnvironment environment) : IRunObserver
    {
        public void Checked(Checkpoint checkpoint) => environment.Checked(solve, checkpoint);

        public void Converged() { }

        public void Finished(Solution solution) =>
            environment.Carry(NoSite, Hop.Gateway, centre, new RunFinished(solve.Plan, solution));
    }
}
