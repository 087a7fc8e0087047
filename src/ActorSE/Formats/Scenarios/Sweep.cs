using ActorSE.Estimation.Centres;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using Change = System.Func<ActorSE.Estimation.Centres.Experiment, ActorSE.Estimation.Centres.Experiment>;

namespace ActorSE.Formats.Scenarios;

/// <summary>One list of a sweep: a key under `compare` in a scenario, and a flag of the command.</summary>
/// <param name="Key">The key.</param>
/// <param name="Flag">The flag.</param>
/// <param name="Parse">Checks a value, and returns how it changes an experiment.</param>
internal sealed record SweepAxis(string Key, string Flag, Func<string, Change> Parse)
{
    public static IReadOnlyList<SweepAxis> All { get; } =
    [
        OfSolver("graph", "--graphs", Names.Parse<GraphKind>, (options, graph) => options with { Graph = graph }),
        OfSolver("inner", "--inner-schemes", SettingValues.Inner, (options, inner) => options with { Inner = inner }),
        OfBorders("delay_ms", "--delays-ms", FaultReader.Milliseconds, (link, delay) => link with { DelayMs = delay }),
        OfBorders("loss", "--losses", FaultReader.Chance, (link, loss) => link with { Loss = loss }),
        OfSolver("schedule", "--schedules", Names.Parse<Schedule>, (options, schedule) =>
            options with
            {
                Schedule = schedule,
            }
        ),
        OfSolver(
            "seed",
            "--seeds",
            text => SettingValues.Integer(text, int.MinValue),
            (options, seed) => options with { Seed = seed }
        ),
    ];

    private static SweepAxis OfSolver<T>(
        string key,
        string flag,
        Func<string, T> parse,
        Func<SolverOptions, T, SolverOptions> apply
    ) => new(key, flag, text =>
        {
            T value = parse(text);
            return run => run with { Model = run.Model.With(apply(run.Model.SolverOptions, value)) };
        });

    private static SweepAxis OfBorders(
        string key,
        string flag,
        Func<string, double> parse,
        Func<LinkFaults, double, LinkFaults> apply
    ) => new(key, flag, text =>
        {
            double value = parse(text);
            return run => run.WithLinks(run.Faults.Links, apply(run.Faults.BetweenAreas, value));
        });
}

/// <summary>
/// The lists that `compare` runs a scenario over. Without a list, a setting keeps the scenario's value.
/// </summary>
internal sealed record Sweep(IReadOnlyDictionary<string, Change[]> Lists)
{
    private const int MostRuns = 100_000;
    private const int UsualSeeds = 3;

    public static Sweep Read(YamlValue? section)
    {
        Dictionary<string, YamlValue> keys = section?.Keys([.. SweepAxis.All.Select(axis => axis.Key)]) ?? [];
        IEnumerable<SweepAxis> given = SweepAxis.All.Where(axis => keys.GetValueOrDefault(axis.Key)?.Items.Count > 0);
        return new Sweep(
            given.ToDictionary(
                axis => axis.Key,
                axis => keys[axis.Key].Items.Select(item => item.As(axis.Parse)).ToArray()
            )
        );
    }

    public Sweep With(SweepAxis axis, Change[] values) =>
        new(new Dictionary<string, Change[]>(Lists) { [axis.Key] = values });

    /// <summary>
    /// Every combination, the seed changing fastest. By default it has both schedules and three seeds.
    /// </summary>
    public List<Experiment> Expand(Experiment scenario)
    {
        List<Experiment> runs = [scenario];
        foreach (SweepAxis axis in SweepAxis.All)
        {
            Change[] changes = Lists.GetValueOrDefault(axis.Key)
                ?? [.. UsualValues(axis, scenario).Select(axis.Parse).DefaultIfEmpty(same => same)];
            if ((long)runs.Count * changes.Length > MostRuns)
            {
                throw new InputException($"the lists make more than {MostRuns} runs. Shorten them.");
            }

            runs = [.. runs.SelectMany(run => changes.Select(change => change(run)))];
        }

        return runs;
    }

    private static IEnumerable<string> UsualValues(SweepAxis axis, Experiment scenario) =>
        axis.Key switch
        {
            "schedule" => Names.All<Schedule>(),
            "seed" => Enumerable
                .Range(0, UsualSeeds)
                .Select(k => FormattableString.Invariant($"{unchecked(scenario.Model.SolverOptions.Seed + k)}")),
            _ => [],
        };
}
