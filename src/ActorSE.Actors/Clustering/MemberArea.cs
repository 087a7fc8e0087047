using ActorSE.Actors.Centres;
using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Actors.Clustering;

/// <summary>The area that a centre follows, and the others that it hears.</summary>
internal sealed record MemberView(int Leader, int[] Hears);

/// <summary>The environment of a member's centre.</summary>
internal sealed class MemberArea(
    ClusterMember member,
    IMemberObserver observer,
    IClock clock,
    CentreSettings centre,
    AreaConditions conditions
) : CentreEnvironment(clock, centre, member.Settings.AreaOf, conditions)
{
    private volatile Tuple<Heartbeat, double>? lastBeat;

    public MemberView? View { get; private set; }

    /// <summary>Says again what the centre last said, so that a long plan does not make it look dead.</summary>
    public void RepeatHeartbeat()
    {
        if (
            lastBeat is (Heartbeat beat, double at)
            && Clock.Now - at > 2 * Settings.HeartbeatMs
            && Clock.Now - at < 20 * Settings.TimeoutMs
        )
        {
            Enumerable
                .Range(0, Settings.AreaCount)
                .Where(area => area != Settings.Area)
                .ToList()
                .ForEach(area => Transmit(area, beat));
        }
    }

    public override string? DispatcherFor(Run run) =>
        run.Options.Schedule == Schedule.Async ? ActorSystems.FairDispatcher : null;

    public override void Checked(Plan plan, Checkpoint checkpoint) => observer.Checked(plan, checkpoint);

    public override void Published(Plan plan, Solution solution) => observer.Published(plan, solution);

    public override void Reviewed(Membership membership) => View = new MemberView(membership.Leader, membership.Hears);

    public override void Failed(Exception failure) => member.Fail(failure);

    protected override void Planned(Plan plan) => observer.Planned(plan);

    protected override void Count(int to, Packet packet, bool isLost)
    {
        member.Traffic.Count(Settings.Area, to, packet.Bytes);
        member.Traffic.Lost += isLost ? 1 : 0;
    }

    protected override void Send(double at, int to, Packet packet)
    {
        lastBeat =
            packet is Heartbeat beat && !ReferenceEquals(beat, lastBeat?.Item1)
                ? Tuple.Create(beat, Clock.Now)
                : lastBeat;

        // A belief's buffer may be longer than its content.
        if (packet is Mail { Letter: Parcel parcel } mail)
        {
            Message[] exact = Array.ConvertAll(parcel.Messages, message =>
                message is Belief belief && (to == Settings.Area || belief.Length < belief.Buffer.Length)
                    ? belief.Copy()
                    : message
            );
            packet = mail with { Letter = parcel with { Messages = exact } };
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
}
