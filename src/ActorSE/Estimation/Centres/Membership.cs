namespace ActorSE.Estimation.Centres;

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
        int area = packet.From;
        if (packet is Heartbeat beat && IsNewer(beat, beats[area]))
        {
            beats[area] = beat;
        }

        // A late packet from an earlier incarnation is no sign of life.
        if (packet.Incarnation == beats[area]?.Incarnation)
        {
            heardAt[area] = now;
        }
    }

    /// <summary>A station that has started again has lost the nodes that it ran.</summary>
    public void HearStation(int site, long incarnation, double now)
    {
        long known = stations[site].Incarnation;
        if (incarnation < known)
        {
            return;
        }

        stations[site] = (now, incarnation);
        if (incarnation > known)
        {
            Revise();
        }
    }

    public Heartbeat Beat(long snapshot)
    {
        HasNews = false;
        serial++;
        return new Heartbeat(
            settings.Area,
            settings.Incarnation,
            serial,
            revision,
            Leader,
            HoldsSeat,
            Hears,
            accepts,
            snapshot
        );
    }

    /// <summary>Applies the time-outs. Returns the areas to plan with, if this one leads and they are agreed.</summary>
    public Member[]? Update(double now)
    {
        DiscountOwnPause(now);
        int[] hears = AreasHeard(now);
        int[] silent = SitesTimedOut(now);
        int leader = ElectLeader(hears);
        if (leader != Leader || !silent.SequenceEqual(SilentSites))
        {
            Revise();
        }

        bool leads = leader == settings.Area;
        int[] accepted = leads ? Acceptable(hears) : [];
        HasNews |= !hears.SequenceEqual(Hears) || !accepted.SequenceEqual(accepts);
        Leader = leader;
        Hears = hears;
        SilentSites = silent;
        accepts = accepted;

        if (!leads)
        {
            unsettledSince = now;
            return null;
        }

        int[] followers = [.. accepts.Where(area => beats[area]!.Leader == settings.Area)];
        bool isStarting = now - startedAt < settings.TimeoutMs;
        int expected = isStarting ? settings.AreaCount - 1 : hears.Length;
        if (followers.Length == expected)
        {
            unsettledSince = now;
            return MembersWith(followers);
        }

        // Waiting a time-out for the others saves a plan that the next heartbeat would undo.
        return now - unsettledSince >= settings.TimeoutMs ? MembersWith(followers) : null;
    }

    private static bool IsNewer(Heartbeat beat, Heartbeat? known)
    {
        if (known is null)
        {
            return true;
        }

        return beat.Incarnation == known.Incarnation
            ? beat.Serial > known.Serial
            : beat.Incarnation > known.Incarnation;
    }

    private void Revise()
    {
        revision++;
        HasNews = true;
    }

    // Time in which this centre was too busy to listen does not count against the others.
    private void DiscountOwnPause(double now)
    {
        double pause = now - updatedAt - (2 * settings.HeartbeatMs);
        updatedAt = now;
        if (pause <= 0)
        {
            return;
        }

        for (int area = 0; area < heardAt.Length; area++)
        {
            heardAt[area] = Math.Min(now, heardAt[area] + pause);
        }

        foreach (int site in settings.WatchedSites)
        {
            stations[site] = (Math.Min(now, stations[site].HeardAt + pause), stations[site].Incarnation);
        }
    }

    private int[] AreasHeard(double now)
    {
        bool IsHeard(int area) => beats[area] is not null && now - heardAt[area] < settings.TimeoutMs;
        return [.. Enumerable.Range(0, beats.Length).Where(IsHeard)];
    }

    private int[] SitesTimedOut(double now) =>
        [.. stations.Keys.Where(site => now - stations[site].HeardAt >= settings.TimeoutMs).Order()];

    /// <summary>Among this area and the leaders that accept it: one that holds the seat, or else the lowest.</summary>
    private int ElectLeader(int[] hears)
    {
        int self = settings.Area;
        bool LeadsAndAcceptsUs(int area) => beats[area]!.Leader == area && beats[area]!.Accepts.Contains(self);
        bool HasSeat(int area) => area == self ? HoldsSeat : beats[area]!.HoldsSeat;

        int[] candidates = [self, .. hears.Where(LeadsAndAcceptsUs)];
        int[] seated = [.. candidates.Where(HasSeat)];
        return seated.Length > 0 ? seated.Min() : candidates.Min();
    }

    private Member[] MembersWith(int[] followers)
    {
        var self = new Member(settings.Area, settings.Incarnation, revision);
        var others = followers.Select(area => new Member(area, beats[area]!.Incarnation, beats[area]!.Revision));
        return [.. others.Append(self).OrderBy(member => member.Area)];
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
