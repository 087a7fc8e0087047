using System.Text.Json.Nodes;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Formats.Settings;

/// <summary>One setting, which is both a flag and a scenario key.</summary>
/// <param name="Name">As a flag, without its dashes.</param>
/// <param name="Values">What it takes, for help; null for a switch.</param>
/// <param name="Help">One line on what it does.</param>
/// <param name="Apply">Throws an <see cref="InputException"/> without a place for a bad value.</param>
/// <param name="Show">Its value for summary.json.</param>
internal sealed record Setting(
    string Name,
    string? Values,
    string Help,
    Func<RunSettings, string, RunSettings> Apply,
    Func<RunSettings, JsonNode?> Show
)
{
    public static IReadOnlyList<Setting> All { get; } =
    [
        Choice<PowerModel>("model", "The equations of the grid.", (o, model) => o with { Model = model }, o => o.Model),
        Choice<Method>(
            "method",
            "Gauss-Newton belief propagation; centralised least squares; or the approximate, native AC algorithm.",
            (o, method) => o with { Method = method },
            o => o.Method
        ),
        Choice<GraphKind>(
            "graph",
            "The factor graph. tree is exact and fast; the others have loops, and flow is approximate.",
            (o, graph) => o with { Graph = graph },
            o => o.Resolved().Graph
        ),
        new(
            "engine",
            "actors|inline",
            "One actor for each node, or all nodes on one thread.",
            (s, text) => s with { Engine = Names.Parse<EngineKind>(text) },
            s => Names.Of(s.Engine)
        ),
        Choice<Schedule>(
            "schedule",
            "Rounds in lock-step, or each node as it hears.",
            (o, schedule) => o with { Schedule = schedule },
            o => o.Schedule
        ),
        Option(
            "inner",
            "threshold|exponential|exponential:E",
            "When the rounds of a step end.",
            (o, text) => o with { Inner = SettingValues.Inner(text) },
            o => o.Inner.ToString()
        ),
        Option(
            "damping",
            "auto|none|P,ALPHA",
            "Damp a message with probability P, giving the previous one the weight ALPHA.",
            (o, text) => o with { Damping = SettingValues.Damping(text) },
            o => o.Resolved().EffectiveDamping.ToString()
        ),
        new(
            "areas",
            "COUNT|case|FILE",
            "The control centres: a count, the case's area column, or a bus,area CSV.",
            (s, text) => s with { Areas = text },
            s => s.Areas
        ),
        new(
            "start",
            "dc|flat|case|FILE",
            "Begin at a DC estimate, flat, the case's voltages, or an earlier buses.csv.",
            SettingValues.Start,
            s => s.StartFile ?? Names.Of(s.Options.Start)
        ),
        Choice<ReferenceRule>(
            "reference",
            "auto lets phasors set an island's angle; slack always holds its reference bus.",
            (o, rule) => o with { Reference = rule },
            o => o.Reference
        ),
        Option(
            "bad-data",
            null,
            "Remove gross errors by the largest normalised residual.",
            (o, text) => o with { BadData = SettingValues.Switch(text) },
            o => o.BadData
        ),
        Option(
            "bad-data-limit",
            "NUMBER",
            "The normalised residual above which a meter is removed (4).",
            (o, text) => o with { BadDataLimit = SettingValues.Number(text) },
            o => o.BadDataLimit
        ),
        Option(
            "loss",
            "squares|huber|huber:K",
            "huber weighs down residuals beyond K sigmas (3), and removes nothing.",
            (o, text) => o with { HuberLimit = SettingValues.Loss(text) },
            o => o.HuberLimit is { } limit ? FormattableString.Invariant($"huber:{limit}") : "squares"
        ),
        Option(
            "zero-injections",
            null,
            "Add exact constraints at buses with neither load nor generator.",
            (o, text) => o with { ZeroInjections = SettingValues.Switch(text) },
            o => o.ZeroInjections
        ),
        Option(
            "tolerance",
            "NUMBER",
            "The distance from the optimum that counts as converged, in p.u. and radians or of a usual flow (1e-8).",
            (o, text) => o with { Tolerance = SettingValues.Number(text) },
            o => o.Tolerance
        ),
        Option(
            "max-outer",
            "N",
            "The most Gauss-Newton steps (100).",
            (o, text) => o with { MaxOuter = SettingValues.Integer(text, 1) },
            o => o.MaxOuter
        ),
        Option(
            "max-inner",
            "N",
            "The most rounds in a step. Without it, a run gives up after about a minute.",
            (o, text) => o with { MaxInner = SettingValues.Integer(text, 1) },
            o => o.MaxInner
        ),
        Option(
            "seed",
            "N",
            "The seed of every random choice (1).",
            (o, text) => o with { Seed = SettingValues.Integer(text, int.MinValue) },
            o => o.Seed
        ),
        new(
            "threads",
            "N",
            "The threads to use (one for each core).",
            (s, text) => s with { Threads = SettingValues.Integer(text, 1, 1024) },
            s => s.Threads
        ),
        new(
            "repeat",
            "N",
            "Solve N times from cold values, and give the median time.",
            (s, text) => s with { Repeat = SettingValues.Integer(text, 1) },
            s => s.Repeat
        ),
    ];

    /// <summary>Those that only gas and water networks have.</summary>
    public static IReadOnlyList<Setting> OfPipes { get; } =
    [
        new(
            "nomination",
            "FILE",
            "Gas: the .scn file of flows at entries and exits (the one of the network's name).",
            (s, text) => s with { Gas = s.Gas with { Nomination = text } },
            s => s.Gas.Nomination
        ),
        new(
            "pressure",
            "NODE=BAR",
            "Gas: a known absolute pressure. It may be given several times.",
            (s, text) => s with { Gas = s.Gas with { Pressures = [.. s.Gas.Pressures, SettingValues.Pressure(text)] } },
            s =>
                s.Gas.Pressures.Count == 0
                    ? null
                    : string.Join(
                        ' ',
                        s.Gas.Pressures.Select(known => FormattableString.Invariant($"{known.Node}={known.Bar}"))
                    )
        )
        {
            IsRepeatable = true,
        },
        new(
            "coefficient",
            "A",
            "Gas: Q = A sqrt(p1² - p2²) on every link, in 1000 m³/h and bar, in place of the pipes' own friction.",
            (s, text) => s with { Gas = s.Gas with { Coefficient = SettingValues.Number(text, 1e-9, 1e9) } },
            s => s.Gas.Coefficient
        ),
        new(
            "demand-sigma",
            "SHARE",
            "Pipes: where no meter reads a demand, take the file's, with this share of it as sigma.",
            (s, text) =>
                s with
                {
                    DemandSigma = text.EndsWith('%')
                        ? SettingValues.Number(text[..^1], 0) / 100
                        : SettingValues.Number(text, 0),
                },
            s => s.DemandSigma
        ),
    ];

    /// <summary>Those of grids, and then those of pipes.</summary>
    public static IReadOnlyList<Setting> OfAnyNetwork { get; } = [.. All, .. OfPipes];

    /// <summary>Each use adds a value.</summary>
    public bool IsRepeatable { get; init; }

    /// <summary>The name in YAML and JSON.</summary>
    public string Key => Name.Replace('-', '_');

    public static Setting Named(string name) => OfAnyNetwork.First(setting => setting.Name == name);

    public static JsonObject Describe(RunSettings settings, IEnumerable<Setting>? some = null) =>
        new((some ?? All).Select(setting => KeyValuePair.Create(setting.Key, setting.Show(settings))));

    /// <summary>Of some settings, the values of those that a power grid has, or else a pipe network.</summary>
    public static JsonObject Describe(RunSettings settings, IEnumerable<Setting> some, bool ofPipes) =>
        Describe(
            settings,
            some.Where(setting =>
                ofPipes
                    ? setting.Name is not ("model" or "start" or "reference" or "zero-injections")
                    : !OfPipes.Contains(setting)
            )
        );

    private static Setting Option(
        string name,
        string? values,
        string help,
        Func<EstimatorOptions, string, EstimatorOptions> apply,
        Func<EstimatorOptions, JsonNode?> show
    ) =>
        new(
            name,
            values,
            help,
            (settings, text) => settings with { Options = Validated(apply(settings.Options, text)) },
            settings => show(settings.Options)
        );

    private static Setting Choice<T>(
        string name,
        string help,
        Func<EstimatorOptions, T, EstimatorOptions> apply,
        Func<EstimatorOptions, T> show
    )
        where T : struct, Enum =>
        Option(
            name,
            string.Join('|', Names.All<T>()),
            help,
            (options, text) => apply(options, Names.Parse<T>(text)),
            options => Names.Of(show(options))
        );

    private static EstimatorOptions Validated(EstimatorOptions options)
    {
        options.Validate();
        return options;
    }
}
