namespace ActorSE.Inference.Centres;

/// <summary>One area as its leader knows it. A change to any of it calls for a new plan.</summary>
internal sealed record Member(int Area, long Incarnation, long Revision);

/// <summary>
/// Who is alive, by heartbeats and time-outs, and who leads. The holder of the cluster's seat leads, or else the
/// lowest area, among those that can hear each other: so each side of a partition has a leader and goes on.
/// </summary>
internal sealed class Membership(CentreSettings settings, double now)
{
    private readonly Heartbeat?[] beats = new Heartbeat?[settings.AreaCount];
    private readonly double[] heardAt = new double[settings.AreaCount];
    private readonly Dictionary<int, (double HeardAt, long Incarnation)> stations = settings.WatchedSites.ToDictionary(
        site => site,
        _ => (now, 0L)
    );
    private readonly double startedAt = now;
    private double unsettledSince = now;
    private double updatedAt = now;
    private int[] accepts = [];
    private long serial;
    private long revision;

    public int Leader { get; private set; } = settings.Area;

    public bool HoldsSeat { get; set; }

    public int[] Hears { get; private set; } = [];

    public int[] SilentSites { get; private set; } = [];

    /// <summary>The others should hear of a change without waiting for the next heartbeat.</summary>
    public bool HasNews { get; private set; } = true;

    public long LatestSnapshot => beats.Max(beat => beat?.Snapshot ?? -1);

    public void Hear(Packet packet, double now)
    {
        Heartbeat? known = beats[packet.From];
        if (
            packet is Heartbeat beat
            && (known is null || (beat.Incarnation, beat.Serial).CompareTo((known.Incarnation, known.Serial)) > 0)
        )
        {
            known = beats[packet.From] = beat;
        }

        heardAt[packet.From] = packet.Incarnation == known?.Incarnation ? now : heardAt[packet.From];
    }

    /// <summary>A station that has started again has lost the nodes that it ran.</summary>
    public void HearStation(int site, long incarnation, double now)
    {
        long known = stations[site].Incarnation;
        if (incarnation >= known)
        {
            stations[site] = (now, incarnation);
            if (incarnation > known)
            {
                Revise();
            }
        }
    }

    public Heartbeat Beat(long snapshot)
    {
        HasNews = false;
        return new Heartbeat(
            settings.Area,
            settings.Incarnation,
            ++serial,
            revision,
            Leader,
            HoldsSeat,
            Hears,
            accepts,
            snapshot
        );
    }

    /// <summary>Applies the time-outs. Returns the areas to plan with, if this one leads and they have settled.</summary>
    public Member[]? Update(double now)
    {
        Forgive(now);
        int self = settings.Area;
        int[] hears =
        [
            .. Enumerable
                .Range(0, beats.Length)
                .Where(area => beats[area] is not null && now - heardAt[area] < settings.TimeoutMs),
        ];
        int[] silent =
        [
            .. stations
                .Where(station => now - station.Value.HeardAt >= settings.TimeoutMs)
                .Select(station => station.Key)
                .Order(),
        ];
        int leader = hears
            .Where(area => beats[area]!.Leader == area && beats[area]!.Accepts.Contains(self))
            .Append(self)
            .MinBy(area => (!(area == self ? HoldsSeat : beats[area]!.HoldsSeat), area));
        if (leader != Leader || !silent.SequenceEqual(SilentSites))
        {
            Revise();
        }

        int[] accepted = leader == self ? Acceptable(hears) : [];
        HasNews |= !hears.SequenceEqual(Hears) || !accepted.SequenceEqual(accepts);
        (Leader, Hears, SilentSites, accepts) = (leader, hears, silent, accepted);

        // Waiting a time-out for the others saves a plan that the next heartbeat would undo.
        int[] followers = [.. accepts.Where(area => beats[area]!.Leader == self)];
        bool isSettled =
            followers.Length == (now - startedAt < settings.TimeoutMs ? settings.AreaCount - 1 : hears.Length);
        unsettledSince = isSettled || leader != self ? now : unsettledSince;
        return leader == self && (isSettled || now - unsettledSince >= settings.TimeoutMs)
            ?
            [
                .. followers
                    .Select(area => new Member(area, beats[area]!.Incarnation, beats[area]!.Revision))
                    .Append(new Member(self, settings.Incarnation, revision))
                    .OrderBy(member => member.Area),
            ]
            : null;
    }

    private void Revise() => (revision, HasNews) = (revision + 1, true);

    // Time in which this centre was too busy to listen does not count against the others.
    private void Forgive(double now)
    {
        double deaf = now - updatedAt - (2 * settings.HeartbeatMs);
        updatedAt = now;
        for (int area = 0; area < heardAt.Length && deaf > 0; area++)
        {
            heardAt[area] = Math.Min(now, heardAt[area] + deaf);
        }

        foreach (int site in deaf > 0 ? settings.WatchedSites : [])
        {
            stations[site] = (Math.Min(now, stations[site].HeardAt + deaf), stations[site].Incarnation);
        }
    }

    // Any two areas of a plan may have to exchange messages.
    private int[] Acceptable(int[] hears)
    {
        List<int> accepted = [];
        bool Heard(int by, int area) => Array.BinarySearch(beats[by]!.Hears, area) >= 0;
        foreach (int area in hears)
        {
            if (Heard(area, settings.Area) && accepted.TrueForAll(other => Heard(area, other) && Heard(other, area)))
            {
                accepted.Add(area);
            }
        }

        return [.. accepted];
    }
}
