using System.Globalization;
using ActorSE.Formats.Pipes;
using ActorSE.Inference;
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
        bool isCentral = Options.Method == Method.Wls;
        bool hasRounds = !isCentral && Options.Resolved().Graph != GraphKind.Tree;
        string noRounds = isCentral
            ? "with method wls, which passes no messages"
            : "on the tree graph, which takes each step in one sweep. Choose a graph with loops, such as link";
        List<string> warnings = [];
        void WarnIf(bool isIdle, string setting, string why)
        {
            if (isIdle)
            {
                warnings.Add(IdleWarning(setting, why));
            }
        }

        WarnIf(isCentral && Options.Graph != defaults.Graph, "graph", noRounds);
        WarnIf(isCentral && Options.Schedule != defaults.Schedule, "schedule", noRounds);
        WarnIf(!hasRounds && Options.Damping is { Probability: > 0 }, "damping", noRounds);
        WarnIf(!hasRounds && Options.Inner != defaults.Inner, "inner", noRounds);
        WarnIf(!hasRounds && Options.MaxInner is not null, "max-inner", noRounds);
        WarnIf(
            !Options.BadData && Options.BadDataLimit != defaults.BadDataLimit,
            "bad-data-limit",
            "without bad-data. Add that to remove gross errors"
        );
        return warnings;
    }

    private bool UsesCaseAreas => "case".Equals(Areas, StringComparison.OrdinalIgnoreCase);

    private int? AreaCount =>
        int.TryParse(Areas, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int count) ? count : null;

    /// <summary>The options for a grid, with the files that they name read.</summary>
    public EstimatorOptions For(Grid grid)
    {
        if (!Gas.IsEmpty || DemandSigma is not null)
        {
            throw NotFor(grid.Name, "a power grid", "nomination, pressure, coefficient and demand-sigma");
        }

        return Options.Resolved() with
        {
            Areas = AreasOf(grid),
            StartVoltages = StartFile is null ? null : BusTables.ReadVoltages(StartFile, grid),
        };
    }

    /// <summary>
    /// The options for a pipe network. Having no areas of its own, it is split in three where some are needed.
    /// </summary>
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

        if (Options.LeastAbsoluteValue)
        {
            throw new InputException($"{network.Name} is a pipe network, which has no loss lav. Use --loss huber.");
        }

        bool needsAreas = UsesCaseAreas || Options.Graph == GraphKind.Area;
        return new PipeOptions(Options)
        {
            IsCentral = Options.Method == Method.Wls,
            Areas = AreaFile is null ? null : PipeAreaCsv.Read(AreaFile, network),
            AreaCount = AreaCount ?? (needsAreas ? Math.Min(3, network.Nodes.Length) : null),
            BadDataLimit = Options.BadData ? Options.BadDataLimit : null,
            HuberLimit = Options.HuberLimit,
            DemandSigma = DemandSigma,
        };
    }

    private static InputException NotFor(string network, string kind, string settings) =>
        new($"{network} is {kind}, to which {settings} do not apply. Leave them out.");

    private Areas? AreasOf(Grid grid)
    {
        if (AreaFile is not null)
        {
            return BusTables.ReadAreas(AreaFile, grid);
        }

        if (AreaCount is { } count)
        {
            return Power.Areas.Split(grid, count);
        }

        if (UsesCaseAreas)
        {
            return Power.Areas.FromCase(grid);
        }

        return Options.Graph == GraphKind.Area ? DefaultAreas(grid) : null;
    }

    // The area graph of a single area would pass no messages.
    private static Areas DefaultAreas(Grid grid) =>
        Power.Areas.FromCase(grid) is { Numbers.Count: > 1 } own
            ? own
            : Power.Areas.Split(grid, Math.Min(3, grid.Buses.Count));
}
