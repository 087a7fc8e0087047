using System.Collections.Concurrent;

namespace ActorSE.Fusion.Forecasting;

/// <summary>
/// The weather over a grid: temperature in °C, and direct and diffuse irradiance in W/m². What is not known is NaN.
/// </summary>
internal sealed class Weather(LocalCalendar calendar, TimeSeries temperature, TimeSeries direct, TimeSeries diffuse)
{
    // With fewer of a day's hours, its mean and maximum could be those of the night alone.
    private const double ShareNeeded = 0.75;

    private readonly ConcurrentDictionary<DateOnly, (double Mean, double Maximum)> days = [];

    public LocalCalendar Calendar => calendar;

    /// <summary>The temperatures of the local day that a moment lies in.</summary>
    public (double Mean, double Maximum) Temperatures(DateTimeOffset moment) =>
        days.GetOrAdd(calendar.DayOf(moment), Summarise);

    public (double Direct, double Diffuse) Irradiance(DateTimeOffset moment) => (direct.At(moment), diffuse.At(moment));

    private (double Mean, double Maximum) Summarise(DateOnly day)
    {
        double[] hourly = [.. calendar.HoursOf(day).Select(temperature.At)];
        double[] known = Array.FindAll(hourly, double.IsFinite);
        return known.Length > 0 && known.Length >= ShareNeeded * hourly.Length
            ? (known.Average(), known.Max())
            : (double.NaN, double.NaN);
    }
}
