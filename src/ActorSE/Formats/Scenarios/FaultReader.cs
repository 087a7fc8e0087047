using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Formats.Scenarios;

/// <summary>Reads a scenario's network and events, and turns the names of sites and areas into indices.</summary>
internal sealed class FaultReader(ElementNames sites, Division areas)
{
    /// <summary>A day. No delay or event needs more.</summary>
    public const double LongestMs = 86_400_000;

    public static readonly string[] Keys =
    [
        "links",
        "between_areas",
        "area_pairs",
        "slow_nodes",
        "events",
        "heartbeat_ms",
        "timeout_ms",
        "async_period_ms",
        "time_limit_ms",
    ];

    private static readonly string[] LinkKeys = ["delay_ms", "jitter_ms", "loss", "duplicate"];
    private static readonly string[] EventKeys = [.. Names.All<FaultKind>().Select(name => name.Replace('-', '_'))];

    /// <summary>A chance, as a fraction or a percentage.</summary>
    public static double Chance(string text) =>
        text.EndsWith('%') ? SettingValues.Number(text[..^1], 0, 100) / 100 : SettingValues.Number(text, 0, 1);

    public static double Milliseconds(string text) => SettingValues.Number(text, 0, LongestMs);

    public Faults Read(Dictionary<string, YamlValue> keys)
    {
        LinkFaults Link(string key) =>
            keys.TryGetValue(key, out YamlValue? value)
                ? Changes(value.Keys(LinkKeys))(LinkFaults.None)
                : LinkFaults.None;
        IReadOnlyList<YamlValue> List(string key) => keys.GetValueOrDefault(key)?.Items ?? [];
        double? Time(string key, double least) =>
            keys.GetValueOrDefault(key)?.As(text => SettingValues.Number(text, least, LongestMs));

        var faults = new Faults
        {
            Links = Link("links"),
            BetweenAreas = Link("between_areas"),
            Pairs = Pairs(List("area_pairs")),
            SlowSites = SlowSites(List("slow_nodes")),
            Events = [.. List("events").Select(Event).OrderBy(fault => fault.AtMs)],
            GivenHeartbeatMs = Time("heartbeat_ms", 1),
            GivenTimeoutMs = Time("timeout_ms", 10),
            GivenAsyncPeriodMs = Time("async_period_ms", 0.01),
            TimeLimitMs = Time("time_limit_ms", 0),
        };
        if (faults.TimeoutMs < 2 * faults.HeartbeatMs)
        {
            throw keys["timeout_ms"]
                .Error(
                    "timeout_ms is less than two heartbeats, so live areas would time out. "
                        + "Raise it, or lower heartbeat_ms."
                );
        }

        return faults;
    }

    /// <summary>A function that replaces those faults of a link which the keys give, and keeps the others.</summary>
    private static Func<LinkFaults, LinkFaults> Changes(Dictionary<string, YamlValue> keys)
    {
        double? delay = keys.GetValueOrDefault("delay_ms")?.As(Milliseconds);
        double? jitter = keys.GetValueOrDefault("jitter_ms")?.As(Milliseconds);
        double? loss = keys.GetValueOrDefault("loss")?.As(Chance);
        double? duplicate = keys.GetValueOrDefault("duplicate")?.As(Chance);
        return usual => new LinkFaults(
            delay ?? usual.DelayMs,
            jitter ?? usual.JitterMs,
            loss ?? usual.Loss,
            duplicate ?? usual.Duplicate
        );
    }

    private int Area(YamlValue value) => value.As(text => areas.IndexOf(SettingValues.Integer(text, int.MinValue)));

    private int Site(YamlValue value) => value.As(sites.FindSite);

    private Dictionary<(int, int), Func<LinkFaults, LinkFaults>> Pairs(IReadOnlyList<YamlValue> items)
    {
        Dictionary<(int, int), Func<LinkFaults, LinkFaults>> pairs = [];
        foreach (YamlValue item in items)
        {
            Dictionary<string, YamlValue> keys = item.Keys(["areas", .. LinkKeys]);
            IReadOnlyList<YamlValue> named = keys.GetValueOrDefault("areas")?.Items ?? [];
            int[] pair = [.. named.Select(Area).Distinct().Order()];
            if (pair is not [int first, int second])
            {
                throw item.Error("a pair needs two different areas. Write it as { areas: [1, 2], delay_ms: 200 }.");
            }

            if (!pairs.TryAdd((first, second), Changes(keys)))
            {
                throw item.Error("this pair of areas is given twice. Remove one.");
            }
        }

        return pairs;
    }

