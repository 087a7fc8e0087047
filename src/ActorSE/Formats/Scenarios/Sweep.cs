using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Centres;

namespace ActorSE.Formats.Scenarios;

/// <summary>One list of a sweep: a key under `compare` in a scenario, and a flag of the command.</summary>
/// <param name="Key">The key.</param>
/// <param name="Flag">The flag.</param>
/// <param name="Parse">Checks a value, and returns how it changes an experiment.</param>
internal sealed record SweepAxis(
    string Key,
    string Flag,
    Func<string, Func<INetworkExperiment, INetworkExperiment>> Parse
)
{
    public static IReadOnlyList<SweepAxis> All { get; } =
    [
        Of("graph", "--graphs", Names.Parse<GraphKind>, (e, graph) =>
            e.With(e.Solver with { Graph = graph }, e.Faults)
        ),
        Of("inner", "--inner-schemes", SettingValues.Inner, (e, inner) =>
            e.With(e.Solver with { Inner = inner }, e.Faults)
        ),
        Of("delay_ms", "--delays-ms", FaultReader.Milliseconds, (e, delay) =>
            e.With(e.Solver, e.Faults with { BetweenAreas = e.Faults.BetweenAreas with { DelayMs = delay } })
        ),
        Of("loss", "--losses", FaultReader.Chance, (e, loss) =>
            e.With(e.Solver, e.Faults with { BetweenAreas = e.Faults.BetweenAreas with { Loss = loss } })
        ),
        Of("schedule", "--schedules", Names.Parse<Schedule>, (e, schedule) =>
            e.With(e.Solver with { Schedule = schedule }, e.Faults)
        ),
        Of(
            "seed",
            "--seeds",
            text => SettingValues.Integer(text, int.MinValue),
            (e, seed) => e.With(e.Solver with { Seed = seed }, e.Faults)
        ),
    ];

    private static SweepAxis Of<T>(
        string key,
        string flag,
        Func<string, T> parse,
        Func<INetworkExperiment, T, INetworkExperiment> apply
    ) => new(key, flag, text =>
        {
            T value = parse(text);
            return experiment => apply(experiment, value);
        });
}

/// <summary>The lists that `compare` runs a scenario over. Without a list, a setting keeps the scenario's value.</summary>
internal sealed record Sweep(IReadOnlyDictionary<string, Func<INetworkExperiment, INetworkExperiment>[]> Lists)
{
    private const int MostRuns = 100_000;

    public static Sweep Read(YamlValue? section)
    {
        Dictionary<string, YamlValue> keys = section?.Keys([.. SweepAxis.All.Select(axis => axis.Key)]) ?? [];
        return new Sweep(
            SweepAxis
                .All.Where(axis => keys.GetValueOrDefault(axis.Key)?.Items.Count > 0)
                .ToDictionary(
                    axis => axis.Key,
                    axis => keys[axis.Key].Items.Select(item => item.As(axis.Parse)).ToArray()
                )
        );
    }

    public Sweep With(SweepAxis axis, Func<INetworkExperiment, INetworkExperiment>[] values) =>
        new(new Dictionary<string, Func<INetworkExperiment, INetworkExperiment>[]>(Lists) { [axis.Key] = values });

    /// <summary>Every combination, the seed changing fastest. By default it has both schedules and three seeds.</summary>
    public List<INetworkExperiment> Expand(INetworkExperiment scenario)
    {
        List<INetworkExperiment> runs = [scenario];
        foreach (SweepAxis axis in SweepAxis.All)
        {
            IEnumerable<string> usual = axis.Key switch
            {
                "schedule" => Names.All<Schedule>(),
                "seed" => Enumerable
                    .Range(0, 3)
                    .Select(k => FormattableString.Invariant($"{unchecked(scenario.Solver.Seed + k)}")),
                _ => [],
            };
            Func<INetworkExperiment, INetworkExperiment>[] changes = Lists.GetValueOrDefault(axis.Key)
                ?? [.. usual.Select(axis.Parse).DefaultIfEmpty(same => same)];
            runs =
                (long)runs.Count * changes.Length <= MostRuns
                    ? [.. runs.SelectMany(run => changes.Select(change => change(run)))]
                    : throw new InputException($"the lists make more than {MostRuns} runs. Shorten them.");
        }

        return runs;
    }
}
