using System.Globalization;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Reports.Pages;

/// <summary>A chart of values and their 95% bands over some times, labelled by the local clock.</summary>
internal sealed class TimeChart
{
    private const int HoursPerDay = 24;
    private const int AlarmColour = 5;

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
        LinearAxis up = Chart.Linear(unit, minimum);
        up.AxisTitleDistance = 18;
        model = Chart.Create(TimeAxis(calendar), up);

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
                area = new AreaSeries { Fill = OxyColor.FromAColor(55, Chart.Colour(colour)), StrokeThickness = 0 };
                model.Series.Add(area);
            }

            double halfBand = Uncertain.Band * all[k].Deviation;
            double[] across = isAlone ? [hours[k] - 0.25, hours[k] + 0.25] : [hours[k]];
            foreach (double hour in across)
            {
                area.Points.Add(new DataPoint(hour, all[k].Value - halfBand));
                area.Points2.Add(new DataPoint(hour, all[k].Value + halfBand));
            }
        }

        return Line(title, colour, all.Select(value => value.Value));
    }

    /// <summary>A line, which is left out if it has no values.</summary>
    public TimeChart Line(string title, int colour, IEnumerable<double> values, LineStyle style = LineStyle.Solid)
    {
        if (values.Any(double.IsFinite))
        {
            LineSeries line = Chart.Line(title, colour, hours.Zip(values), marked: hours.Length <= HoursPerDay);
            line.LineStyle = style;
            line.StrokeThickness = 1.5;
            model.Series.Add(line);
        }

        return this;
    }

    public TimeChart Dots(string title, int colour, IEnumerable<double> values)
    {
        ScatterSeries dots = Chart.Dots(title, colour, hours.Zip(values));
        dots.MarkerSize = 2;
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
                Fill = OxyColor.FromAColor(35, Chart.Colour(AlarmColour)),
                Layer = AnnotationLayer.BelowSeries,
            }
        );
        return this;
    }

    public Html Draw(string name, int height = 230) => model.Draw(name, height);

    private LinearAxis TimeAxis(LocalCalendar calendar)
    {
        const int MostTicks = 10;
        double span = hours[^1] - hours[0];
        double step = span switch
        {
            <= 12 => 1,
            <= 60 => 6,
            _ => HoursPerDay * Math.Ceiling(span / (MostTicks * HoursPerDay)),
        };
        LinearAxis axis = Chart.Linear("");
        axis.Minimum = hours[0] - 0.5;
        axis.Maximum = hours[^1] + 0.5;
        axis.MajorStep = step;
        axis.MinorStep = step;

        // After the clocks go back, a tick falls an hour before midnight, so a day is named from a later hour.
        bool namesDays = step >= HoursPerDay;
        int shift = namesDays ? 2 : 0;
        string format = namesDays ? "ddd d MMM" : "d MMM HH:mm";
        axis.LabelFormatter = hour =>
            calendar.Local(midnight.AddHours(hour + shift)).ToString(format, CultureInfo.InvariantCulture);
        return axis;
    }

    private double HoursTo(DateTimeOffset moment) => (moment - midnight).TotalHours;
}
