using System.Globalization;
using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace ActorSE.Reports.Pages;

/// <summary>OxyPlot charts in one style, as SVG for a page.</summary>
internal static partial class Chart
{
    private const int Width = 1000;

    // Okabe and Ito's colours, which stay apart for colour-blind readers.
    private static readonly string[] Palette =
    [
        "#0072B2",
        "#E69F00",
        "#009E73",
        "#CC79A7",
        "#56B4E9",
        "#D55E00",
        "#7F6A00",
        "#6A3D9A",
    ];

    public static string ColourName(int index) => Palette[index % Palette.Length];

    public static OxyColor Colour(int index) => OxyColor.Parse(ColourName(index));

    public static PlotModel Create(Axis across, Axis up)
    {
        across.Position = AxisPosition.Bottom;
        up.Position = AxisPosition.Left;
        var model = new PlotModel
        {
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "Arial",
            DefaultFontSize = 13,
            PlotAreaBorderColor = OxyColors.LightGray,
            Axes = { across, up },
        };
        model.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.TopLeft,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendFontSize = 13,
                LegendLineSpacing = 4,
            }
        );
        return model;
    }

    public static LinearAxis Linear(string title, double minimum = double.NaN) =>
        Styled(new LinearAxis { Minimum = minimum }, title);

    public static LogarithmicAxis Logarithmic(string title) =>
        Styled(new DecadeAxis { LabelFormatter = DecadeLabel, MinorTickSize = 0 }, title);

    /// <summary>A line through points. One that is not finite leaves a gap.</summary>
    public static LineSeries Line(
        string? title,
        int colour,
        IEnumerable<(double X, double Y)> points,
        bool marked = true
    )
    {
        var line = new LineSeries
        {
            Title = title,
            Color = Colour(colour),
            MarkerFill = Colour(colour),
            MarkerSize = 2.5,
            MarkerType = marked ? MarkerType.Circle : MarkerType.None,
        };
        line.Points.AddRange(
            points.Select(point =>
                double.IsFinite(point.X + point.Y) ? new DataPoint(point.X, point.Y) : DataPoint.Undefined
            )
        );
        return line;
    }

    public static ScatterSeries Dots(string? title, int colour, IEnumerable<(double X, double Y)> points)
    {
        var dots = new ScatterSeries
        {
            Title = title,
            MarkerType = MarkerType.Circle,
            MarkerSize = 3.5,
            MarkerFill = Colour(colour),
        };
        dots.Points.AddRange(
            points
                .Where(point => double.IsFinite(point.X + point.Y))
                .Select(point => new ScatterPoint(point.X, point.Y))
        );
        return dots;
    }

    /// <summary>
    /// The chart as markup. The name labels it for screen readers, and keeps its ids apart from those of other charts.
    /// </summary>
    public static Html Draw(this PlotModel model, string name, int height = 340)
    {
        string svg = SvgExporter.ExportToString(model, Width, height, isDocument: false, new WideTextMeasurer());

        // OxyPlot's opening tag fixes the size, so ours takes its place.
        int endOfOpeningTag = svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal));
        string idPrefix = NotLetters().Replace(name, "");
        var rest = new Html(ClipId().Replace(svg[(endOfOpeningTag + 1)..], idPrefix + "$0"));
        return Html.Of($"<svg viewBox=\"0 0 {Width} {height}\" role=\"img\" aria-label=\"{name}\">{rest}");
    }

    private static string DecadeLabel(double value) =>
        value.ToString(value is >= 0.01 and < 1e5 ? "0.##" : "0.#e0", CultureInfo.InvariantCulture);

    private static T Styled<T>(T axis, string title)
        where T : Axis
    {
        axis.Title = title;
        axis.AxisTitleDistance = 10;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.FromRgb(236, 239, 242);
        axis.TicklineColor = OxyColors.LightGray;
        axis.MinimumPadding = 0.03;
        axis.MaximumPadding = 0.03;
        return axis;
    }

    [GeneratedRegex("[^A-Za-z0-9]")]
    private static partial Regex NotLetters();

    [GeneratedRegex(@"(?<=id=""|url\(#)clipPath")]
    private static partial Regex ClipId();

    // Over many decades OxyPlot marks as few as two.
    private sealed class DecadeAxis : LogarithmicAxis
    {
        private const int MostTicks = 9;

        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        )
        {
            base.GetTickValues(out majorLabelValues, out majorTickValues, out minorTickValues);
            double leastPower = Math.Ceiling(Math.Log10(ClipMinimum));
            double mostPower = Math.Floor(Math.Log10(ClipMaximum));
            if (mostPower - leastPower is > 3 and < 1000)
            {
                int count = (int)(mostPower - leastPower) + 1;
                int step = (count + MostTicks - 1) / MostTicks;
                IEnumerable<int> powers = Enumerable.Range((int)leastPower, count).Where(power => power % step == 0);
                majorTickValues = [.. powers.Select(power => Math.Pow(10, power))];
                majorLabelValues = majorTickValues;
            }
        }
    }

#pragma warning disable CS0618 // OxyPlot's own SVG export measures text with this class.

    // A browser's fonts run wider than OxyPlot reckons, and a legend is clipped to the width reckoned.
    private sealed class WideTextMeasurer() : PdfRenderContext(1, 1, OxyColors.White)
    {
        private const double LetterWidth = 0.54;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            double height = base.MeasureText(text, fontFamily, fontSize, fontWeight).Height;
            return new OxySize(LetterWidth * fontSize * (text.Length + 1), height);
        }
    }
#pragma warning restore CS0618
}
