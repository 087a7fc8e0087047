using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Formats.Scenarios;

/// <summary>Reads a scenario's network and events, and turns the user's names of sites and areas into indices.</summary>
internal sealed class FaultReader(SiteNames sites, Division areas)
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
            Events = [.. List("events").Select(Event).OrderBy(happening => happening.AtMs)],
            GivenHeartbeatMs = Time("heartbeat_ms", 1),
            GivenTimeoutMs = Time("timeout_ms", 10),
            GivenAsyncPeriodMs = Time("async_period_ms", 0.01),
            TimeLimitMs = Time("time_limit_ms", 0),
        };
        return faults.TimeoutMs >= 2 * faults.HeartbeatMs
            ? faults
            : throw keys["timeout_ms"]
                .Error(
                    "timeout_ms is less than two heartbeats, so live areas would time out. Raise it, or lower heartbeat_ms."
                );
    }

    private static Func<LinkFaults, LinkFaults> Changes(Dictionary<string, YamlValue> keys)
    {
        double? delay = keys.GetValueOrDefault("delay_ms")?.As(Milliseconds),
            jitter = keys.GetValueOrDefault("jitter_ms")?.As(Milliseconds);
        double? loss = keys.GetValueOrDefault("loss")?.As(Chance),
            duplicate = keys.GetValueOrDefault("duplicate")?.As(Chance);
        return usual => new LinkFaults(
            delay ?? usual.DelayMs,
            jitter ?? usual.JitterMs,
            loss ?? usual.Loss,
            duplicate ?? usual.Duplicate
        );
    }

    private int Area(YamlValue value) => value.As(text => areas.IndexOf(SettingValues.Integer(text, int.MinValue)));

    private int Site(YamlValue value) => value.As(sites.Find);

    private Dictionary<(int, int), Func<LinkFaults, LinkFaults>> Pairs(IReadOnlyList<YamlValue> items)
    {
        Dictionary<(int, int), Func<LinkFaults, LinkFaults>> pairs = [];
        foreach (YamlValue item in items)
        {
            Dictionary<string, YamlValue> keys = item.Keys(["areas", .. LinkKeys]);
            if (
                keys.GetValueOrDefault("areas")?.Items.Select(Area).Distinct().Order().ToArray()
                is not [int first, int second]
            )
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

            int area = keys.TryGetValue("area", out YamlValue? named) ? Area(named) : -1;
            foreach (
                int site in area < 0
                    ? [Site(keys.GetValueOrDefault("bus") ?? keys["node"])]
                    : Enumerable.Range(0, areas.AreaOf.Length).Where(other => areas.AreaOf[other] == area)
            )
            {
                delays[site] = delay.As(Milliseconds);
            }
        }

        return delays;
    }

    private FaultEvent Event(YamlValue item)
    {
        Dictionary<string, YamlValue> keys = item.Keys(["at_ms", .. EventKeys, "drop_node", "restore_node"]);
        if (!keys.Remove("at_ms", out YamlValue? time) || keys.Count != 1)
        {
            throw item.Error(
                $"an event needs at_ms and just one of {Spelling.List(EventKeys, "or")}. Write it as {{ at_ms: 500, drop_area: 3 }}."
            );
        }

        (string key, YamlValue value) = keys.Single();
        (double at, var kind) = (
            time.As(Milliseconds),
            (FaultKind)Array.IndexOf(EventKeys, key.Replace("node", "bus", StringComparison.Ordinal))
        );
        string label = key.Replace('_', ' ');
        return kind switch
        {
            FaultKind.DropBus or FaultKind.RestoreBus => new FaultEvent(
                at,
                kind,
                Site(value),
                $"{label.Split(' ')[0]} {sites.Noun} {sites.NameOf(Site(value))}"
            ),
            FaultKind.DropArea or FaultKind.RestoreArea => new FaultEvent(
                at,
                kind,
                Area(value),
                $"{label} {areas.Numbers[Area(value)]}"
            ),
            FaultKind.Partition => Partition(at, value),
            _ => value.As(SettingValues.Switch)
                ? new FaultEvent(at, kind, -1, label)
                : throw value.Error("heal can only be true. Remove the event to keep the partition."),
        };
    }

    // The areas that are not listed stay together, on a side of their own.
    private FaultEvent Partition(double at, YamlValue groups)
    {
        int[] sides = new int[areas.Numbers.Length];
        foreach ((int side, YamlValue group) in groups.Items.Index())
        {
            foreach (int area in group.Items.Select(Area))
            {
                sides[area] =
                    sides[area] == 0
                        ? side + 1
                        : throw groups.Error($"area {areas.Numbers[area]} is listed twice. Put each area on one side.");
            }
        }

        string[] parts =
        [
            .. areas
                .Numbers.Index()
                .GroupBy(area => sides[area.Index])
                .Select(side => string.Join(' ', side.Select(area => area.Item))),
        ];
        return parts.Length > 1
            ? new FaultEvent(at, FaultKind.Partition, -1, $"partition {string.Join(" | ", parts)}") { Sides = sides }
            : throw groups.Error("a partition needs at least two sides. Write it as [[1], [2, 3]].");
    }
}
