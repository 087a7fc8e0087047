using System.Text.Json.Nodes;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Formats.Settings;

/// <summary>Every setting, in the order of help and summaries.</summary>
internal static class SettingList
{
    public static IEnumerable<Setting> OfEstimates()
    {
        yield return Choice<PowerModel>(
                "model",
                "The equations of the grid.",
                (options, model) => options with { Model = model },
                options => options.Model
            )
            .ForGrids();
        yield return Choice<Method>(
            "method",
            "Gauss-Newton belief propagation; centralised least squares; or the approximate, native AC algorithm.",
            (options, method) => options with { Method = method },
            options => options.Method
        );
        yield return Choice<GraphKind>(
            "graph",
            "The factor graph. tree is exact and fast; the others have loops, and flow is approximate.",
            (options, graph) => options with { Graph = graph },
            options => options.Resolved().Graph
        );
        yield return new Setting("engine", "actors|inline", "One actor for each node, or all nodes on one thread.")
        {
            Apply = (settings, text) => settings with { Engine = Names.Parse<EngineKind>(text) },
            Show = settings => Names.Of(settings.Engine),
        };
        yield return Choice<Schedule>(
            "schedule",
            "Rounds in lock-step, or each node as it hears.",
            (options, schedule) => options with { Schedule = schedule },
            options => options.Schedule
        );
        yield return Option(
            "inner",
            "threshold|exponential|exponential:E",
            "When the rounds of a step end.",
            (options, text) => options with { Inner = SettingValues.Inner(text) },
            options => options.Inner.ToString()
        );
        yield return Option(
            "damping",
            "auto|none|P,ALPHA",
            "Damp a message with probability P, giving the previous one the weight ALPHA.",
            (options, text) => options with { Damping = SettingValues.Damping(text) },
            options => options.Resolved().EffectiveDamping.ToString()
        );
        yield return new Setting(
            "areas",
            "COUNT|case|FILE",
            "The control centres: a count, the case's area column, or a bus,area CSV."
        )
        {
            Apply = (settings, text) => settings with { Areas = text },
            Show = settings => settings.Areas,
        };
        yield return new Setting(
            "start",
            "dc|flat|case|FILE",
            "Begin at a DC estimate, flat, the case's voltages, or an earlier buses.csv."
        )
        {
            Apply = SettingValues.Start,
            Show = settings => settings.StartFile ?? Names.Of(settings.Options.Start),
            Scope = SettingScope.Grids,
        };
        yield return Choice<ReferenceRule>(
                "reference",
                "auto lets phasors set an island's angle; slack always holds its reference bus.",
                (options, rule) => options with { Reference = rule },
                options => options.Reference
            )
            .ForGrids();
        yield return Option(
            "bad-data",
            null,
            "Apply the causes of a poor fit: remove bad meters, and correct wrong statuses, taps and the like.",
            (options, text) => options with { BadData = SettingValues.Switch(text) },
            options => options.BadData
        );
        yield return Option(
            "bad-data-limit",
            "NUMBER",
            "The normalised residual above which a meter is removed (4).",
            (options, text) => options with { BadDataLimit = SettingValues.Number(text) },
            options => options.BadDataLimit
        );
        yield return Option(
                "trust-model",
                null,
                "Suspect only meters, and never a status, a tap, an impedance or a phasor's offset.",
                (options, text) => options with { TrustModel = SettingValues.Switch(text) },
                options => options.TrustModel
            )
            .ForGrids();
        yield return Option(
            "loss",
            "squares|huber|huber:K|lav",
            "huber weighs down residuals beyond K sigmas (3); lav is least absolute value. Neither removes a meter.",
            SettingValues.WithLoss,
            options => SettingValues.LossOf(options)
        );
        yield return Option(
                "zero-injections",
                null,
                "Add exact constraints at buses with neither load nor generator.",
                (options, text) => options with { ZeroInjections = SettingValues.Switch(text) },
                options => options.ZeroInjections
            )
            .ForGrids();
        yield return Option(
            "tolerance",
            "NUMBER",
            "The distance from the optimum that counts as converged, in p.u. and radians or of a usual flow (1e-8).",
            (options, text) => options with { Tolerance = SettingValues.Number(text) },
            options => options.Tolerance
        );
        yield return Option(
            "max-outer",
            "N",
            "The most Gauss-Newton steps (100).",
            (options, text) => options with { MaxOuter = SettingValues.Integer(text, 1) },
            options => options.MaxOuter
        );
        yield return Option(
            "max-inner",
            "N",
            "The most rounds in a step. Without it, a run gives up after about a minute.",
            (options, text) => options with { MaxInner = SettingValues.Integer(text, 1) },
            options => options.MaxInner
        );
        yield return Option(
            "seed",
            "N",
            "The seed of every random choice (1).",
            (options, text) => options with { Seed = SettingValues.Integer(text, int.MinValue) },
            options => options.Seed
        );
        yield return new Setting("threads", "N", "The threads to use (one for each core).")
        {
            Apply = (settings, text) => settings with { Threads = SettingValues.Integer(text, 1, 1024) },
            Show = settings => settings.Threads,
        };
        yield return new Setting("repeat", "N", "Solve N times from cold values, and give the median time.")
        {
            Apply = (settings, text) => settings with { Repeat = SettingValues.Integer(text, 1) },
            Show = settings => settings.Repeat,
        };
    }

