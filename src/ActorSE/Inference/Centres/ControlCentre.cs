using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Centres;

/// <summary>
/// One area's part in a distributed estimate. It watches the other areas and its own stations, answers its leader,
/// and is the gateway for its nodes' messages. Like a node, it is plain code: the simulator and the cluster both host it.
/// </summary>
internal sealed class ControlCentre
{
    private readonly CentreSettings settings;
    private readonly IAreaModel model;
    private readonly ICentreHost host;
    private readonly Leadership leadership;
    private readonly ReliableChannel[] channels;
    private readonly Queue<Letter> toSelf = [];
    private readonly Dictionary<int, List<(int Address, Message Message)>> batches = [];
    private Invitation? invitation;
    private Plan? plan;
    private Run? run;

    // The problem being solved, or null between snapshots.
    private Problem? posed;
    private Advance? waitingAdvance;
    private double[]? lastState;
    private double nextBeat;
    private double alarm = double.PositiveInfinity;
    private bool mustReview = true;

    public ControlCentre(CentreSettings settings, IAreaModel model, ICentreHost host)
    {
        (this.settings, this.model, this.host) = (settings, model, host);
        Membership = new Membership(settings, host.Now);
        leadership = new Leadership(settings, model, Send, hasGain => host.Coordinate(plan!, posed!, hasGain));
        channels =
        [
            .. Enumerable.Range(0, settings.AreaCount).Select(peer => new ReliableChannel(settings, peer, host)),
        ];
    }

    public Membership Membership { get; }

    /// <summary>Does what is due. Call it once at the start, and at each alarm.</summary>
    public void Tick(double alarmAt)
    {
        double now = host.Now;
        alarm = alarm == alarmAt ? double.PositiveInfinity : alarm;
        foreach ((int area, List<(int Address, Message Message)> batch) in batches)
        {
            channels[area]
                .Send(
                    new Parcel(
                        plan!.Id,
                        [.. batch.Select(entry => entry.Address)],
                        [.. batch.Select(entry => entry.Message)]
                    )
                );
        }

        batches.Clear();
        if (mustReview || now >= nextBeat || now >= leadership.NextDue)
        {
            Review(now);
        }

        foreach (ReliableChannel channel in channels)
        {
            channel.Resend();
            AlarmBy(channel.NextDue);
        }

        AlarmBy(nextBeat);
        Settle();
    }

    public void Receive(Packet packet)
    {
        if (packet.From != settings.Area)
        {
            Membership.Hear(packet, host.Now);
        }

        if (packet is Mail mail && channels[packet.From].Open(mail) is { } letter)
        {
            Read(packet.From, letter);
            Settle();
        }
        else if (packet is Acknowledgement acknowledgement)
        {
            channels[packet.From].Take(acknowledgement);
        }
        else if (packet is Heartbeat)
        {
            ReviewSoon();
        }
    }

    public void HearStation(int site, long incarnation) => Membership.HearStation(site, incarnation, host.Now);

    /// <summary>Looks at the membership again as soon as what is waiting has been read.</summary>
    public void ReviewSoon()
    {
        mustReview = true;
        AlarmBy(host.Now);
    }

    /// <summary>Takes a message from one of this area's nodes to a node that it cannot reach directly.</summary>
    public void Forward(PlanId id, int address, Message message)
    {
        if (run is null || id != plan?.Id)
        {
            return;
        }

        int area = address == run.CoordinatorAddress ? id.Leader : run.AreaOf(address);
        if (settings.Batches)
        {
            (batches.TryGetValue(area, out List<(int, Message)>? batch) ? batch : batches[area] = []).Add(
                (address, message)
            );
            AlarmBy(host.Now);
        }
        else
        {
            channels[area].Send(new Parcel(id, [address], [message]));
            AlarmBy(channels[area].NextDue);
        }
    }

    /// <summary>Takes the solution from the coordinator that this area hosts.</summary>
    public void Finished(PlanId id, Solution solution)
    {
        leadership.Finished(id, solution);
        Settle();
    }

    private void Review(double now)
    {
        mustReview = false;
        Member[]? members = Membership.Update(now);
        if (invitation is not null && invitation.Id.Leader != Membership.Leader)
        {
            EndRun(letter => true);
            plan = null;
        }

        if (members is null)
        {
            leadership.Resign();
        }
        else
        {
            leadership.Lead(members, Math.Max(Membership.LatestSnapshot, invitation?.Snapshot ?? -1), lastState, now);
        }

        if (now >= nextBeat || Membership.HasNews)
        {
            nextBeat = now + settings.HeartbeatMs;
            Heartbeat beat = Membership.Beat(invitation?.Snapshot ?? -1);
            foreach (int area in Enumerable.Range(0, settings.AreaCount).Where(area => area != settings.Area))
            {
                host.Transmit(area, beat);
            }
        }
    }

