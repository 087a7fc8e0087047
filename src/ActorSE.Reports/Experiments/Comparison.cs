using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using MathNet.Numerics.Statistics;

namespace ActorSE.Reports.Experiments;

/// <summary>The settings that runs of a sweep share when only their seeds differ.</summary>
internal sealed record Variant(string Graph, string Inner, double DelayMs, double Loss, string Schedule)
{
    public static readonly string[] Columns = ["graph", "inner", "delay_ms", "loss", "schedule"];

    public CsvOutput Write(CsvOutput csv) => csv.Text(Graph).Text(Inner).Number(DelayMs).Number(Loss).Text(Schedule);
}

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
            run.Rounds,
            run.Messages,
            result.Traffic,
            [.. run.Trace.Select(point => (point.TimeMs, point.Error))]
        );
    }
}

/// <summary>The runs of one variant. Its figures are medians over those that converged.</summary>
internal sealed record ComparisonRow(Variant Variant, SweepRun[] Trials)
{
    public static readonly string[] Columns =
    [
        "runs",
        "convergence_rate",
        "elapsed_ms",
        "inner_iterations",
        "messages",
        "messages_between_areas",
        "bytes_between_areas",
    ];

    public double ConvergenceRate => Trials.Average(trial => trial.Converged ? 1.0 : 0);

    public double ElapsedMs => Median(trial => trial.ElapsedMs);

    public double Rounds => Median(trial => trial.Rounds);

    public double Messages => Median(trial => trial.Messages);

    public double MessagesBetweenAreas => Median(trial => trial.Traffic.TotalMessages);

    public double BytesBetweenAreas => Median(trial => trial.Traffic.TotalBytes);

    public double[] Figures =>
        [
            Trials.Length,
            ConvergenceRate,
            Math.Round(ElapsedMs, 3),
            Rounds,
            Messages,
            MessagesBetweenAreas,
            BytesBetweenAreas,
        ];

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
    public IEnumerable<string[]> Cells =>
        Rows.Select(row =>
        {
            string IfAny(string text) => row.ConvergenceRate > 0 ? text : "-";
            (string graph, string inner, double delay, double loss, string schedule) = row.Variant;
            return new[]
            {
                graph,
                inner,
                $"{delay:0.##} ms",
                $"{100 * loss:0.#}%",
                schedule,
                $"{row.Trials.Count(trial => trial.Converged)}/{row.Trials.Length}",
                IfAny(Output.Readable.Duration(row.ElapsedMs)),
                IfAny($"{row.Rounds:N0}"),
                IfAny($"{row.Messages:N0}"),
                IfAny($"{row.MessagesBetweenAreas:N0}"),
                IfAny(Output.Readable.Bytes(row.BytesBetweenAreas)),
            };
        });

    public JsonArray Json =>
        [
            .. Rows.Select(row => new JsonObject(
                Variant
                    .Columns.Concat(ComparisonRow.Columns)
                    .Zip(
                        [
                            row.Variant.Graph,
                            row.Variant.Inner,
                            row.Variant.DelayMs,
                            row.Variant.Loss,
                            row.Variant.Schedule,
                            .. row.Figures.Select(Summary.Number),
                        ],
                        KeyValuePair.Create
                    )
            )),
        ];

    public void WriteRows(TextWriter writer)
    {
        var csv = new CsvOutput(writer);
        csv.Header(Variant.Columns).Header(ComparisonRow.Columns).EndRow();
        foreach (ComparisonRow row in Rows)
        {
            row.Figures.Aggregate(row.Variant.Write(csv), (cells, figure) => cells.Number(figure)).EndRow();
        }
    }

    public void WriteTrials(TextWriter writer)
    {
        var csv = new CsvOutput(writer);
        csv.Header(Variant.Columns)
            .Header(
                "seed",
                "converged",
                "elapsed_ms",
                "inner_iterations",
                "messages",
                "messages_between_areas",
                "bytes_between_areas",
                "messages_lost"
            )
            .EndRow();
        foreach (SweepRun trial in trials)
        {
            trial
                .Variant.Write(csv)
                .Integer(trial.Seed)
                .Text(trial.Converged ? "true" : "false")
                .Number(Math.Round(trial.ElapsedMs, 3))
                .Integer(trial.Rounds)
                .Integer(trial.Messages)
                .Integer(trial.Traffic.TotalMessages)
                .Integer(trial.Traffic.TotalBytes)
                .Integer(trial.Traffic.Lost)
                .EndRow();
        }
    }
}
