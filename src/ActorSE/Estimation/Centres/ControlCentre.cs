using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Estimation.Centres;

/// <summary>
/// One area in a distributed estimate. It keeps the timers, watches the other areas, and routes each message to its
/// <see cref="Participation"/> or its <see cref="Leadership"/>. Like a node, it is plain code: the simulator and the
/// cluster both host it.
/// </summary>
internal sealed class ControlCentre
{
    private readonly CentreSettings settings;
    private readonly ICentreHost host;
    private readonly Outbox outbox;
    private readonly Participation participation;
    private readonly Leadership leadership;
    private double nextHeartbeat;
    private double alarm = double.PositiveInfinity;
    private bool mustReview = true;

    public ControlCentre(CentreSettings settings, CentreInputs inputs, ICentreHost host)
    {
        this.settings = settings;
        this.host = host;
        var memory = new SeriesMemory();
        Membership = new Membership(settings, host.Now);
        outbox = new Outbox(settings, host, WakeBy);
        participation = new Participation(settings, inputs, memory, host, outbox);
        leadership = new Leadership(settings, inputs, memory, outbox.Send, participation.Coordinate);
    }

    public Membership Membership { get; }

    /// <summary>Does what is due. Call it once at the start, and at each alarm.</summary>
    public void Tick(double alarmAt)
    {
        double now = host.Now;
        if (alarm == alarmAt)
        {
            alarm = double.PositiveInfinity;
        }

        outbox.SendBatches();
        if (mustReview || now >= nextHeartbeat || now >= leadership.NextDue)
        {
            ReviewMembership(now);
        }

        outbox.Resend();
        WakeBy(nextHeartbeat);
        ReadOwnMessages();
    }

    public void Receive(Packet packet)
    {
        if (packet.From != settings.Area)
        {
            Membership.Hear(packet, host.Now);
        }

        switch (packet)
        {
            case DataPacket data when outbox.ChannelTo(packet.From).Open(data) is { } message:
                Read(packet.From, message);
                ReadOwnMessages();
                break;
            case Acknowledgement acknowledgement:
                outbox.ChannelTo(packet.From).Take(acknowledgement);
                break;
            case Heartbeat:
                ReviewSoon();
                break;
        }
    }

    public void HearStation(int site, long incarnation) => Membership.HearStation(site, incarnation, host.Now);

    /// <summary>Looks at the membership again as soon as what is waiting has been read.</summary>
    public void ReviewSoon()
    {
        mustReview = true;
        WakeBy(host.Now);
    }

    /// <summary>Takes a message from one of this area's nodes to a node that it cannot reach directly.</summary>
    public void Forward(PlanId id, int address, Message message) => participation.Forward(id, address, message);

    /// <summary>Takes the solution from the coordinator that this area hosts.</summary>
    public void Finished(PlanId id, Solution solution)
    {
        leadership.Finished(id, solution);
        ReadOwnMessages();
    }

    private void ReviewMembership(double now)
    {
        mustReview = false;
        Member[]? members = Membership.Update(now);
        if (participation.InvitedBy is { } inviter && inviter != Membership.Leader)
        {
            participation.Leave();
        }

        if (members is null)
        {
            leadership.Resign();
        }
        else
        {
            leadership.Lead(members, Math.Max(Membership.LatestSnapshot, participation.LatestSnapshot), now);
        }

        if (now >= nextHeartbeat || Membership.HasNews)
        {
            SendHeartbeat(now);
        }
    }

    private void SendHeartbeat(double now)
    {
        nextHeartbeat = now + settings.HeartbeatMs;
        Heartbeat beat = Membership.Beat(participation.LatestSnapshot);
        foreach (int area in Enumerable.Range(0, settings.AreaCount).Where(area => area != settings.Area))
        {
            host.Transmit(area, beat);
        }
    }

    private void ReadOwnMessages()
    {
        while (outbox.TakeOwn() is { } message)
        {
            Read(settings.Area, message);
        }

        WakeBy(leadership.NextDue);
    }

    private void WakeBy(double time)
    {
        if (time < alarm)
        {
            alarm = time;
            host.SetAlarm(time);
        }
    }

    private void Read(int from, ProtocolMessage message)
    {
        bool isFromLeader = from == Membership.Leader;
        switch (message)
        {
            case NodeMessages batch:
                participation.Deliver(batch);
                break;
            case Invitation invitation when isFromLeader:
                participation.Accept(invitation, Membership.SilentSites);
                break;
            case Plan plan when isFromLeader:
                participation.StartNodes(plan);
                break;
            case Advance advance when isFromLeader:
                participation.Advance(advance);
                break;
            case Solved solved:
                participation.Review(solved);
                break;
            case Concluded concluded:
                participation.Conclude(concluded);
                break;
            case Described or Ready or Changed or Reviewed:
                leadership.Receive(from, message);
                break;
        }
    }
}
