using ActorSE.Fusion.Forecasting;
using ActorSE.Inference;
using MathNet.Numerics.Statistics;

namespace ActorSE.Tests.Fusion;

public class ForecastTests
{
    // The history ends as the clocks go forward, so a model on UTC would be an hour off in every forecast.
    private static readonly DateTimeOffset Change = new(2026, 3, 29, 1, 0, 0, TimeSpan.Zero);
    private static readonly LocalCalendar Berlin = new(TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin"));
    private static readonly DateTimeOffset[] Past =
    [
        .. Enumerable.Range(-70 * 24, 70 * 24).Select(hour => Change.AddHours(hour)),
    ];
    private static readonly DateTimeOffset[] Future =
    [
        .. Enumerable.Range(0, 168).Select(hour => Change.AddHours(hour)),
    ];

    [Fact]
    public void Splines_sum_to_one_and_keep_a_line_straight_beyond_their_range()
    {
        var basis = new SplineBasis(0, -5, 15, 4);
        foreach (double x in new[] { -30, -5, -1.3, 0, 7.7, 15, 40 })
        {
            Assert.Equal(1, basis.At(x).Sum(feature => feature.Value), 1e-12);
            Assert.Equal(x, basis.At(x).Sum(feature => feature.Value * (-10 + (5 * feature.Column))), 1e-12);
        }

        Assert.Equal(
            [1 / 48.0, 23 / 48.0, 23 / 48.0, 1 / 48.0],
            basis.At(2.5).Select(feature => feature.Value),
            (a, b) => Math.Abs(a - b) < 1e-12
        );
    }

    [Fact]
    public void Demand_follows_the_local_clock_the_day_type_and_the_temperature_through_gaps()
    {
        bool IsKept(DateTimeOffset time) =>
            Hashed.Uniform(3, time.Ticks) > 0.2 && time is not { Month: 2, Day: >= 10 and <= 16 };
        TimeSeries history = Series(Past.Where(IsKept), time => Demand(time, Berlin) + Hashed.Normal(1, time.Ticks));
        double Error(LocalCalendar calendar) =>
            Forecast(history, calendar)
                .Zip(Future, (forecast, time) => forecast.Value - Demand(time, Berlin))
                .RootMeanSquare();

        Assert.InRange(Error(Berlin), 0, 0.5);
        Assert.InRange(Error(new LocalCalendar(TimeZoneInfo.Utc)), 2, 10);
        Assert.InRange(Forecast(history, Berlin).Average(forecast => forecast.Deviation), 1, 1.25);
    }

    [Fact]
    public void A_holiday_is_forecast_as_a_Sunday()
    {
        LocalCalendar calendar = Berlin with
        {
            Holidays = new HashSet<DateOnly> { new(2026, 2, 16), new(2026, 4, 3) },
        };
        Assert.All(Forecast(Series(Past, time => Demand(time, calendar)), calendar).Zip(Future), hour =>
            Assert.Equal(Demand(hour.Second, calendar), hour.First.Value, 0.3)
        );
    }

    [Fact]
    public void A_temperature_never_seen_widens_the_band()
    {
        TimeSeries history = Series(Past, time => Demand(time, Berlin) + Hashed.Normal(1, time.Ticks));
        Weather frost = WeatherOf(Berlin, time => Temperature(time) - (time >= Future[100] ? 30 : 0));
        Uncertain[] forecast = new Forecaster(frost, Future).Demand([history])[0];
        Assert.InRange(forecast[150].Deviation / forecast[30].Deviation, 5, 100);
    }

    [Fact]
    public void Solar_is_linear_in_both_irradiances_and_surest_at_night()
    {
        static double Solar(DateTimeOffset time) => (0.01 * Direct(time)) + (0.006 * Diffuse(time));
        Uncertain[] forecast = new Forecaster(WeatherOf(Berlin), Future).Solar([
            Series(Past, time => Solar(time) * (1 + (0.1 * Hashed.Normal(1, time.Ticks)))),
        ])[0];
        foreach ((Uncertain hour, double truth) in forecast.Zip(Future.Select(Solar)))
        {
            Assert.Equal(truth, hour.Value, 0.03 * truth);
            Assert.InRange(hour.Deviation, 0.07 * truth, Math.Max(0.14 * truth, truth > 0 ? 0.15 : 0.02));
        }
    }

    [Fact]
    public void A_short_gap_in_the_weather_is_bridged_and_a_long_one_gives_no_forecast()
    {
        Weather gappy = WeatherOf(Berlin, time =>
            (time - Change).TotalHours is 30 or 31 or (>= 72 and < 84) ? double.NaN : Temperature(time)
        );
        Uncertain[] forecast = new Forecaster(gappy, Future).Demand([Series(Past, time => Demand(time, Berlin))])[0];
        Assert.All(forecast.Zip(Future), hour =>
            Assert.Equal(Berlin.DayOf(hour.Second) != new DateOnly(2026, 4, 1), hour.First.IsKnown)
        );
    }

    [Fact]
    public void Too_little_history_gives_no_forecast()
    {
        Uncertain[]?[] forecasts = new Forecaster(WeatherOf(Berlin), Future).Demand([
            Series(Past[^200..], _ => 5),
            Series([], _ => 5),
            Series(Past.Where(time => Berlin.DayTypeOf(time) != 0), _ => 5),
        ]);
        Assert.Equal([null, null], forecasts[..2]);
        Assert.All(forecasts[2].Zip(Future), hour =>
            Assert.Equal(Berlin.DayTypeOf(hour.Second) == 0 ? double.NaN : 5, hour.First.Value, 1e-9)
        );
    }

    [Theory]
    [InlineData("Europe/Berlin", 3, 29, 23)]
    [InlineData("Europe/Berlin", 10, 25, 25)]
    [InlineData("America/Santiago", 9, 6, 23)]
    [InlineData("America/Havana", 11, 1, 25)]
    public void A_day_has_the_hours_of_its_clock(string zone, int month, int day, int hours) =>
        Assert.Equal(
            hours,
            new LocalCalendar(TimeZoneInfo.FindSystemTimeZoneById(zone)).HoursOf(new DateOnly(2026, month, day)).Count()
        );

    private static TimeSeries Series(IEnumerable<DateTimeOffset> times, Func<DateTimeOffset, double> value) =>
        new(times.Select(time => (time, value(time))));

    private static double Temperature(DateTimeOffset time) => 20 * Hashed.Uniform(7, Berlin.DayOf(time).DayNumber);

    private static double Sun(DateTimeOffset time) => Math.Max(0, Math.Cos(Math.PI * (time.Hour - 11.5) / 12));

    private static double Direct(DateTimeOffset time) => 700 * Sun(time) * Hashed.Uniform(8, time.DayOfYear);

    private static double Diffuse(DateTimeOffset time) => Sun(time) * (100 + (200 * Hashed.Uniform(9, time.DayOfYear)));

    private static double Demand(DateTimeOffset time, LocalCalendar calendar) =>
        60
        + ((calendar.DayTypeOf(time) == 0 ? 8 : 25) * Math.Exp(-Math.Pow((calendar.HourOf(time) - 12) / 4, 2)))
        + (0.03 * Math.Pow(Temperature(time) - 18, 2));

    private static Weather WeatherOf(LocalCalendar calendar, Func<DateTimeOffset, double>? temperature = null)
    {
        DateTimeOffset[] times = [.. Past, .. Future, .. Future.Select(time => time.AddDays(7))];
        return new Weather(
            calendar,
            Series(times, temperature ?? Temperature),
            Series(times, Direct),
            Series(times, Diffuse)
        );
    }

    private static Uncertain[] Forecast(TimeSeries history, LocalCalendar calendar) =>
        new Forecaster(WeatherOf(calendar), Future).Demand([history])[0];
}