    public static IEnumerable<Setting> OfPipes()
    {
        yield return new Setting(
            "nomination",
            "FILE",
            "Gas: the .scn file of flows at entries and exits (the one of the network's name)."
        )
        {
            Apply = (settings, text) => settings with { Gas = settings.Gas with { Nomination = text } },
            Show = settings => settings.Gas.Nomination,
            Scope = SettingScope.Pipes,
        };
        yield return new Setting(
            "pressure",
            "NODE=BAR",
            "Gas: a known absolute pressure. It may be given several times."
        )
        {
            Apply = (settings, text) =>
                settings with
                {
                    Gas = settings.Gas with { Pressures = [.. settings.Gas.Pressures, SettingValues.Pressure(text)] },
                },
            Show = settings => settings.Gas.Pressures.Count == 0 ? null : string.Join(' ', settings.Gas.PressureTexts),
            Scope = SettingScope.Pipes,
            IsRepeatable = true,
        };
        yield return new Setting(
            "coefficient",
            "A",
            "Gas: Q = A sqrt(p1² - p2²) on every link, in 1000 m³/h and bar, in place of the pipes' own friction."
        )
        {
            Apply = (settings, text) =>
                settings with
                {
                    Gas = settings.Gas with { Coefficient = SettingValues.Number(text, 1e-9, 1e9) },
                },
            Show = settings => settings.Gas.Coefficient,
            Scope = SettingScope.Pipes,
        };
        yield return new Setting(
            "demand-sigma",
            "SHARE",
            "Pipes: where no meter reads a demand, take the file's, with this share of it as sigma."
        )
        {
            Apply = (settings, text) => settings with { DemandSigma = Share(text) },
            Show = settings => settings.DemandSigma,
            Scope = SettingScope.Pipes,
        };
    }

    private static Setting ForGrids(this Setting setting) => setting with { Scope = SettingScope.Grids };

    private static double Share(string text) =>
        text.EndsWith('%') ? SettingValues.Number(text[..^1], 0) / 100 : SettingValues.Number(text, 0);

    /// <summary>A setting that is one of the <see cref="EstimatorOptions"/>.</summary>
    private static Setting Option(
        string name,
        string? values,
        string help,
        Func<EstimatorOptions, string, EstimatorOptions> apply,
        Func<EstimatorOptions, JsonNode?> show
    ) =>
        new(name, values, help)
        {
            Apply = (settings, text) =>
            {
                EstimatorOptions options = apply(settings.Options, text);
                options.Validate();
                return settings with { Options = options };
            },
            Show = settings => show(settings.Options),
        };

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
}
