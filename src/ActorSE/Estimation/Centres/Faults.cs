using ActorSE.Inference;

namespace ActorSE.Estimation.Centres;

/// <summary>What a network does to each message.</summary>
/// <param name="DelayMs">The mean delay.</param>
/// <param name="JitterMs">The delay varies evenly by up to this much either way, so messages may overtake.</param>
/// <param name="Loss">The chance that it never arrives.</param>
/// <param name="Duplicate">The chance that it arrives twice.</param>
public sealed record LinkFaults(double DelayMs = 0, double JitterMs = 0, double Loss = 0, double Duplicate = 0)
{
    // Each message has four random numbers: for its loss, for its duplication, and for the delay of each copy.
    private const int DrawsPerMessage = 4;
    private const int LossDraw = 0;
    private const int DuplicateDraw = 1;
    private const int FirstDelayDraw = 2;

    /// <summary>Every message arrives at once, and once.</summary>
    public static LinkFaults None { get; } = new();

    internal bool IsValid =>
        this
            is { DelayMs: >= 0 and < double.PositiveInfinity, JitterMs: >= 0 and < double.PositiveInfinity }
                and { Loss: >= 0 and <= 1, Duplicate: >= 0 and <= 1 };

    internal bool IsReliable => Loss == 0 && Duplicate == 0;

    /// <summary>The faults of a message that passes through both.</summary>
    internal LinkFaults Then(LinkFaults next) =>
        new(
            DelayMs + next.DelayMs,
            JitterMs + next.JitterMs,
            1 - ((1 - Loss) * (1 - next.Loss)),
            1 - ((1 - Duplicate) * (1 - next.Duplicate))
        );

    /// <summary>How many copies of a route's nth message arrive: 0, 1 or 2.</summary>
    internal int Copies(int seed, long route, long n)
    {
        if (Loss > 0 && Draw(seed, route, n, LossDraw) < Loss)
        {
            return 0;
        }

        return Duplicate > 0 && Draw(seed, route, n, DuplicateDraw) < Duplicate ? 2 : 1;
    }

    /// <summary>The delay of one copy of a route's nth message, in milliseconds.</summary>
    internal double Delay(int seed, long route, long n, int copy)
    {
        if (JitterMs == 0)
        {
            return DelayMs;
        }

        double jitter = JitterMs * ((2 * Draw(seed, route, n, FirstDelayDraw + copy)) - 1);
        return Math.Max(0, DelayMs + jitter);
    }

    private static double Draw(int seed, long route, long n, int draw) =>
        Hashed.Uniform(seed, route, (DrawsPerMessage * n) + draw);
}

internal enum FaultKind
{
    DropBus,
    RestoreBus,
    DropArea,
    RestoreArea,
    Partition,
    Heal,
}

/// <summary>Something that happens at a time.</summary>
/// <param name="AtMs">Since the start.</param>
/// <param name="Kind">What happens.</param>
/// <param name="Target">The index of the site or area.</param>
/// <param name="Label">For people, in the user's own numbers.</param>
internal sealed record FaultEvent(double AtMs, FaultKind Kind, int Target, string Label)
{
    /// <summary>In a partition, the side of each area.</summary>
    public int[] Sides { get; init; } = [];
}

/// <summary>The network of a scenario and its faults, by indices of sites and areas.</summary>
internal sealed record Faults
{
    private const double UsualHeartbeatMs = 100;
    private const int FewestHeartbeatsPerTimeout = 10;
    private const int MostHeartbeatsPerTimeout = 400;

    // The chance that every heartbeat within a default time-out is lost.
    private const double FalseTimeoutChance = 1e-9;

    /// <summary>For every message.</summary>
    public LinkFaults Links { get; init; } = LinkFaults.None;

    /// <summary>On top of that, for messages that cross a border.</summary>
    public LinkFaults BetweenAreas { get; init; } = LinkFaults.None;

    /// <summary>What differs from <see cref="BetweenAreas"/> for some pairs, the lower area first.</summary>
    public IReadOnlyDictionary<(int, int), Func<LinkFaults, LinkFaults>> Pairs { get; init; } =
        new Dictionary<(int, int), Func<LinkFaults, LinkFaults>>();

    /// <summary>By site, how much longer its nodes take over each message.</summary>
    public IReadOnlyDictionary<int, double> SlowSites { get; init; } = new Dictionary<int, double>();

    /// <summary>In order of time.</summary>
    public IReadOnlyList<FaultEvent> Events { get; init; } = [];

    public double? GivenHeartbeatMs { get; init; }

    public double? GivenTimeoutMs { get; init; }

    public double? GivenAsyncPeriodMs { get; init; }

    public double? TimeLimitMs { get; init; }

    /// <summary>By default, slower on slow links, but never too slow for a time-out that was given.</summary>
    public double HeartbeatMs
    {
        get
        {
            if (GivenHeartbeatMs is { } given)
            {
                return given;
            }

            double usual = Math.Max(UsualHeartbeatMs, LongestDelay / 4);
            return GivenTimeoutMs is { } timeout ? Math.Min(usual, timeout / FewestHeartbeatsPerTimeout) : usual;
        }
    }

    /// <summary>By default, long enough that chance loses every heartbeat in it once in a billion times.</summary>
    public double TimeoutMs =>
        GivenTimeoutMs ?? ((4 * LongestDelay) + (HeartbeatMs * Routes.Max(HeartbeatsPerTimeout)));

    /// <summary>
    /// How long an asynchronous node gathers news before it sends. Sending far more often than news can cross a border
    /// only adds messages.
    /// </summary>
    public double AsyncPeriodMs =>
        GivenAsyncPeriodMs ?? Math.Max(1, Math.Max(BetweenAreas.DelayMs / 10, LongestDelay / 50));

    private IEnumerable<LinkFaults> Routes =>
        Pairs.Keys.Select(pair => Between(pair.Item1, pair.Item2)).Append(Links.Then(BetweenAreas));

    private double LongestDelay => Routes.Max(route => route.DelayMs + route.JitterMs);

    public LinkFaults Between(int first, int second)
    {
        if (first == second)
        {
            return Links;
        }

        (int, int) pair = (Math.Min(first, second), Math.Max(first, second));
        LinkFaults border = Pairs.TryGetValue(pair, out var change) ? change(BetweenAreas) : BetweenAreas;
        return Links.Then(border);
    }

    private static double HeartbeatsPerTimeout(LinkFaults route)
    {
        if (route.Loss is not (> 0 and < 1))
        {
            return FewestHeartbeatsPerTimeout;
        }

        double needed = Math.Ceiling(Math.Log(FalseTimeoutChance) / Math.Log(route.Loss));
        return Math.Clamp(needed, FewestHeartbeatsPerTimeout, MostHeartbeatsPerTimeout);
    }
}