    private void Send(int area, Letter letter)
    {
        if (area == settings.Area)
        {
            toSelf.Enqueue(letter);
        }
        else
        {
            channels[area].Send(letter);
            AlarmBy(channels[area].NextDue);
        }
    }

    private void Settle()
    {
        while (toSelf.TryDequeue(out Letter? letter))
        {
            Read(settings.Area, letter);
        }

        AlarmBy(leadership.NextDue);
    }

    private void AlarmBy(double at)
    {
        if (at < alarm)
        {
            host.SetAlarm(alarm = at);
        }
    }

    private void Read(int from, Letter letter)
    {
        switch (letter)
        {
            case Parcel parcel when run is not null && parcel.Id == plan?.Id:
                for (int i = 0; i < parcel.Addresses.Length; i++)
                {
                    host.Deliver(parcel.Addresses[i], parcel.Messages[i]);
                }

                break;
            case Invitation next when from == Membership.Leader && IsNewer(next.Id):
                Accept(next);
                break;
            case Plan next when from == Membership.Leader && next.Id == invitation?.Id:
                host.StartNodes(plan = next, run = model.Formulate(next));
                posed = run.Problem;
                Send(from, new Ready(next.Id));
                break;
            case Advance next when from == Membership.Leader && next.Id == plan?.Id && posed is not null:
                // It has overtaken the outcome that it starts from.
                waitingAdvance = next;
                break;
            case Advance next when from == Membership.Leader:
                Send(from, TryAdvance(next) ? new Ready(next.Id) : new Changed(next.Id));
                break;
            case Outcome { IsFinal: false } outcome when outcome.Id == plan?.Id:
                Send(from, new Suspicion(outcome.Id, model.Suspect(outcome.Solution)));
                break;
            case Outcome outcome when outcome.Id == plan?.Id:
                Conclude(from, outcome.Solution);
                break;
            case Survey or Ready or Changed or Suspicion:
                leadership.Receive(from, letter);
                break;
        }
    }

    private void Conclude(int leader, Solution solution)
    {
        Advance? next = waitingAdvance;
        (waitingAdvance, posed) = (null, null);
        lastState = solution.Failure is null ? solution.State : null;
        if (lastState is null || !model.KeepsNodes || settings.IntervalMs is null)
        {
            EndRun(stale => stale is Parcel);
        }

        host.Publish(plan!, solution);
        if (next is not null)
        {
            Read(leader, next);
        }
    }

    private bool TryAdvance(Advance next)
    {
        if (run is null || lastState is null || next.Id != plan?.Id)
        {
            return false;
        }

        model.Load(next.Snapshot, next.Label);
        if ((posed = model.Repose(lastState)) is null)
        {
            return false;
        }

        invitation = invitation! with { Snapshot = next.Snapshot, Label = next.Label };
        plan = plan with { Snapshot = next.Snapshot, Label = next.Label, Start = lastState };
        foreach (
            int hub in Enumerable
                .Range(run.Graph.Nodes.Count, run.Hubs.Length)
                .Where(hub => run.AreaOf(hub) == settings.Area)
        )
        {
            host.Deliver(hub, new Reload(posed));
        }

        return true;
    }

    private bool IsNewer(PlanId id) =>
        invitation?.Id is not { } last
        || last.Leader != id.Leader
        || (id.Incarnation, id.Serial).CompareTo((last.Incarnation, last.Serial)) > 0;

    // The last plan is kept, so that its result can still be published if this invitation overtook it.
    private void Accept(Invitation next)
    {
        EndRun(letter => letter.Id != next.Id && !(letter is Outcome && letter.Id == plan?.Id));
        invitation = next;
        if (next.IsFresh)
        {
            model.Load(next.Snapshot, next.Label);
        }
        else if (next.Culprit == settings.Area)
        {
            model.RemoveSuspect();
        }

        if (next.IsLenient)
        {
            model.BeLenient();
        }

        Send(next.Id.Leader, model.Describe(next.Id, Membership.SilentSites));
    }

    private void EndRun(Predicate<Letter> isStale)
    {
        if (run is not null)
        {
            host.StopNodes();
        }

        (run, posed, waitingAdvance) = (null, null, null);
        batches.Clear();
        Array.ForEach(channels, channel => channel.Abandon(isStale));
    }
}
