namespace ActorSE.Inference.Centres;

/// <summary>What a network does to each message.</summary>
/// <param name="DelayMs">The mean delay.</param>
/// <param name="JitterMs">The delay varies evenly by up to this much either way, so messages may overtake each other.</param>
/// <param name="Loss">The chance that it never arrives.</param>
/// <param name="Duplicate">The chance that it arrives twice.</param>
internal sealed record LinkFaults(double DelayMs = 0, double JitterMs = 0, double Loss = 0, double Duplicate = 0)
{
    public static LinkFaults None { get; } = new();

    public bool IsReliable => Loss == 0 && Duplicate == 0;

    /// <summary>The faults of a message that passes through both.</summary>
    public LinkFaults Then(LinkFaults next) =>
        new(
            DelayMs + next.DelayMs,
            JitterMs + next.JitterMs,
            1 - ((1 - Loss) * (1 - next.Loss)),
            1 - ((1 - Duplicate) * (1 - next.Duplicate))
        );

    /// <summary>How many copies of a route's nth message arrive: 0, 1 or 2.</summary>
    public int Copies(int seed, long route, long n) =>
        Loss > 0 && Hashed.Uniform(seed, route, 4 * n) < Loss ? 0
        : Duplicate > 0 && Hashed.Uniform(seed, route, (4 * n) + 1) < Duplicate ? 2
        : 1;

    public double Delay(int seed, long route, long n, int copy) =>
        JitterMs == 0
            ? DelayMs
            : Math.Max(0, DelayMs + (JitterMs * ((2 * Hashed.Uniform(seed, route, (4 * n) + 2 + copy)) - 1)));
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

/// <summary>The network of a scenario and what befalls it, by indices of sites and areas.</summary>
internal sealed record Faults
{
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

    public double HeartbeatMs =>
        GivenHeartbeatMs ?? Math.Min(Math.Max(100, LongestDelay / 4), GivenTimeoutMs / 10 ?? double.MaxValue);

    /// <summary>By default, long enough that chance loses every heartbeat in it once in a billion times.</summary>
    public double TimeoutMs =>
        GivenTimeoutMs
        ?? (4 * LongestDelay)
            + (
                HeartbeatMs
                * Routes.Max(route =>
                    route.Loss is > 0 and < 1
                        ? Math.Clamp(Math.Ceiling(Math.Log(1e-9) / Math.Log(route.Loss)), 10, 400)
                        : 10
                )
            );

    /// <summary>How long an asynchronous node gathers news before it sends. Sending far oftener than news can cross a border only adds messages.</summary>
    public double AsyncPeriodMs =>
        GivenAsyncPeriodMs ?? Math.Max(1, Math.Max(BetweenAreas.DelayMs / 10, LongestDelay / 50));

    private IEnumerable<LinkFaults> Routes =>
        Pairs.Keys.Select(pair => Between(pair.Item1, pair.Item2)).Append(Links.Then(BetweenAreas));

    private double LongestDelay => Routes.Max(route => route.DelayMs + route.JitterMs);

    public LinkFaults Between(int first, int second) =>
        first == second
            ? Links
            : Links.Then(
                Pairs.TryGetValue(
                    (Math.Min(first, second), Math.Max(first, second)),
                    out Func<LinkFaults, LinkFaults>? change
                )
                    ? change(BetweenAreas)
                    : BetweenAreas
            );
}
