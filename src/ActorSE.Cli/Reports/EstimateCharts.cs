using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using MathNet.Numerics.Distributions;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Cli.Reports;

/// <summary>The charts of one estimate.</summary>
internal static class EstimateCharts
{
    /// <summary>A log axis cannot show zero, and a smaller error than this is rounding.</summary>
    public const double SmallestError = 1e-13;

    private const int MostBars = 320;

    public static Html Convergence(
        RunFigures run,
        string errorUnit,
        IReadOnlyList<FaultEvent> events,
        double[] planTimes,
        double endMs,
        string clock
    )
    {
        (double unit, string unitName) = endMs > 5000 ? (1000, "s") : (1, "ms");

        // Outside a scenario, the time before the first report is set-up, and would crowd the steps into a corner.
        double startMs = planTimes.Length == 0 ? run.Trace[0].TimeMs : 0,
            margin = 0.03 * Math.Max(endMs - startMs, 1e-3);
        LinearAxis time = Chart.Linear($"{clock} time ({unitName})", Math.Max(startMs - margin, 0) / unit);
        time.Maximum = (endMs + margin) / unit;
        PlotModel model = Chart.Create(time, Chart.Logarithmic(errorUnit));

        // The line breaks at each event, where the optimum that it is measured against changes, and at each new plan or solve.
        double[] breaks =
        [
            .. events.Select(happening => happening.AtMs),
            .. planTimes,
            .. run.Trace.Where(point => point.Checkpoint.IsRestart).Select(point => point.TimeMs),
        ];
        IEnumerable<(double, double)> Points(Func<TracePoint, double> select) =>
            run
                .Trace.GroupBy(point => breaks.Count(at => at <= point.TimeMs))
                .SelectMany(stretch =>
                    stretch
                        .Select(point => (point.TimeMs / unit, Math.Max(select(point), SmallestError)))
                        .Append((double.NaN, double.NaN))
                );

        bool marked = run.Trace.Count < 150;
        LineSeries steps = Chart.Line(
            "size of the step",
            1,
            Points(point => point.Checkpoint.Progress.StepSize),
            marked
        );
        (steps.LineStyle, steps.StrokeThickness) = (LineStyle.Dash, 1);
        model.Series.Add(steps);
        if (run.Trace.Any(point => !double.IsNaN(point.Error)))
        {
            model.Series.Add(
                Chart.Line("largest error against the centralised optimum", 0, Points(point => point.Error), marked)
            );
        }

        foreach ((int index, FaultEvent happening) in events.Take(40).Index())
        {
            model.Annotations.Add(
                new LineAnnotation
                {
                    Type = LineAnnotationType.Vertical,
                    X = happening.AtMs / unit,
                    Text = happening.Label,
                    TextLinePosition = index % 2 == 0 ? 0.98 : 0.5,
                    TextPadding = 3,
                    Color = happening.Kind is FaultKind.DropBus or FaultKind.DropArea or FaultKind.Partition
                        ? OxyColors.Firebrick
                        : OxyColors.SeaGreen,
                    LineStyle = LineStyle.Solid,
                }
            );
        }

        return model.Draw("Error over time");
    }

