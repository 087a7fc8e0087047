using System.Globalization;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Cli.Reports;

/// <summary>A chart of values and their 95% bands over some times, labelled by the local clock.</summary>
internal sealed class TimeChart
{
    private readonly PlotModel model;
    private readonly DateTimeOffset midnight;
    private readonly double[] hours;

    public TimeChart(
        IReadOnlyList<DateTimeOffset> times,
        LocalCalendar calendar,
        string unit,
        double minimum = double.NaN
    )
    {
        midnight = calendar.StartOf(calendar.DayOf(times[0]));
        hours = [.. times.Select(HoursTo)];
        double span = hours[^1] - hours[0],
            step = span <= 12 ? 1
            : span <= 60 ? 6
            : 24 * Math.Ceiling(span / 240);
        LinearAxis across = Chart.Linear("");
        (across.Minimum, across.Maximum, across.MajorStep, across.MinorStep) = (
            hours[0] - 0.5,
            hours[^1] + 0.5,
            step,
            step
        );

        // After the clocks go back, a tick falls an hour before midnight.
        across.LabelFormatter = hour =>
            calendar
                .Local(midnight.AddHours(hour + (step >= 24 ? 2 : 0)))
                .ToString(step >= 24 ? "ddd d MMM" : "d MMM HH:mm", CultureInfo.InvariantCulture);
        LinearAxis up = Chart.Linear(unit, minimum);
        up.AxisTitleDistance = 18;
        model = Chart.Create(across, up);

        // Charts above each other then share their time axis.
        model.PlotMargins = new OxyThickness(70, double.NaN, 30, double.NaN);
    }

    /// <summary>A fused estimate with the sources behind it.</summary>
    public TimeChart Track(IEnumerable<TrackPoint> points) =>
        Band("fused, with 95% band", 0, points.Select(point => point.Fused))
            .Dots("smart meter", 1, points.Select(point => point.SmartMeter))
            .Line("forecast", 2, points.Select(point => point.Forecast), LineStyle.Dash);

    public TimeChart Band(string title, int colour, IEnumerable<Uncertain> values)
    {
        Uncertain[] all = [.. values];
        AreaSeries? area = null;
        for (int k = 0; k < all.Length; k++)
        {
            if (!all[k].IsKnown)
            {
                area = null;
                continue;
            }

            // A time with no neighbour needs some width for its band to show.
            bool isAlone = area is null && (k + 1 == all.Length || !all[k + 1].IsKnown);
            if (area is null)
            {
                model.Series.Add(
                    area = new AreaSeries { Fill = OxyColor.FromAColor(55, Chart.Colour(colour)), StrokeThickness = 0 }
                );
            }

            foreach (double hour in isAlone ? [hours[k] - 0.25, hours[k] + 0.25] : new[] { hours[k] })
            {
                area.Points.Add(new DataPoint(hour, all[k].Value - (Uncertain.Band * all[k].Deviation)));
                area.Points2.Add(new DataPoint(hour, all[k].Value + (Uncertain.Band * all[k].Deviation)));
            }
        }

        return Line(title, colour, all.Select(value => value.Value));
    }

    /// <summary>A line, which is left out if it has no values.</summary>
    public TimeChart Line(string title, int colour, IEnumerable<double> values, LineStyle style = LineStyle.Solid)
    {
        if (values.Any(double.IsFinite))
        {
            LineSeries line = Chart.Line(title, colour, hours.Zip(values), marked: hours.Length <= 24);
            (line.LineStyle, line.StrokeThickness) = (style, 1.5);
            model.Series.Add(line);
        }

        return this;
    }

    public TimeChart Dots(string title, int colour, IEnumerable<double> values)
    {
        var dots = new ScatterSeries
        {
            Title = title,
            MarkerType = MarkerType.Circle,
            MarkerSize = 2,
            MarkerFill = Chart.Colour(colour),
        };
        dots.Points.AddRange(
            hours
                .Zip(values)
                .Where(point => double.IsFinite(point.Second))
                .Select(point => new ScatterPoint(point.First, point.Second))
        );
        if (dots.Points.Count > 0)
        {
            model.Series.Add(dots);
        }

        return this;
    }

    public TimeChart Shade(DateTimeOffset first, DateTimeOffset last)
    {
        model.Annotations.Add(
            new RectangleAnnotation
            {
                MinimumX = HoursTo(first) - 0.5,
                MaximumX = HoursTo(last) + 0.5,
                Fill = OxyColor.FromAColor(35, Chart.Colour(5)),
                Layer = AnnotationLayer.BelowSeries,
            }
        );
        return this;
    }

    public Html Draw(string name, int height = 230) => model.Draw(name, height);

    private double HoursTo(DateTimeOffset moment) => (moment - midnight).TotalHours;
}
