using MathNet.Numerics.Distributions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Reports.Pages;

/// <summary>The charts of one estimate.</summary>
internal static class EstimateCharts
{
    /// <summary>A log axis cannot show zero, and a smaller error than this is rounding.</summary>
    public const double SmallestError = 1e-13;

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
        double BinOf(double residual) => Math.Floor(Math.Clamp(residual, -Edge, Edge - (width / 2)) / width);
        foreach ((double bin, int count) in residuals.CountBy(BinOf).OrderBy(bin => bin.Key))
        {
            bars.Items.Add(new RectangleBarItem(bin * width, 0, (bin + 1) * width, count));
        }

        model.Series.Add(bars);
        IEnumerable<double> places = Enumerable.Range(-60, 121).Select(tenths => tenths / 10.0);
        var expected = places.Select(place => (place, residuals.Length * width * Normal.PDF(0, 1, place)));
        model.Series.Add(Chart.Line("expected from the sigmas", 5, expected, marked: false));
        return model.Draw("Residuals", 280);
    }
}
