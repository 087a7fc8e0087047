using System.Globalization;
using ActorSE.Formats.Pipes;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;
using ActorSE.Pipes;
using ActorSE.Power;

namespace ActorSE.Formats.Settings;

internal enum EngineKind
{
    Actors,
    Inline,
}

/// <summary>What flags and scenario keys set. Areas and start are kept as written until the grid is known.</summary>
internal sealed record RunSettings
{
    public EstimatorOptions Options { get; init; } = new();

    public EngineKind Engine { get; init; }

    /// <summary>A count, "case", or a file.</summary>
    public string? Areas { get; init; }

    public string? StartFile { get; init; }

    public int? Threads { get; init; }

    public int Repeat { get; init; } = 1;

    public GasConditions Gas { get; init; } = new();

    public double? DemandSigma { get; init; }

    public string? AreaFile => Areas is null || UsesCaseAreas || AreaCount is not null ? null : Areas;

    public static string IdleWarning(string setting, string why) => $"The setting {setting} has no effect {why}.";

    /// <summary>A warning for each setting that the others leave without effect.</summary>
    public IEnumerable<string> Idle()
    {
        EstimatorOptions defaults = new();
        bool isCentral = Options.Method == Method.Wls,
            hasRounds = !isCentral && Options.Resolved().Graph != GraphKind.Tree;
        string noRounds = isCentral
            ? "with method wls, which passes no messages"
            : "on the tree graph, which takes each step in one sweep. Choose a graph with loops, such as link";
        (bool IsIdle, string Name, string Why)[] settings =
        [
            (isCentral && Options.Graph != defaults.Graph, "graph", noRounds),
            (isCentral && Options.Schedule != defaults.Schedule, "schedule", noRounds),
            (!hasRounds && Options.Damping is { Probability: > 0 }, "damping", noRounds),
            (!hasRounds && Options.Inner != defaults.Inner, "inner", noRounds),
            (!hasRounds && Options.MaxInner is not null, "max-inner", noRounds),
            (
                !Options.BadData && Options.BadDataLimit != defaults.BadDataLimit,
                "bad-data-limit",
                "without bad-data. Add that to remove gross errors"
            ),
        ];
        return settings.Where(setting => setting.IsIdle).Select(setting => IdleWarning(setting.Name, setting.Why));
    }

    private bool UsesCaseAreas => "case".Equals(Areas, StringComparison.OrdinalIgnoreCase);

    private int? AreaCount =>
        int.TryParse(Areas, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int count) ? count : null;

    /// <summary>The options for a grid, with the files that they name read.</summary>
    public EstimatorOptions For(Grid grid) =>
        !Gas.IsEmpty || DemandSigma is not null
            ? throw NotFor(grid.Name, "a power grid", "nomination, pressure, coefficient and demand-sigma")
            : Options.Resolved() with
            {
                Areas =
                    AreaFile is not null ? BusTables.ReadAreas(AreaFile, grid)
                    : AreaCount is { } count ? Power.Areas.Split(grid, count)
                    : UsesCaseAreas ? Power.Areas.FromCase(grid)
                    : Options.Graph == GraphKind.Area ? DefaultAreas(grid)
                    : null,
                StartVoltages = StartFile is null ? null : BusTables.ReadVoltages(StartFile, grid),
            };

    /// <summary>The options for a pipe network. Having no areas of its own, it is split in three where some are needed.</summary>
    public PipeOptions For(PipeNetwork network)
    {
        if (
            Options
                is not {
                    Model: PowerModel.Ac,
                    Start: StartKind.Dc,
                    Reference: ReferenceRule.Auto,
                    Method: not Method.AcBp
                }
            || StartFile is not null
        )
        {
            throw NotFor(network.Name, "a pipe network", "model, start, reference and ac-bp");
        }

        int? count = AreaCount
            ?? (UsesCaseAreas || Options.Graph == GraphKind.Area ? Math.Min(3, network.Nodes.Length) : null);
        return new PipeOptions(Options)
        {
            IsCentral = Options.Method == Method.Wls,
            Areas =
                AreaFile is not null ? PipeAreaCsv.Read(AreaFile, network)
                : count is null ? null
                : Division.Split(network.Name, network.Neighbours(_ => true), count.Value),
            BadDataLimit = Options.BadData ? Options.BadDataLimit : null,
            HuberLimit = Options.HuberLimit,
            DemandSigma = DemandSigma,
        };
    }

    private static InputException NotFor(string network, string kind, string settings) =>
        new($"{network} is {kind}, to which {settings} do not apply. Leave them out.");

    // The area graph of a single area would pass no messages.
    private static Areas DefaultAreas(Grid grid) =>
        Power.Areas.FromCase(grid) is { Numbers.Count: > 1 } own
            ? own
            : Power.Areas.Split(grid, Math.Min(3, grid.Buses.Count));
}
