using ActorSE.Inference.Nodes;

namespace ActorSE.Estimation.Centres;

/// <summary>
/// Delivers messages to one peer once each, in any order, over a network that loses and duplicates them.
/// A provisional belief is sent just once, unless no newer one follows it: then it is sent again like any message.
/// </summary>
internal sealed class ReliableChannel(CentreSettings settings, int peer, ICentreHost host)
{
    // The sequence number of a message that needs no acknowledgement.
    private const long Unnumbered = 0;

    private const double FirstTimeoutMs = 250;
    private const int MostDoublings = 10;

    // Real members pause for the collector, so they get a wider margin than simulated ones.
    private readonly double leastMarginMs = settings.Batches ? 40 : 10;

    // Loss is taken for chance at first. Only after this many tries does the wait grow.
    private readonly int eagerTries = settings.Batches ? 2 : 8;

    private readonly SortedDictionary<long, Pending> unacknowledged = [];
    private readonly Dictionary<(int Address, int Slot), Pending> provisional = [];
    private readonly HashSet<long> received = [];
    private long sequence;
    private long peerIncarnation;
    private long peerFloor;
    private double roundTripMs = double.NaN;
    private double roundTripSpreadMs;

    /// <summary>When <see cref="Resend"/> next has work, or earlier.</summary>
    public double NextDue { get; private set; } = double.PositiveInfinity;

    private double ResendTimeoutMs =>
        double.IsNaN(roundTripMs) ? FirstTimeoutMs : roundTripMs + Math.Max(4 * roundTripSpreadMs, leastMarginMs);

    public void Send(ProtocolMessage message)
    {
        var pending = new Pending(message);
        if (message is NodeMessages { Addresses: [int address], Messages: [Belief belief] } && !settings.Batches)
        {
            provisional.Remove((address, belief.Slot));
            if (belief.IsProvisional)
            {
                provisional[(address, belief.Slot)] = pending;
                Transmit(Unnumbered, pending);
                return;
            }
        }

        unacknowledged[++sequence] = pending;
        Transmit(sequence, pending);
    }

    /// <summary>Acknowledges a packet, and returns its message unless that has come before.</summary>
    public ProtocolMessage? Open(DataPacket data)
    {
        if (data.Incarnation < peerIncarnation)
        {
            return null;
        }

        if (data.Incarnation > peerIncarnation)
        {
            peerIncarnation = data.Incarnation;
            peerFloor = 0;
            received.Clear();
        }

        if (data.Sequence == Unnumbered)
        {
            return data.Message;
        }

        host.Transmit(
            peer,
            new Acknowledgement(settings.Area, settings.Incarnation, data.Incarnation, data.Sequence, data.SentAt)
        );
        ForgetBelow(data.Floor);
        bool isNew = data.Sequence >= peerFloor && received.Add(data.Sequence);
        return isNew ? data.Message : null;
    }

    public void Take(Acknowledgement acknowledgement)
    {
        if (acknowledgement.SenderIncarnation == settings.Incarnation)
        {
            LearnRoundTrip(host.Now - acknowledgement.SentAt);
            unacknowledged.Remove(acknowledgement.Sequence);
        }
    }

    public void Resend()
    {
        double now = host.Now;
        if (now < NextDue)
        {
            return;
        }

        foreach (((int, int) edge, Pending pending) in provisional.Where(entry => entry.Value.Due <= now).ToList())
        {
            provisional.Remove(edge);
            unacknowledged[++sequence] = pending;
        }

        foreach ((long number, Pending pending) in unacknowledged.Where(entry => entry.Value.Due <= now))
        {
            Transmit(number, pending);
        }

        IEnumerable<Pending> waiting = unacknowledged.Values.Concat(provisional.Values);
        NextDue = waiting.Select(pending => pending.Due).DefaultIfEmpty(double.PositiveInfinity).Min();
    }

    /// <summary>Stops sending the messages that no longer matter.</summary>
    public void Abandon(Predicate<ProtocolMessage> isStale)
    {
        provisional.Clear();
        foreach ((long number, _) in unacknowledged.Where(entry => isStale(entry.Value.Message)).ToList())
        {
            unacknowledged.Remove(number);
        }
    }

    private void ForgetBelow(long floor)
    {
        while (peerFloor < floor && received.Count > 0)
        {
            received.Remove(peerFloor++);
        }

        peerFloor = Math.Max(peerFloor, floor);
    }

    // The estimate is TCP's (Jacobson, "Congestion Avoidance and Control").
    private void LearnRoundTrip(double sampleMs)
    {
        if (double.IsNaN(roundTripMs))
        {
            roundTripMs = sampleMs;
            roundTripSpreadMs = sampleMs / 2;
            return;
        }

        double error = sampleMs - roundTripMs;
        roundTripMs += error / 8;
        roundTripSpreadMs += (Math.Abs(error) - roundTripSpreadMs) / 4;
    }

    private void Transmit(long number, Pending pending)
    {
        double now = host.Now;
        pending.Tries++;
        double backedOff = ResendTimeoutMs * Math.Pow(2, Math.Clamp(pending.Tries - eagerTries, 0, MostDoublings));
        double longest = Math.Max(ResendTimeoutMs, settings.TimeoutMs / 4);
        pending.Due = now + Math.Min(backedOff, longest);
        NextDue = Math.Min(NextDue, pending.Due);
        long floor = number == Unnumbered ? 0 : unacknowledged.Keys.First();
        host.Transmit(peer, new DataPacket(settings.Area, settings.Incarnation, number, floor, now, pending.Message));
    }

    private sealed class Pending(ProtocolMessage message)
    {
        public ProtocolMessage Message { get; } = message;

        public double Due { get; set; }

        public int Tries { get; set; }
    }
}
