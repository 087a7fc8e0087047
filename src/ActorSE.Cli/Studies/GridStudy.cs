using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Output;
using ActorSE.Formats.Settings;
using ActorSE.Power;

namespace ActorSE.Cli.Studies;

/// <summary>A study of many random trials on one grid.</summary>
internal abstract class GridStudy : Study
{
    private readonly Func<Invocation, string?> casePath;
    private readonly Func<Invocation, int?> trials;

    protected GridStudy(string name, string description)
        : base(name, description)
    {
        casePath = Flag("--case", "FILE", $"{CaseHelp} By default, the bundled IEEE 14.");
        trials = Flag<int?>(
            "--trials",
            "N",
            "The random trials (as many of the paper's as take about two minutes on two cores).",
            text => SettingValues.Integer(text, 1, 100_000),
            null
        );
        AddSettings("seed", "threads");
    }

    protected virtual int PaperTrials => 1000;

    /// <summary>About how many seconds of one core a trial takes for each bus.</summary>
    protected abstract double SecondsPerBus { get; }

    protected sealed override IEnumerable<string?> Inputs(Invocation invocation) => [casePath(invocation)];

    protected sealed override async Task<Findings> ConductAsync(Invocation invocation, RunSettings settings)
    {
        Grid grid = ReadCase(casePath(invocation));
        int count = trials(invocation) ?? (int)Math.Clamp(160 / (SecondsPerBus * grid.Buses.Count), 1, PaperTrials);
        Findings findings = await ConductAsync(invocation, settings, grid, count);
        (findings.Figures["case"], findings.Figures["trials"]) = (grid.Name, count);
        return findings with
        {
            Subject =
                $"{grid.Name}, {SummaryText.Count(count, "trial")} (the paper has {PaperTrials:N0}). {findings.Subject}",
        };
    }

    protected abstract Task<Findings> ConductAsync(Invocation invocation, RunSettings settings, Grid grid, int trials);

    /// <summary>Runs each trial of each variant, and returns the results by variant.</summary>
    protected static async Task<(TVariant Variant, T[] Results)[]> RunTrialsAsync<TVariant, T>(
        Invocation invocation,
        RunSettings settings,
        IReadOnlyList<TVariant> variants,
        int trials,
        Func<TVariant, int, T> run
    ) =>
        [
            .. variants.Zip(
                (
                    await RunAllAsync<T>(
                        invocation,
                        settings,
                        [
                            .. variants.SelectMany(variant =>
                                Enumerable.Range(0, trials).Select(trial => (Func<T>)(() => run(variant, trial)))
                            ),
                        ]
                    )
                ).Chunk(trials)
            ),
        ];

    protected static JsonObject Object(params IEnumerable<(string Key, double Value)> figures) =>
        new(figures.Select(figure => KeyValuePair.Create(figure.Key, Formats.Results.Summary.Number(figure.Value))));

    protected Func<Invocation, double> Redundancy(double usual) =>
        Flag("--redundancy", "R", $"Meters for each unknown ({usual}).", text => SettingValues.Number(text, 1), usual);

    protected Func<Invocation, double[]> Variances(params double[] usual) =>
        Numbers("--variances", "The variances of the noise, in p.u.", 1e-16, 1, usual);

    protected Func<Invocation, double[]> Numbers(
        string name,
        string help,
        double least,
        double most,
        params double[] usual
    ) =>
        Flag(
            name,
            "A,B,...",
            $"{help} ({string.Join(',', usual)}).",
            text => [.. text.Split(',').Select(item => SettingValues.Number(item, least, most)).Distinct()],
            usual
        );
}
