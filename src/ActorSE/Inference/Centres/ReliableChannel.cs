using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Centres;

/// <summary>
/// Delivers letters to one peer once each, in any order, over a network that loses and duplicates them.
/// A provisional belief is sent just once, unless no newer one follows it: then it is sent again like any letter.
/// </summary>
internal sealed class ReliableChannel(CentreSettings settings, int peer, ICentreHost host)
{
    private const double FirstPatienceMs = 250;
    private const double LeastMarginMs = 10;

    // Loss is taken for chance at first. Only after this many tries does the wait grow.
    private const int EagerTries = 8;

    private readonly SortedDictionary<long, Pending> unacknowledged = [];
    private readonly Dictionary<(int Address, int Slot), Pending> provisional = [];
    private readonly HashSet<long> received = [];
    private long sequence;
    private long peerIncarnation;
    private long peerFloor;
    private double roundTrip = double.NaN;
    private double spread;

    /// <summary>When <see cref="Resend"/> next has work, or earlier.</summary>
    public double NextDue { get; private set; } = double.PositiveInfinity;

    private double Patience =>
        double.IsNaN(roundTrip)
            ? FirstPatienceMs
            : roundTrip + Math.Max(4 * spread, settings.Batches ? 4 * LeastMarginMs : LeastMarginMs);

    public void Send(Letter letter)
    {
        var pending = new Pending(letter);
        if (letter is Parcel { Addresses: [int address], Messages: [Belief belief] } && !settings.Batches)
        {
            provisional.Remove((address, belief.Slot));
            if (belief.IsProvisional)
            {
                Transmit(0, provisional[(address, belief.Slot)] = pending);
                return;
            }
        }

        unacknowledged[++sequence] = pending;
        Transmit(sequence, pending);
    }

    /// <summary>Returns the letter, unless it has come before.</summary>
    public Letter? Open(Mail mail)
    {
        if (mail.Incarnation < peerIncarnation)
        {
            return null;
        }

        if (mail.Incarnation > peerIncarnation)
        {
            (peerIncarnation, peerFloor) = (mail.Incarnation, 0);
            received.Clear();
        }

        if (mail.Sequence == 0)
        {
            return mail.Letter;
        }

        host.Transmit(
            peer,
            new Acknowledgement(settings.Area, settings.Incarnation, mail.Incarnation, mail.Sequence, mail.SentAt)
        );
        for (
            peerFloor = received.Count == 0 ? Math.Max(peerFloor, mail.Floor) : peerFloor;
            peerFloor < mail.Floor;
            peerFloor++
        )
        {
            received.Remove(peerFloor);
        }

        return mail.Sequence >= peerFloor && received.Add(mail.Sequence) ? mail.Letter : null;
    }

    // The estimate of the round trip is TCP's (Jacobson, "Congestion Avoidance and Control").
    public void Take(Acknowledgement acknowledgement)
    {
        if (acknowledgement.SenderIncarnation == settings.Incarnation)
        {
            double sample = host.Now - acknowledgement.SentAt;
            (roundTrip, spread) = double.IsNaN(roundTrip)
                ? (sample, sample / 2)
                : (roundTrip + ((sample - roundTrip) / 8), spread + ((Math.Abs(sample - roundTrip) - spread) / 4));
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

        NextDue = unacknowledged
            .Values.Concat(provisional.Values)
            .Select(pending => pending.Due)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
    }

    /// <summary>Stops sending the letters that no longer matter.</summary>
    public void Abandon(Predicate<Letter> isStale)
    {
        provisional.Clear();
        unacknowledged
            .Where(entry => isStale(entry.Value.Letter))
            .ToList()
            .ForEach(entry => unacknowledged.Remove(entry.Key));
    }

    private void Transmit(long number, Pending pending)
    {
        double now = host.Now,
            wait = Patience * Math.Pow(2, Math.Clamp(++pending.Tries - (settings.Batches ? 2 : EagerTries), 0, 10));
        pending.Due = now + Math.Min(wait, Math.Max(Patience, settings.TimeoutMs / 4));
        NextDue = Math.Min(NextDue, pending.Due);
        host.Transmit(
            peer,
            new Mail(
                settings.Area,
                settings.Incarnation,
                number,
                number == 0 ? 0 : unacknowledged.Keys.First(),
                now,
                pending.Letter
            )
        );
    }

    private sealed class Pending(Letter letter)
    {
        public Letter Letter { get; } = letter;

        public double Due { get; set; }

        public int Tries { get; set; }
    }
}
