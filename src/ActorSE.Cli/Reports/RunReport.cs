using ActorSE.Cli.Experiments;
using ActorSE.Cli.Output;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;

namespace ActorSE.Cli.Reports;

/// <summary>A meter in a report. Its size is its signed residual in standard deviations.</summary>
internal sealed record ResidualRow(Func<string[]> Names, double Reading, double Estimate, double Size, bool IsRemoved);

/// <summary>The sections of a report that do not depend on the physics.</summary>
internal static class RunReport
{
    private const int MostRows = 40;

    public static string Method(SolverOptions options, bool isCentral) =>
        isCentral
            ? "centralised least squares"
            : $"belief propagation on the {Names.Of(options.Graph)} graph, {Names.Of(options.Schedule)}";

    /// <summary>The verdict, the warnings and the main figures, for a network of some sites of which some are dark.</summary>
    public static Html Opening(
        RunFigures run,
        string noun,
        int sites,
        int dark,
        bool hasMeters,
        ExperimentOutput? experiment
    ) =>
        Html.Join([
            !run.Converged ? Page.Notice("bad", $"Not converged. {run.Failure}")
            : dark > 0
                ? Page.Notice("warn", $"Converged, but {dark:N0} of {SummaryText.Count(sites, noun)} have no estimate.")
            : Page.Notice("good", $"Converged. Every {noun} has an estimate."),
            .. run.Warnings.Select(warning => Page.Notice("warn", warning)),
            Figures(run, hasMeters, experiment),
        ]);

    public static Html Residuals(string[] headings, IEnumerable<ResidualRow> meters)
    {
        ResidualRow[] rows = [.. meters.Where(row => double.IsFinite(row.Size))];
        return rows.Length == 0
            ? Html.Empty
            : Page.Section(
                "Residuals",
                "How far each reading is from the estimate, in standard deviations. The worst ten are listed; beyond about 4, a meter is suspect.",
                EstimateCharts.Residuals([.. rows.Where(row => !row.IsRemoved).Select(row => row.Size)]),
                Page.Table(
                    [.. headings, "reading", "estimate", "deviations off", "status"],
                    rows.OrderByDescending(row => Math.Abs(row.Size))
                        .Take(10)
                        .Select(row =>
                            (string[])
                                [
                                    .. row.Names(),
                                    $"{row.Reading + 0.0:G5}",
                                    $"{row.Estimate:G5}",
                                    $"{Math.Abs(row.Size):F2}",
                                    row.IsRemoved ? "removed" : "used",
                                ]
                        )
                )
            );
    }

    public static Html Traffic(RunFigures run, IReadOnlyList<int> areas) =>
        run.Traffic is { } traffic && areas.Count > 1 ? TrafficTable(traffic, areas) : Html.Empty;

    public static Html Convergence(RunFigures run, string errorUnit, ExperimentOutput? experiment)
    {
        double end = experiment?.Result.ElapsedMs ?? run.Trace.Select(point => point.TimeMs).DefaultIfEmpty().Max();
        Html chart =
            run.Trace.Count == 0
                ? Html.Empty
                : EstimateCharts.Convergence(
                    run,
                    errorUnit,
                    experiment?.Faults.Events ?? [],
                    [.. experiment?.Result.Plans.Select(plan => plan.AtMs) ?? []],
                    end,
                    experiment?.Clock ?? "real"
                );
        if (experiment is null)
        {
            return Page.Section(
                "Convergence",
                "One point for each time that the nodes reported to the coordinator.",
                chart
            );
        }

        string Describe(Plan plan) =>
            $"plan for area {Spelling.List(experiment.AreasOf(plan))}, coordinated by area {experiment.CoordinatorOf(plan)}"
            + (
                experiment.SilentSitesOf(plan).Any()
                    ? $", without {experiment.Sites.Noun} {Spelling.List(experiment.SilentSitesOf(plan))}"
                    : ""
            );
        var timeline = experiment
            .Faults.Events.Select(happening => (happening.AtMs, Text: happening.Label))
            .Concat(experiment.Result.Plans.Select(entry => (entry.AtMs, Text: Describe(entry.Plan))))
            .OrderBy(entry => entry.AtMs)
            .Take(MostRows);
        return Page.Section(
            "Convergence",
            "The error is measured against the centralised optimum of the meters that were alive at that moment. Between runs the estimate stands still.",
            chart,
            Html.Of(
                $"<div class=\"prose\">{Page.Table(["time", "what happened"], timeline.Select(entry => new[] { Readable.Duration(entry.AtMs), entry.Text }))}</div>"
            )
        );
    }

    private static Html Figures(RunFigures run, bool hasMeters, ExperimentOutput? experiment) =>
        Page.Tiles([
            experiment is null
                ? ("Solve time", Readable.Duration(run.SolveTime.TotalMilliseconds))
                : ($"Elapsed, {experiment.Clock}", Readable.Duration(experiment.Result.ElapsedMs)),
            ("Steps", $"{run.Steps:N0}"),
            ("Rounds", $"{run.Rounds:N0}"),
            ("Messages", $"{run.Messages:N0}"),
            .. !hasMeters ? [] : new[] { ("WRSS / expected", $"{run.Wrss:N0} / {run.DegreesOfFreedom:N0}") },
            .. experiment is null ? [] : new[] { ("Messages lost", $"{experiment.Result.Traffic.Lost:N0}") },
        ]);

    private static Html TrafficTable(Traffic traffic, IReadOnlyList<int> areas)
    {
        int count = areas.Count;
        var pairs = Enumerable
            .Range(0, count)
            .SelectMany(a =>
                Enumerable
                    .Range(0, a)
                    .Select(b =>
                        (
                            Name: $"{areas[b]} and {areas[a]}",
                            Messages: traffic.Messages[a][b] + traffic.Messages[b][a],
                            Bytes: traffic.Bytes[a][b] + traffic.Bytes[b][a]
                        )
                    )
            )
            .Where(pair => pair.Messages > 0)
            .OrderByDescending(pair => pair.Bytes)
            .ToArray();
        return Page.Section(
            "Traffic between areas",
            $"{traffic.TotalMessages:N0} messages and {Readable.Bytes(traffic.TotalBytes)} crossed a border, in both directions together."
                + (pairs.Length > 12 ? " These pairs were the busiest." : ""),
            Page.Table(
                ["areas", "messages", "bytes", "share"],
                pairs
                    .Take(12)
                    .Select(pair =>
                        new[]
                        {
                            pair.Name,
                            $"{pair.Messages:N0}",
                            Readable.Bytes(pair.Bytes),
                            $"{100.0 * pair.Bytes / traffic.TotalBytes:0}%",
                        }
                    )
            )
        );
    }
}
