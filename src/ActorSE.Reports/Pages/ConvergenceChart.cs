using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using ActorSE.Reports.Experiments;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Reports.Pages;

/// <summary>The size of each step, and its error, over time.</summary>
internal static class ConvergenceChart
{
    private const double LongestInMilliseconds = 5000;
    private const int MostMarkers = 150;
    private const int MostEventsMarked = 40;

    public static Html Draw(IReadOnlyList<TracePoint> trace, string errorUnit, ExperimentOutput? experiment)
    {
        IReadOnlyList<FaultEvent> events = experiment?.Faults.Events ?? [];
        double[] planTimes = [.. experiment?.Result.Plans.Select(plan => plan.AtMs) ?? []];

        // Outside a scenario, the time before the first report is set-up, and would crowd the steps into a corner.
        double startMs = planTimes.Length == 0 ? trace[0].TimeMs : 0;
        double endMs = experiment?.Result.ElapsedMs ?? trace.Max(point => point.TimeMs);
        double margin = 0.03 * Math.Max(endMs - startMs, 1e-3);
        (double unit, string unitName) = endMs > LongestInMilliseconds ? (1000, "s") : (1, "ms");
        LinearAxis time = Chart.Linear(
            $"{experiment?.Clock ?? "real"} time ({unitName})",
            Math.Max(startMs - margin, 0) / unit
        );
        time.Maximum = (endMs + margin) / unit;
        PlotModel model = Chart.Create(time, Chart.Logarithmic(errorUnit));

        // The line breaks at each event, where the optimum that it is measured against changes, and at each new plan or
        // solve.
        IEnumerable<double> restarts = trace.Where(point => point.Checkpoint.IsRestart).Select(point => point.TimeMs);
        double[] breaks = [.. events.Select(happening => happening.AtMs), .. planTimes, .. restarts];
        LineSeries Line(string title, int colour, Func<TracePoint, double> select)
        {
            (double, double) Point(TracePoint point) =>
                (point.TimeMs / unit, Math.Max(select(point), EstimateCharts.SmallestError));
            IEnumerable<IGrouping<int, TracePoint>> stretches = trace.GroupBy(point =>
                breaks.Count(at => at <= point.TimeMs)
            );
            IEnumerable<(double, double)> points = stretches.SelectMany(stretch =>
                stretch.Select(Point).Append((double.NaN, double.NaN))
            );
            return Chart.Line(title, colour, points, marked: trace.Count < MostMarkers);
        }

        LineSeries steps = Line("size of the step", 1, point => point.Checkpoint.Progress.StepSize);
        steps.LineStyle = LineStyle.Dash;
        steps.StrokeThickness = 1;
        model.Series.Add(steps);
        if (trace.Any(point => !double.IsNaN(point.Error)))
        {
            model.Series.Add(Line("largest error against the centralised optimum", 0, point => point.Error));
        }

        foreach ((int index, FaultEvent happening) in events.Take(MostEventsMarked).Index())
        {
            model.Annotations.Add(Mark(happening, unit, isHigh: index % 2 == 0));
        }

        return model.Draw("Error over time");
    }

    private static LineAnnotation Mark(FaultEvent happening, double unit, bool isHigh) =>
        new()
        {
            Type = LineAnnotationType.Vertical,
            X = happening.AtMs / unit,
            Text = happening.Label,
            TextLinePosition = isHigh ? 0.98 : 0.5,
            TextPadding = 3,
            Color = happening.Kind is FaultKind.DropBus or FaultKind.DropArea or FaultKind.Partition
                ? OxyColors.Firebrick
                : OxyColors.SeaGreen,
            LineStyle = LineStyle.Solid,
        };
}
