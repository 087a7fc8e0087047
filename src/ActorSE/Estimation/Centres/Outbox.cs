using ActorSE.Inference.Nodes;

namespace ActorSE.Estimation.Centres;

/// <summary>All that a centre sends: a reliable channel to each area, and a queue for what it tells itself.</summary>
internal sealed class Outbox(CentreSettings settings, ICentreHost host, Action<double> wakeBy)
{
    private readonly ReliableChannel[] channels =
    [
        .. Enumerable.Range(0, settings.AreaCount).Select(peer => new ReliableChannel(settings, peer, host)),
    ];

    private readonly Queue<ProtocolMessage> toSelf = [];
    private readonly Dictionary<int, Batch> batches = [];

    public ReliableChannel ChannelTo(int area) => channels[area];

    /// <summary>The next message that this centre has sent to itself, or null.</summary>
    public ProtocolMessage? TakeOwn() => toSelf.TryDequeue(out ProtocolMessage? message) ? message : null;

    public void Send(int area, ProtocolMessage message)
    {
        if (area == settings.Area)
        {
            toSelf.Enqueue(message);
        }
        else
        {
            SendOverChannel(area, message);
        }
    }

    /// <summary>Even within this area it goes over a channel, since only a lossy network sends it this way.</summary>
    public void SendToNode(int area, PlanId id, int address, Message message)
    {
        if (!settings.Batches)
        {
            SendOverChannel(area, new NodeMessages(id, [address], [message]));
            return;
        }

        if (!batches.TryGetValue(area, out Batch? batch))
        {
            batch = new Batch(id, [], []);
            batches[area] = batch;
        }

        batch.Addresses.Add(address);
        batch.Messages.Add(message);
        wakeBy(host.Now);
    }

    public void SendBatches()
    {
        foreach ((int area, Batch batch) in batches)
        {
            channels[area].Send(new NodeMessages(batch.Id, [.. batch.Addresses], [.. batch.Messages]));
        }

        batches.Clear();
    }

    /// <summary>Sends again what has waited too long for its acknowledgement.</summary>
    public void Resend()
    {
        foreach (ReliableChannel channel in channels)
        {
            channel.Resend();
            wakeBy(channel.NextDue);
        }
    }

    /// <summary>Stops sending the messages that no longer matter.</summary>
    public void Abandon(Predicate<ProtocolMessage> isStale)
    {
        batches.Clear();
        foreach (ReliableChannel channel in channels)
        {
            channel.Abandon(isStale);
        }
    }

    private void SendOverChannel(int area, ProtocolMessage message)
    {
        channels[area].Send(message);
        wakeBy(channels[area].NextDue);
    }

    private sealed record Batch(PlanId Id, List<int> Addresses, List<Message> Messages);
}
