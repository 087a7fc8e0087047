using ActorSE.Reports.Pages;
using MathNet.Numerics.Statistics;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Studies;

/// <summary>The values of all trials at one place on the horizontal axis.</summary>
internal sealed record TrialPoint(double X, IEnumerable<double> Values);

/// <summary>A curve that is drawn as the median and quartiles of its trials.</summary>
internal sealed record TrialCurve(string Name, IEnumerable<TrialPoint> Points);

/// <summary>Statistics over trials, and their charts.</summary>
internal static class StudyCharts
{
    public const string Explanation = "The line is the median, and the band runs from the first quartile to the third.";

    private const int MostPointsMarked = 19;
    private const byte BandOpacity = 50;

    /// <summary>A run that ended in no number counts as the worst.</summary>
    public static double Quantile(IEnumerable<double> values, double share)
    {
        double quantile = values.Select(value => double.IsFinite(value) ? value : double.MaxValue).Quantile(share);

        // Only interpolation towards such a run gives so large a number.
        return quantile > 1e300 ? double.PositiveInfinity : quantile;
    }

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    /// <summary>Keeps a value on a logarithmic axis that stops at rounding error.</summary>
    public static double Drawable(double value) => Math.Clamp(value, 1e-17, 1e17);

    /// <summary>Medians with quartile bands, on a logarithmic axis.</summary>
    public static Html Bands(string name, Axis across, string up, IEnumerable<TrialCurve> curves)
    {
        PlotModel model = Chart.Create(across, Chart.Logarithmic(up));
        foreach ((int colour, TrialCurve curve) in curves.Index())
        {
            var band = new AreaSeries
            {
                Color = OxyColors.Transparent,
                Fill = OxyColor.FromAColor(BandOpacity, Chart.Colour(colour)),
            };
            band.Points.AddRange(Quantiles(curve, 0.25).Select(point => new DataPoint(point.X, point.Y)));
            band.Points2.AddRange(Quantiles(curve, 0.75).Select(point => new DataPoint(point.X, point.Y)));
            model.Series.Add(band);

            (double X, double Y)[] medians = [.. Quantiles(curve, 0.5)];
            model.Series.Add(Chart.Line(curve.Name, colour, medians, marked: medians.Length <= MostPointsMarked));
        }

        return model.Draw(name);
    }

    public static LinearAxis StepAxis()
    {
        LinearAxis axis = Chart.Linear("Gauss-Newton step");
        axis.MinimumMajorStep = 1;
        axis.MinorTickSize = 0;
        return axis;
    }

    /// <summary>The mean absolute change in each step, over the runs that converge.</summary>
    public static TrialCurve Changes(string name, GaussNewtonRun[] runs) =>
        ByStep(name, runs[0].Steps.Length, runs.Where(run => run.Converges), step => step.Change);

    /// <summary>The rounds up to the end of each step, over all runs.</summary>
    public static TrialCurve Rounds(string name, GaussNewtonRun[] runs) =>
        ByStep(name, runs[0].Steps.Length, runs, step => step.Rounds);

    private static TrialCurve ByStep(
        string name,
        int steps,
        IEnumerable<GaussNewtonRun> runs,
        Func<StepRecord, double> figure
    )
    {
        TrialPoint At(int step) => new(step + 1, runs.Select(run => figure(run.Steps[step])));
        return new TrialCurve(name, Enumerable.Range(0, steps).Select(At));
    }

    private static IEnumerable<(double X, double Y)> Quantiles(TrialCurve curve, double share) =>
        curve
            .Points.Select(point => (point.X, Y: Drawable(Quantile(point.Values, share))))
            .Where(point => double.IsFinite(point.Y));
}
