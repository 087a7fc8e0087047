using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Formats.Settings;
using ActorSE.Power;

namespace ActorSE.Studies;

/// <summary>A study of many random trials on one grid.</summary>
internal abstract class GridStudy : Study
{
    // By default, a study runs as many trials as fit in this many seconds of one core.
    private const double BudgetSeconds = 160;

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

    protected sealed override async Task<StudyResult> ConductAsync(Invocation invocation, RunSettings settings)
    {
        Grid grid = ReadCase(casePath(invocation));
        double secondsPerTrial = SecondsPerBus * grid.Buses.Count;
        int count = trials(invocation) ?? (int)Math.Clamp(BudgetSeconds / secondsPerTrial, 1, PaperTrials);

        StudyResult result = await ConductAsync(invocation, settings, grid, count);
        result.Figures["case"] = grid.Name;
        result.Figures["trials"] = count;
        string size = $"{grid.Name}, {Plural.Count(count, "trial")} (the paper has {PaperTrials:N0}).";
        return result with { Subject = $"{size} {result.Subject}" };
    }

    protected abstract Task<StudyResult> ConductAsync(
        Invocation invocation,
        RunSettings settings,
        Grid grid,
        int trials
    );

    /// <summary>Runs each trial of each variant, and returns the results by variant.</summary>
    protected static async Task<(TVariant Variant, T[] Results)[]> RunTrialsAsync<TVariant, T>(
        Invocation invocation,
        RunSettings settings,
        IReadOnlyList<TVariant> variants,
        int trials,
        Func<TVariant, int, T> run
    )
    {
        var jobs = from variant in variants from trial in Enumerable.Range(0, trials) select (variant, trial);
        T[] results = await RunAllAsync(invocation, settings, jobs.ToArray(), job => run(job.variant, job.trial));
        return [.. variants.Zip(results.Chunk(trials))];
    }

    protected static JsonObject JsonNumbers(params IEnumerable<(string Key, double Value)> figures) =>
        new(figures.Select(figure => KeyValuePair.Create(figure.Key, Formats.Results.Summary.Number(figure.Value))));

    protected Func<Invocation, double> Redundancy(double usual) =>
        Flag("--redundancy", "R", $"Meters for each unknown ({usual}).", text => SettingValues.Number(text, 1), usual);

    protected Func<Invocation, double[]> Variances(params double[] usual) =>
        Numbers("--variances", "The variances of the noise, in p.u.", least: 1e-16, most: 1, usual);

    protected Func<Invocation, double[]> Numbers(string name, string help, double least, double most, double[] usual) =>
        Flag(
            name,
            "A,B,...",
            $"{help} ({string.Join(',', usual)}).",
            text => [.. text.Split(',').Select(item => SettingValues.Number(item, least, most)).Distinct()],
            usual
        );
}
