using ActorSE.Cli.Reports;
using MathNet.Numerics.Statistics;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Cli.Studies;

/// <summary>A curve of a study: at each place, the values of its trials.</summary>
internal sealed record Spread(string Name, IEnumerable<(double X, IEnumerable<double> Values)> Points);

internal static class StudyCharts
{
    public const string Explanation = "The line is the median, and the band runs from the first quartile to the third.";

    /// <summary>A run that ended in no number counts as the worst.</summary>
    public static double Quantile(IEnumerable<double> values, double share) =>
        values.Select(value => double.IsFinite(value) ? value : double.MaxValue).Quantile(share) is var quantile
        && quantile > 1e300
            ? double.PositiveInfinity
            : quantile;

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    /// <summary>Medians with quartile bands, on a logarithmic axis that stops at rounding error.</summary>
    public static Html Bands(string name, Axis across, string up, params IEnumerable<Spread> curves)
    {
        PlotModel model = Chart.Create(across, Chart.Logarithmic(up));
        foreach ((int colour, Spread curve) in curves.Index())
        {
            (double X, double Y)[] At(double share) =>
                [
                    .. curve
                        .Points.Select(point => (point.X, Y: Math.Clamp(Quantile(point.Values, share), 1e-17, 1e17)))
                        .Where(point => double.IsFinite(point.Y)),
                ];
            var band = new AreaSeries
            {
                Color = OxyColors.Transparent,
                Fill = OxyColor.FromAColor(50, Chart.Colour(colour)),
            };
            band.Points.AddRange(At(0.25).Select(point => new DataPoint(point.X, point.Y)));
            band.Points2.AddRange(At(0.75).Select(point => new DataPoint(point.X, point.Y)));
            model.Series.Add(band);
            (double X, double Y)[] medians = At(0.5);
            model.Series.Add(Chart.Line(curve.Name, colour, medians, marked: medians.Length < 20));
        }

        return model.Draw(name);
    }

    public static LinearAxis Steps()
    {
        LinearAxis axis = Chart.Linear("Gauss-Newton step");
        (axis.MinimumMajorStep, axis.MinorTickSize) = (1, 0);
        return axis;
    }

    /// <summary>The mean absolute change in each step, over the runs that converge.</summary>
    public static Spread Changes(string name, GaussNewtonCourse[] courses) =>
        new(
            name,
            courses[0]
                .Steps.Select(
                    (_, step) =>
                        (
                            step + 1.0,
                            courses.Where(course => course.Converges).Select(course => course.Steps[step].Change)
                        )
                )
        );
}
