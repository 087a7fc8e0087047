using ActorSE.Inference;
using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace ActorSE.Fusion.Forecasting;

/// <summary>Solar generation as linear in direct and diffuse irradiance. There is no constant, so the night gives zero.</summary>
internal sealed class SolarModel(Weather weather, DateTimeOffset[] times) : IForecastModel
{
    private const int Levels = 6;

    private readonly PenalisedRegression regression = new(2, [.. times.Select(time => Row(weather, time))], times);
    private readonly double[] brightness = [.. times.Select(time => Brightness(weather, time))];

    public static bool Covers(Weather weather, DateTimeOffset moment) => !double.IsNaN(Brightness(weather, moment));

    public Uncertain[] Forecast(double[] history, IReadOnlyList<DateTimeOffset> targets)
    {
        Regression fit = regression.Fit(history);

        // Errors grow with the light, so their size is measured in the dark and at a few levels of it.
        (double Light, double Error)[] samples = [.. brightness.Zip(fit.HeldOutErrors).OrderBy(sample => sample.First)];
        (double Light, double Error)[] dark = Array.FindAll(samples, sample => sample.Light == 0),
            lit = samples[dark.Length..];
        (double Light, double Deviation)[] knots =
        [
            .. lit.Chunk((lit.Length / Levels) + 1)
                .Prepend(dark)
                .Where(level => level.Length > 0)
                .Select(level =>
                    (
                        level.Average(sample => sample.Light),
                        Math.Sqrt(level.Average(sample => sample.Error * sample.Error))
                    )
                )
                .DistinctBy(knot => knot.Item1),
        ];
        IInterpolation? between =
            knots.Length > 1
                ? Interpolate.Linear(knots.Select(knot => knot.Light), knots.Select(knot => knot.Deviation))
                : null;
        (double top, double atTop) = knots[^1];
        double Deviation(double light) =>
            light > top ? atTop * light / top : between?.Interpolate(Math.Max(light, knots[0].Light)) ?? atTop;

        // A history of nights alone says nothing of the day.
        return
        [
            .. targets.Select(target =>
                Brightness(weather, target) is var light
                && (light == 0 || (light > 0 && top > 0))
                && Row(weather, target) is var row
                    ? new Uncertain(Math.Max(fit.Predict(row), 0), Deviation(light) * Math.Sqrt(1 + fit.Leverage(row)))
                    : Uncertain.Unknown
            ),
        ];
    }

    // Sensors read a little below zero at night.
    private static Feature[] Row(Weather weather, DateTimeOffset moment)
    {
        (double direct, double diffuse) = weather.Irradiance(moment);
        return [new(0, Math.Max(direct, 0)), new(1, Math.Max(diffuse, 0))];
    }

    private static double Brightness(Weather weather, DateTimeOffset moment) =>
        Row(weather, moment).Sum(feature => feature.Value);
}
