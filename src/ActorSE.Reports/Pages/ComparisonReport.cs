using ActorSE.Formats.Scenarios;
using ActorSE.Reports.Experiments;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Reports.Pages;

/// <summary>report.html for a sweep.</summary>
internal static class ComparisonReport
{
    private const int MostCurves = 8;

    // How far apart the schedules of one variant are drawn, in rows.
    private const double ScheduleSpacing = 0.24;

    public static string Of(Scenario scenario, Comparison comparison)
    {
        ComparisonRow[] rows = comparison.Rows;
        int runs = rows.Sum(row => row.Trials.Length);
        int failed = rows.Sum(row => row.Trials.Count(trial => !trial.Converged));
        string size = $"{Plural.Count(runs, "run")} of {Plural.Count(rows.Length, "variant")}";
        string plotted = rows.Length > MostCurves ? $"the last {MostCurves} variants" : "each variant";
        return Page.Of(
            $"{scenario.Name} on {scenario.Experiment.Model.Name}",
            $"actorse compare: {size}, in virtual time",
            failed == 0
                ? Page.Notice("good", "Every run converged.")
                : Page.Notice("warn", $"{failed} of {runs} runs did not converge, and are left out of the medians."),
            Page.Section(
                "Results",
                "Medians over the seeds. Delay and loss are those between areas.",
                Page.Table(Comparison.Headings, comparison.Cells)
            ),
            Page.Section(
                "Time to converge",
                "The dot is the median, and the line spans the seeds.",
                Dots(rows, "virtual time (s)", trial => trial.ElapsedMs / 1000)
            ),
            Page.Section(
                "Messages between areas",
                "Resends and acknowledgements included.",
                Dots(rows, "messages", trial => trial.Traffic.TotalMessages)
            ),
            Page.Section(
                "Bytes between areas",
                "A header and eight bytes a number.",
                Dots(rows, "kilobytes", trial => trial.Traffic.TotalBytes / 1000.0)
            ),
            Page.Section(
                "Error over time",
                $"Against the centralised optimum, for the first seed of {plotted}.",
                Errors(rows)
            )
        );
    }

    // A variant is named by the settings in which it differs from some other.
    private static string Name(ComparisonRow[] rows, Variant variant)
    {
        Func<Variant, string>[] parts =
        [
            v => v.Graph,
            v => v.Inner,
            v => $"{v.DelayMs:0.##} ms",
            v => $"{100 * v.Loss:0.#}% loss",
        ];
        string[] differing =
        [
            .. from part in parts where rows.Any(row => part(row.Variant) != part(variant)) select part(variant),
        ];
        return differing.Length > 0 ? string.Join(", ", differing) : variant.Graph;
    }

    /// <summary>An axis with one named row for each variant, from the top down.</summary>
    private static LinearAxis VariantAxis(string[] names) =>
        new()
        {
            Minimum = -0.6,
            Maximum = names.Length - 0.4,
            StartPosition = 1,
            EndPosition = 0,
            MajorStep = 1,
            MinorStep = 1,
            TickStyle = TickStyle.None,
            MajorGridlineStyle = LineStyle.Dot,
            LabelFormatter = place => names.ElementAtOrDefault((int)Math.Round(place)) ?? "",
        };

    private static Html Dots(ComparisonRow[] rows, string title, Func<SweepRun, double> figure)
    {
        string[] names = [.. rows.Select(row => Name(rows, row.Variant)).Distinct()];
        PlotModel model = Chart.Create(Chart.Logarithmic(title), VariantAxis(names));
        IEnumerable<IGrouping<string, ComparisonRow>> schedules = rows.GroupBy(row => row.Variant.Schedule);
        foreach ((int colour, IGrouping<string, ComparisonRow> schedule) in schedules.Index())
        {
            var dots = new ScatterSeries
            {
                Title = schedule.Key,
                MarkerType = colour == 0 ? MarkerType.Circle : MarkerType.Diamond,
                MarkerSize = 5,
                MarkerFill = Chart.Colour(colour),
            };
            foreach (ComparisonRow row in schedule)
            {
                double[] values =
                [
                    .. row.Trials.Where(trial => trial.Converged).Select(figure).Where(value => value > 0).Order(),
                ];
                if (values.Length == 0)
                {
                    continue;
                }

                double place = Array.IndexOf(names, Name(rows, row.Variant)) + (ScheduleSpacing * (colour - 0.5));
                double median = (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
                dots.Points.Add(new ScatterPoint(median, place));
                model.Series.Add(Chart.Line(null, colour, [(values[0], place), (values[^1], place)], marked: false));
            }

            model.Series.Add(dots);
        }

        return model.Draw(title, 110 + (26 * names.Length));
    }

    private static Html Errors(ComparisonRow[] rows)
    {
        PlotModel model = Chart.Create(Chart.Logarithmic("virtual time (s)"), Chart.Logarithmic("p.u. or radians"));
        foreach ((int colour, ComparisonRow row) in rows.TakeLast(MostCurves).Index())
        {
            // A logarithmic axis has no zero.
            var points =
                from point in row.Trials[0].Errors
                select (Math.Max(point.TimeMs, 1) / 1000, Math.Max(point.Error, EstimateCharts.SmallestError));
            string title = $"{Name(rows, row.Variant)}, {row.Variant.Schedule}";
            model.Series.Add(Chart.Line(title, colour, points, marked: false));
        }

        return model.Draw("Error over time", 400);
    }
}