    /// <summary>Values with 95% intervals: site by site, or for many sites as a band, in rising order.</summary>
    public static Html Profile(
        string quantity,
        string sitesName,
        (string Label, int Area, double Value, double Deviation)[] sites
    )
    {
        bool oneByOne = sites.Length <= MostBars;
        LinearAxis across = Chart.Linear(oneByOne ? sitesName : $"{sitesName}, from lowest to highest");
        PlotModel model = Chart.Create(across, Chart.Linear(quantity));
        double Half(double deviation) => double.IsFinite(deviation) ? 1.96 * deviation : 0;
        if (oneByOne)
        {
            (across.Minimum, across.Maximum, across.MinimumMajorStep, across.MinorTickSize) = (-1, sites.Length, 1, 0);
            across.MajorStep = Math.Ceiling(
                sites.Length / Math.Min(24.0, 110.0 / (sites.Max(site => site.Label.Length) + 1))
            );
            across.LabelFormatter = place =>
                place >= 0 && place < sites.Length ? Spelling.Printable(sites[(int)place].Label) : "";
            foreach (
                var area in sites
                    .Index()
                    .Where(site => double.IsFinite(site.Item.Value))
                    .GroupBy(site => site.Item.Area)
            )
            {
                var bars = new ScatterErrorSeries
                {
                    MarkerType = MarkerType.Circle,
                    MarkerSize = sites.Length > 60 ? 1.5 : 2.5,
                    ErrorBarStopWidth = 4,
                    MinimumErrorSize = 0,
                };
                bars.MarkerFill = bars.ErrorBarColor = Chart.Colour(area.Key);
                bars.Points.AddRange(
                    area.Select(site => new ScatterErrorPoint(
                        site.Index,
                        site.Item.Value,
                        0,
                        Half(site.Item.Deviation)
                    ))
                );
                model.Series.Add(bars);
            }

            // Error bars do not stretch an axis by themselves.
            model.Series.Add(
                new LineSeries
                {
                    Color = OxyColors.Transparent,
                    ItemsSource = sites
                        .SelectMany(site =>
                            new DataPoint[]
                            {
                                new(0, site.Value - Half(site.Deviation)),
                                new(0, site.Value + Half(site.Deviation)),
                            }
                        )
                        .ToList(),
                }
            );
            return model.Draw(quantity, 300);
        }

        var known = sites.Where(site => double.IsFinite(site.Value)).OrderBy(site => site.Value).Index().ToArray();
        var bins = known.Chunk(Math.Max(1, known.Length / 500)).ToArray();
        var band = new AreaSeries
        {
            Title = "95% interval",
            Color = OxyColors.Transparent,
            Fill = OxyColor.FromAColor(80, Chart.Colour(0)),
        };
        band.Points.AddRange(
            bins.Select(bin => new DataPoint(
                bin[0].Index,
                bin.Min(site => site.Item.Value - Half(site.Item.Deviation))
            ))
        );
        band.Points2.AddRange(
            bins.Select(bin => new DataPoint(
                bin[^1].Index,
                bin.Max(site => site.Item.Value + Half(site.Item.Deviation))
            ))
        );
        model.Series.Add(band);
        model.Series.Add(
            Chart.Line(
                "estimate",
                0,
                bins.Select(bin => bin[0])
                    .Concat(known.TakeLast(1))
                    .Select(site => ((double)site.Index, site.Item.Value)),
                marked: false
            )
        );
        return model.Draw(quantity, 300);
    }

    /// <summary>A histogram of signed normalised residuals, under the curve that honest meters would give.</summary>
    public static Html Residuals(double[] residuals)
    {
        const double Edge = 6;
        double width = residuals.Length > 500 ? 0.25 : 0.5;
        LinearAxis across = Chart.Linear("normalised residual; the outer bars hold all beyond them", -Edge);
        across.Maximum = Edge;
        PlotModel model = Chart.Create(across, Chart.Linear("meters", 0));
        var bars = new RectangleBarSeries
        {
            Title = "residuals",
            FillColor = Chart.Colour(4),
            StrokeColor = OxyColors.White,
        };
        foreach (
            (double bin, int count) in residuals
                .CountBy(residual => Math.Floor(Math.Clamp(residual, -Edge, Edge - (width / 2)) / width))
                .OrderBy(bin => bin.Key)
        )
        {
            bars.Items.Add(new RectangleBarItem(bin * width, 0, (bin + 1) * width, count));
        }

        model.Series.Add(bars);
        model.Series.Add(
            Chart.Line(
                "expected from the sigmas",
                5,
                Enumerable
                    .Range(-60, 121)
                    .Select(k => (k / 10.0, residuals.Length * width * Normal.PDF(0, 1, k / 10.0))),
                marked: false
            )
        );
        return model.Draw("Residuals", 280);
    }
}
