using ActorSE.Inference;

namespace ActorSE.Fusion.Forecasting;

/// <summary>
/// The generalised additive model of demand (the paper's equation 19): a curve over the local hour for each day of the
/// week, a curve over the day's mean temperature, and one over its maximum.
/// </summary>
internal sealed class DemandModel : IForecastModel
{
    private const int HourSegments = 16;
    private const int TemperatureSegments = 8;

    private readonly Weather weather;
    private readonly SplineBasis[] hours = new SplineBasis[LocalCalendar.DayTypes];
    private readonly SplineBasis mean;
    private readonly SplineBasis maximum;
    private readonly PenalisedRegression regression;
    private readonly (int DayType, int Hour)[] slots;
    private readonly HashSet<(int DayType, int Hour)> seen;

    /// <summary>Prepares for histories with a value at each of some times that it <see cref="Covers"/>.</summary>
    public DemandModel(Weather weather, DateTimeOffset[] times)
    {
        this.weather = weather;
        int firstColumn = 0;
        for (int type = 0; type < hours.Length; type++)
        {
            hours[type] = new SplineBasis(firstColumn, Low: 0, High: 24, HourSegments);
            firstColumn = hours[type].End;
        }

        (double Mean, double Maximum)[] days = Array.ConvertAll(times, weather.Temperatures);
        mean = Spanning(hours[^1].End, [.. days.Select(day => day.Mean)]);
        maximum = Spanning(mean.End, [.. days.Select(day => day.Maximum)]);
        slots = Array.ConvertAll(times, SlotOf);
        seen = [.. slots];
        regression = new PenalisedRegression(
            maximum.End,
            [.. times.Zip(days, Row)],
            times,
            SplineBasis.Roughness(maximum.End, hours),
            SplineBasis.Roughness(maximum.End, mean, maximum)
        );
    }

    public static bool Covers(Weather weather, DateTimeOffset moment) =>
        !double.IsNaN(weather.Temperatures(moment).Mean);

    public Uncertain[] Forecast(double[] history, IReadOnlyList<DateTimeOffset> targets)
    {
        double level = history.Average();
        Regression fit = regression.Fit(Array.ConvertAll(history, value => value - level));

        double[] variances = VariancesByHour(fit.HeldOutErrors);
        return [.. targets.Select(target => ForecastAt(target, fit, level, variances))];
    }

    private static int[] Around(int hour) => [(hour + 23) % 24, hour, (hour + 1) % 24];

    private static SplineBasis Spanning(int first, double[] temperatures) =>
        new(first, temperatures.Min(), Math.Max(temperatures.Max(), temperatures.Min() + 1), TemperatureSegments);

    // Errors are larger by day than by night. Each hour pools its neighbours, as a short history has few of its own.
    private double[] VariancesByHour(double[] errors)
    {
        ILookup<int, double> errorsAt = Enumerable.Range(0, errors.Length).ToLookup(k => slots[k].Hour, k => errors[k]);
        double[] variances = new double[24];
        for (int hour = 0; hour < variances.Length; hour++)
        {
            IEnumerable<double> pooled = Around(hour).SelectMany(near => errorsAt[near]);
            variances[hour] = pooled.DefaultIfEmpty().Average(error => error * error);
        }

        return variances;
    }

    private Uncertain ForecastAt(DateTimeOffset target, Regression fit, double level, double[] variances)
    {
        (int type, int hour) = SlotOf(target);
        if (!Covers(weather, target) || !Around(hour).Any(near => seen.Contains((type, near))))
        {
            return Uncertain.Unknown;
        }

        (double Mean, double Maximum) day = weather.Temperatures(target);
        Feature[] row = Row(target, day);
        double value = fit.Predict(row);

        // Whatever comes from going beyond the temperatures seen is taken to be as uncertain as it is large.
        Feature[] withinRange = Row(target, (mean.Clamp(day.Mean), maximum.Clamp(day.Maximum)));
        double extrapolated = value - fit.Predict(withinRange);
        double variance = (variances[hour] * (1 + fit.Leverage(row))) + (extrapolated * extrapolated);
        return new Uncertain(level + value, Math.Sqrt(variance));
    }

    private (int DayType, int Hour) SlotOf(DateTimeOffset moment) =>
        (weather.Calendar.DayTypeOf(moment), (int)weather.Calendar.HourOf(moment));

    private Feature[] Row(DateTimeOffset moment, (double Mean, double Maximum) day) =>
        [
            .. hours[weather.Calendar.DayTypeOf(moment)].At(weather.Calendar.HourOf(moment)),
            .. mean.At(day.Mean),
            .. maximum.At(day.Maximum),
        ];
}
