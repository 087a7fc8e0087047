using ActorSE.Estimation;
using ActorSE.Inference.Control;
using ActorSE.Reports.Experiments;
using ActorSE.Reports.Output;

namespace ActorSE.Reports.Pages;

/// <summary>The sections of a report on how a run went.</summary>
internal static class RunReport
{
    private const int MostEventsListed = 40;
    private const int MostPairsListed = 12;
    private const int MostDealtWithListed = 10;

    /// <summary>Every warning, and then the first few findings that the estimate has dealt with.</summary>
    public static Html Findings(RunFigures run)
    {
        IEnumerable<Finding> dealtWith = run.Findings.Where(finding => finding is { Applied: true, IsWarning: false });
        return Html.Join([
            .. run.Warnings.Select(warning => Page.Notice("warn", warning)),
            .. dealtWith.Take(MostDealtWithListed).Select(finding => Page.Notice("info", finding.Message)),
        ]);
    }

    public static Html Figures(RunFigures run, bool hasMeters, ExperimentOutput? experiment)
    {
        List<(string Label, string Value)> tiles =
        [
            experiment is null
                ? ("Solve time", Readable.Duration(run.SolveTime.TotalMilliseconds))
                : ($"Elapsed, {experiment.Clock}", Readable.Duration(experiment.Result.ElapsedMs)),
            ("Steps", $"{run.Steps:N0}"),
            ("Rounds", $"{run.Rounds:N0}"),
            ("Messages", $"{run.Messages:N0}"),
        ];
        if (hasMeters)
        {
            tiles.Add(("WRSS / expected", $"{run.Wrss:N0} / {run.DegreesOfFreedom:N0}"));
        }

        if (experiment is not null)
        {
            tiles.Add(("Messages lost", $"{experiment.Result.MessagesLost:N0}"));
        }

        return Page.Tiles(tiles);
    }

    public static Html Convergence(RunFigures run, string errorUnit, ExperimentOutput? experiment)
    {
        Html chart = run.Trace.Count == 0 ? Html.Empty : ConvergenceChart.Draw(run.Trace, errorUnit, experiment);
        if (experiment is null)
        {
            return Page.Section(
                "Convergence",
                "One point for each time that the nodes reported to the coordinator.",
                chart
            );
        }

        IEnumerable<(double AtMs, string Text)> events = experiment.Faults.Events.Select(happening =>
            (happening.AtMs, happening.Label)
        );
        IEnumerable<(double AtMs, string Text)> plans = experiment.Result.Plans.Select(timed =>
            (timed.AtMs, experiment.Describe(timed.Plan))
        );
        IEnumerable<string[]> timeline = events
            .Concat(plans)
            .OrderBy(entry => entry.AtMs)
            .Take(MostEventsListed)
            .Select(entry => new[] { Readable.Duration(entry.AtMs), entry.Text });
        return Page.Section(
            "Convergence",
            "The error is measured against the centralised optimum of the meters that were alive at that moment. "
                + "Between runs the estimate stands still.",
            chart,
            Html.Of($"<div class=\"prose\">{Page.Table(["time", "what happened"], timeline)}</div>")
        );
    }

    public static Html Traffic(RunFigures run, IReadOnlyList<int> areas)
    {
        if (run.Traffic is not { } traffic || areas.Count < 2)
        {
            return Html.Empty;
        }

        Border[] borders =
        [
            .. Borders(traffic, areas).Where(border => border.Messages > 0).OrderByDescending(border => border.Bytes),
        ];
        string[] Cells(Border border) =>
            [
                border.Name,
                $"{border.Messages:N0}",
                Readable.Bytes(border.Bytes),
                $"{100.0 * border.Bytes / traffic.TotalBytes:0}%",
            ];

        string cut = borders.Length > MostPairsListed ? " These pairs were the busiest." : "";
        return Page.Section(
            "Traffic between areas",
            $"{traffic.TotalMessages:N0} messages and {Readable.Bytes(traffic.TotalBytes)} crossed a border, "
                + $"in both directions together.{cut}",
            Page.Table(["areas", "messages", "bytes", "share"], borders.Take(MostPairsListed).Select(Cells))
        );
    }

    private static IEnumerable<Border> Borders(Traffic traffic, IReadOnlyList<int> areas)
    {
        for (int higher = 0; higher < areas.Count; higher++)
        {
            for (int lower = 0; lower < higher; lower++)
            {
                yield return new Border(
                    $"{areas[lower]} and {areas[higher]}",
                    traffic.Messages[higher][lower] + traffic.Messages[lower][higher],
                    traffic.Bytes[higher][lower] + traffic.Bytes[lower][higher]
                );
            }
        }
    }

    private sealed record Border(string Name, long Messages, long Bytes);
}
