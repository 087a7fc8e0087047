using ActorSE.Actors.Centres;
using ActorSE.Estimation.Centres;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Actors.Clustering;

/// <summary>The area that a centre follows, and the others that it hears.</summary>
internal sealed record MemberView(int Leader, int[] Hears);

/// <summary>The environment of a member's centre: real time, and the cluster's transport.</summary>
internal sealed class MemberArea(ClusterMember member, IClock clock, CentreSettings centre, AreaConditions conditions)
    : CentreEnvironment(clock, centre, member.Settings.AreaOf, conditions)
{
    // A centre that has been silent for this many time-outs is stuck, and no longer spoken for.
    private const int MostTimeoutsSpokenFor = 20;

    private volatile SentHeartbeat? lastHeartbeat;

    public MemberView? View { get; private set; }

    /// <summary>Says again what the centre last said, so that a long plan does not make it look dead.</summary>
    public void RepeatHeartbeat()
    {
        if (lastHeartbeat is not { } last)
        {
            return;
        }

        double silence = Clock.Now - last.At;
        if (silence > 2 * Settings.HeartbeatMs && silence < MostTimeoutsSpokenFor * Settings.TimeoutMs)
        {
            foreach (int area in Enumerable.Range(0, Settings.AreaCount).Where(area => area != Settings.Area))
            {
                Transmit(area, last.Heartbeat);
            }
        }
    }

    public override string? DispatcherFor(Run run) =>
        run.Options.Schedule == Schedule.Async ? ActorSystems.FairDispatcher : null;

    public override void Checked(SolveId solve, Checkpoint checkpoint) => member.OnChecked(solve, checkpoint);

    public override void Published(SnapshotOutcome outcome) => member.OnPublished(outcome);

    public override void Reviewed(Membership membership) => View = new MemberView(membership.Leader, membership.Hears);

    public override void Failed(Exception failure) => member.Fail(failure);

    protected override void Planned(Plan plan) => member.OnPlanned(plan);

    protected override void Count(int to, Packet packet, bool isLost)
    {
        member.Traffic.Count(Settings.Area, to, packet.Bytes);
        member.Traffic.Lost += isLost ? 1 : 0;
    }

    protected override void Send(double at, int to, Packet packet)
    {
        if (packet is Heartbeat heartbeat && !ReferenceEquals(heartbeat, lastHeartbeat?.Heartbeat))
        {
            lastHeartbeat = new SentHeartbeat(heartbeat, Clock.Now);
        }

        if (packet is DataPacket { Message: NodeMessages batch } data)
        {
            Message[] ready = Array.ConvertAll(batch.Messages, message => ReadyToSend(message, to));
            packet = data with { Message = batch with { Messages = ready } };
        }

        if (to == Settings.Area)
        {
            Clock.Tell(at, Centre, packet);
        }
        else
        {
            member.Send(at, to, packet);
        }
    }

    // A receiver in this process will write to its belief, and a buffer on the wire should be no longer than its
    // content.
    private Message ReadyToSend(Message message, int to) =>
        message is Belief belief && (to == Settings.Area || belief.Length < belief.Buffer.Length)
            ? belief.Copy()
            : message;

    private sealed record SentHeartbeat(Heartbeat Heartbeat, double At);
}
