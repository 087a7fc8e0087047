using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Reports.Output;
using MathNet.Numerics.Statistics;
using static ActorSE.Estimation.ResultColumn;

namespace ActorSE.Reports.Experiments;

/// <summary>The settings that runs of a sweep share when only their seeds differ.</summary>
internal sealed record Variant(string Graph, string Inner, double DelayMs, double Loss, string Schedule);

/// <summary>One run of a sweep, with no more kept than its tables and charts need.</summary>
internal sealed record SweepRun(
    Variant Variant,
    int Seed,
    bool Converged,
    double ElapsedMs,
    long Rounds,
    long Messages,
    Traffic Traffic,
    (double TimeMs, double Error)[] Errors
)
{
    public static SweepRun Of(Experiment experiment, ExperimentResult result)
    {
        RunFigures run = result.Estimate.Run;
        SolverOptions options = experiment.Model.SolverOptions;
        LinkFaults between = experiment.Faults.BetweenAreas;
        return new SweepRun(
            new Variant(
                Names.Of(options.Graph),
                options.Inner.ToString(),
                between.DelayMs,
                between.Loss,
                Names.Of(options.Schedule)
            ),
            options.Seed,
            run.Converged,
            result.ElapsedMs,
            result.TotalEffort.Rounds,
            result.TotalEffort.Messages,
            result.Traffic,
            [.. run.Trace.Select(point => (point.TimeMs, point.Error))]
        );
    }
}

/// <summary>The runs of one variant. Its figures are medians over those that converged.</summary>
internal sealed record ComparisonRow(Variant Variant, SweepRun[] Trials)
{
    public double ConvergenceRate => Trials.Average(trial => trial.Converged ? 1.0 : 0);

    public double ElapsedMs => Median(trial => trial.ElapsedMs);

    public double Rounds => Median(trial => trial.Rounds);

    public double Messages => Median(trial => trial.Messages);

    public double MessagesBetweenAreas => Median(trial => trial.Traffic.TotalMessages);

    public double BytesBetweenAreas => Median(trial => trial.Traffic.TotalBytes);

    private double Median(Func<SweepRun, double> figure) =>
        Trials.Where(trial => trial.Converged).Select(figure).Median();
}

/// <summary>The results of a sweep.</summary>
internal sealed class Comparison(SweepRun[] trials)
{
    public static readonly string[] Headings =
    [
        "graph",
        "inner",
        "delay",
        "loss",
        "schedule",
        "converged",
        "time",
        "rounds",
        "messages",
        "between areas",
        "bytes between",
    ];

    public ComparisonRow[] Rows { get; } =
    [.. trials.GroupBy(trial => trial.Variant).Select(group => new ComparisonRow(group.Key, [.. group]))];

    /// <summary>The table for people, under <see cref="Headings"/>.</summary>
    public IEnumerable<string[]> Cells => Rows.Select(CellsOf);

    /// <summary>compare.csv: a row for each variant.</summary>
    public ResultTable VariantTable =>
        new(
            "compare",
            Rows.Length,
            [
                .. VariantColumns(row => Rows[row].Variant),
                Integer("runs", row => Rows[row].Trials.Length),
                Number("convergence_rate", row => Rows[row].ConvergenceRate),
                Number("elapsed_ms", row => Math.Round(Rows[row].ElapsedMs, 3)),
                Number("inner_iterations", row => Rows[row].Rounds),
                Number("messages", row => Rows[row].Messages),
                Number("messages_between_areas", row => Rows[row].MessagesBetweenAreas),
                Number("bytes_between_areas", row => Rows[row].BytesBetweenAreas),
            ]
        );

    /// <summary>runs.csv: a row for each variant and seed.</summary>
    public ResultTable RunTable =>
        new(
            "runs",
            trials.Length,
            [
                .. VariantColumns(row => trials[row].Variant),
                Integer("seed", row => trials[row].Seed),
                Flag("converged", row => trials[row].Converged),
                Number("elapsed_ms", row => Math.Round(trials[row].ElapsedMs, 3)),
                Integer("inner_iterations", row => trials[row].Rounds),
                Integer("messages", row => trials[row].Messages),
                Integer("messages_between_areas", row => trials[row].Traffic.TotalMessages),
                Integer("bytes_between_areas", row => trials[row].Traffic.TotalBytes),
                Integer("messages_lost", row => trials[row].Traffic.Lost),
            ]
        );

    private static ResultColumn[] VariantColumns(Func<int, Variant> read) =>
        [
            Text("graph", row => read(row).Graph),
            Text("inner", row => read(row).Inner),
            Number("delay_ms", row => read(row).DelayMs),
            Number("loss", row => read(row).Loss),
            Text("schedule", row => read(row).Schedule),
        ];

    private static string[] CellsOf(ComparisonRow row)
    {
        string IfAnyConverged(string text) => row.ConvergenceRate > 0 ? text : "-";
        Variant variant = row.Variant;
        return
        [
            variant.Graph,
            variant.Inner,
            $"{variant.DelayMs:0.##} ms",
            $"{100 * variant.Loss:0.#}%",
            variant.Schedule,
            $"{row.Trials.Count(trial => trial.Converged)}/{row.Trials.Length}",
            IfAnyConverged(Readable.Duration(row.ElapsedMs)),
            IfAnyConverged($"{row.Rounds:N0}"),
            IfAnyConverged($"{row.Messages:N0}"),
            IfAnyConverged($"{row.MessagesBetweenAreas:N0}"),
            IfAnyConverged(Readable.Bytes(row.BytesBetweenAreas)),
        ];
    }
}