    private Dictionary<int, double> SlowSites(IReadOnlyList<YamlValue> items)
    {
        Dictionary<int, double> delays = [];
        foreach (YamlValue item in items)
        {
            Dictionary<string, YamlValue> keys = item.Keys("bus", "node", "area", "delay_ms");
            if (keys.Count != 2 || !keys.TryGetValue("delay_ms", out YamlValue? delay))
            {
                throw item.Error(
                    "a slow node needs a bus or an area, and a delay. Write it as { bus: 7, delay_ms: 20 }."
                );
            }

            foreach (int site in SitesNamed(keys))
            {
                delays[site] = delay.As(Milliseconds);
            }
        }

        return delays;
    }

    private IEnumerable<int> SitesNamed(Dictionary<string, YamlValue> keys)
    {
        if (!keys.TryGetValue("area", out YamlValue? named))
        {
            return [Site(keys.GetValueOrDefault("bus") ?? keys["node"])];
        }

        int area = Area(named);
        return Enumerable.Range(0, areas.AreaOf.Length).Where(site => areas.AreaOf[site] == area);
    }

    private FaultEvent Event(YamlValue item)
    {
        Dictionary<string, YamlValue> keys = item.Keys(["at_ms", .. EventKeys, "drop_node", "restore_node"]);
        if (!keys.Remove("at_ms", out YamlValue? time) || keys.Count != 1)
        {
            throw item.Error(
                $"an event needs at_ms and just one of {Spelling.List(EventKeys, "or")}. "
                    + "Write it as { at_ms: 500, drop_area: 3 }."
            );
        }

        (string key, YamlValue value) = keys.Single();
        double at = time.As(Milliseconds);

        // The sites of a pipe network are nodes, and those of a grid are buses.
        var kind = (FaultKind)Array.IndexOf(EventKeys, key.Replace("node", "bus", StringComparison.Ordinal));
        string verb = key.Split('_')[0];
        switch (kind)
        {
            case FaultKind.DropBus or FaultKind.RestoreBus:
                int site = Site(value);
                return new FaultEvent(at, kind, site, $"{verb} {sites.SiteNoun} {sites.OfSite(site)}");
            case FaultKind.DropArea or FaultKind.RestoreArea:
                int area = Area(value);
                return new FaultEvent(at, kind, area, $"{verb} area {areas.Numbers[area]}");
            case FaultKind.Partition:
                return Partition(at, value);
            default:
                if (!value.As(SettingValues.Switch))
                {
                    throw value.Error("heal can only be true. Remove the event to keep the partition.");
                }

                return new FaultEvent(at, kind, Target: -1, verb);
        }
    }

    // The areas that are not listed stay together, on a side of their own.
    private FaultEvent Partition(double at, YamlValue groups)
    {
        int[] sides = new int[areas.Numbers.Length];
        foreach ((int side, YamlValue group) in groups.Items.Index())
        {
            foreach (int area in group.Items.Select(Area))
            {
                if (sides[area] != 0)
                {
                    throw groups.Error($"area {areas.Numbers[area]} is listed twice. Put each area on one side.");
                }

                sides[area] = side + 1;
            }
        }

        var numbersBySide = Enumerable
            .Range(0, sides.Length)
            .ToLookup(area => sides[area], area => areas.Numbers[area]);
        if (numbersBySide.Count < 2)
        {
            throw groups.Error("a partition needs at least two sides. Write it as [[1], [2, 3]].");
        }

        string label = string.Join(" | ", numbersBySide.Select(numbers => string.Join(' ', numbers)));
        return new FaultEvent(at, FaultKind.Partition, Target: -1, $"partition {label}") { Sides = sides };
    }
}
