using ActorSE.Inference;
using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace ActorSE.Fusion.Forecasting;

/// <summary>
/// Solar generation as linear in direct and diffuse irradiance. There is no constant, so the night gives zero.
/// </summary>
internal sealed class SolarModel(Weather weather, DateTimeOffset[] times) : IForecastModel
{
    private readonly PenalisedRegression regression = new(2, [.. times.Select(time => Row(weather, time))], times);
    private readonly double[] brightness = [.. times.Select(time => Brightness(weather, time))];

    public static bool Covers(Weather weather, DateTimeOffset moment) => !double.IsNaN(Brightness(weather, moment));

    public Uncertain[] Forecast(double[] history, IReadOnlyList<DateTimeOffset> targets)
    {
        Regression fit = regression.Fit(history);
        var errors = new ErrorCurve(brightness, fit.HeldOutErrors);
        return [.. targets.Select(target => ForecastAt(target, fit, errors))];
    }

    // Sensors read a little below zero at night.
    private static Feature[] Row(Weather weather, DateTimeOffset moment)
    {
        (double direct, double diffuse) = weather.Irradiance(moment);
        return [new(0, Math.Max(direct, 0)), new(1, Math.Max(diffuse, 0))];
    }

    private static double Brightness(Weather weather, DateTimeOffset moment) =>
        Row(weather, moment).Sum(feature => feature.Value);

    private Uncertain ForecastAt(DateTimeOffset target, Regression fit, ErrorCurve errors)
    {
        double light = Brightness(weather, target);

        // A history of nights alone says nothing of the day.
        if (double.IsNaN(light) || (light > 0 && !errors.HasDaylight))
        {
            return Uncertain.Unknown;
        }

        Feature[] row = Row(weather, target);
        double deviation = errors.DeviationAt(light) * Math.Sqrt(1 + fit.Leverage(row));
        return new Uncertain(Math.Max(fit.Predict(row), 0), deviation);
    }

    /// <summary>Errors grow with the light, so their size is measured in the dark and at a few levels of it.</summary>
    private sealed class ErrorCurve
    {
        private const int Levels = 6;

        private readonly Knot[] knots;
        private readonly IInterpolation? between;

        public ErrorCurve(double[] brightness, double[] errors)
        {
            (double Light, double Error)[] samples = [.. brightness.Zip(errors).OrderBy(sample => sample.First)];
            (double Light, double Error)[] dark = Array.FindAll(samples, sample => sample.Light == 0);
            (double Light, double Error)[] lit = samples[dark.Length..];
            var levels = lit.Chunk((lit.Length / Levels) + 1).Prepend(dark).Where(level => level.Length > 0);
            knots = [.. levels.Select(KnotOf).DistinctBy(knot => knot.Light)];
            if (knots.Length > 1)
            {
                between = Interpolate.Linear(knots.Select(knot => knot.Light), knots.Select(knot => knot.Deviation));
            }
        }

        public bool HasDaylight => knots[^1].Light > 0;

        /// <summary>Above the brightest level, the deviation grows in proportion to the light.</summary>
        public double DeviationAt(double light)
        {
            Knot brightest = knots[^1];
            if (light > brightest.Light)
            {
                return brightest.Deviation * light / brightest.Light;
            }

            return between?.Interpolate(Math.Max(light, knots[0].Light)) ?? brightest.Deviation;
        }

        private static Knot KnotOf((double Light, double Error)[] level) =>
            new(level.Average(sample => sample.Light), Math.Sqrt(level.Average(sample => sample.Error * sample.Error)));

        private readonly record struct Knot(double Light, double Deviation);
    }
}
