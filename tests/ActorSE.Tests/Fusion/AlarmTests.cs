using ActorSE.Fusion;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Tests.Support;
using MathNet.Numerics.Statistics;

namespace ActorSE.Tests.Fusion;

public class AlarmTests
{
    private static readonly Hours Ieee14 = new(Grids.Ieee14);

    [Fact]
    public async Task Honest_sources_fit_as_their_sigmas_say()
    {
        FusedHour[] week = await Ieee14.FuseAsync(
            Enumerable.Range(0, 168).Select(hour => Ieee14.At(hour)),
            Ieee14.Plan with
            {
                FalseAlarmsPerDay = 0.001,
            }
        );
        Assert.Empty(week.SelectMany(hour => hour.Alarms));
        Assert.All(week.SelectMany(hour => hour.Fits).GroupBy(fit => fit.Channel.Source), source =>
            Assert.Equal(1, source.Select(fit => fit.Residual.Normalized).RootMeanSquare(), 0.04)
        );
        Assert.Equal(
            0.95,
            week.Index()
                .SelectMany(
                    hour => hour.Item.Buses,
                    (hour, bus) => bus.Solar.BandHolds(Ieee14.Truth(hour.Index, bus.Bus, Quantity.Solar)) ? 1 : 0
                )
                .Average(),
            0.016
        );
    }

    [Fact]
    public void Noise_alone_raises_drift_alarms_at_no_more_than_the_rate_allowed()
    {
        const int Days = 400;
        const double Allowed = 0.1;
        var test = new DriftTest(Grids.Ieee14, Allowed, TimeSpan.FromHours(1));
        Dictionary<Channel, double> expected = Ieee14.Plan.Buses.ToDictionary(
            bus => new Channel(Source.SmartMeter, bus.Number, "demand"),
            _ => 10.0
        );
        var log = new EpisodeLog();
        for (int hour = 0; hour < 24 * Days; hour++)
        {
            IEnumerable<ReadingFit> fits =
                from channel in expected.Keys
                let residual = Math.Sqrt(0.4) * Hashed.Normal(1, hour, channel.Bus)
                select new ReadingFit(channel, 10 + residual, 1, new Residual(residual, residual, leverage: 0.6));
            log.Add(Hours.Midnight.AddHours(hour), test.Add(Hours.Midnight.AddHours(hour), fits, expected));
        }

        Assert.InRange(log.Episodes.Count / (double)Days, Allowed / 10, Allowed);
    }

    [Theory]
    [InlineData("SmartMeter", "Demand", 9)]
    [InlineData("SmartMeter", "Solar", 14)]
    [InlineData("Forecast", "Demand", 3)]
    [InlineData("Forecast", "Solar", 6)]
    public async Task A_wrong_reading_is_named_by_source_bus_and_quantity(string source, string quantity, int bus)
    {
        var wrong = new Channel(Enum.Parse<Source>(source), bus, Channel.NameOf(Enum.Parse<Quantity>(quantity)));
        Alarm alarm = Assert.Single(
            (
                await Ieee14.FuseAsync(
                    Hours.Change(Ieee14.At(12, noise: 0), reading => Channel.Of(reading) == wrong, value => value + 30)
                )
            ).Alarms
        );
        Assert.Equal((wrong, TestKind.Outlier, false), (alarm.Channel, alarm.Test, alarm.IncludesForecast));
        Assert.Equal(30, alarm.Size, 0.01);
        Assert.Empty(alarm.Alternatives);
    }

    [Fact]
    public async Task A_wrong_row_of_a_smart_meter_is_not_blamed_on_both_forecasts()
    {
        HourInput Wrong(double demand, double solar) =>
            Hours.Change(
                Hours.Change(
                    Ieee14.At(12, noise: 0),
                    reading => reading is { Source: Source.SmartMeter, Bus: 9, Quantity: Quantity.Demand },
                    value => value + demand
                ),
                reading => reading is { Source: Source.SmartMeter, Bus: 9, Quantity: Quantity.Solar },
                value => value + solar
            );
        FusedHour fused = await Ieee14.FuseAsync(Wrong(200, 210), Ieee14.Plan with { RemovesOutliers = true });
        Assert.Equal(
            [(Source.SmartMeter, 9, 200), (Source.SmartMeter, 9, 210)],
            fused.Alarms.Select(alarm => (alarm.Channel.Source, alarm.Channel.Bus, Math.Round(alarm.Size))).Order()
        );
        Assert.Equal(Ieee14.Truth(12, 9, Quantity.Solar), fused.Buses.Single(bus => bus.Bus == 9).Solar.Value, 0.01);

        // Equal errors leave the injection as it is, so nothing says which source has them.
        IReadOnlyList<Alarm> alarms = (await Ieee14.FuseAsync(Wrong(60, 60))).Alarms;
        Assert.Equal(
            2,
            alarms.Count(alarm => alarm.Alternatives.Contains(alarm.Channel with { Source = Source.SmartMeter }))
        );
    }

    [Fact]
    public async Task A_meter_at_an_exact_zero_injection_has_no_drift()
    {
        SeriesPlan plan = Ieee14.Plan with
        {
            FalseAlarmsPerDay = 0.001,
            Options = new() { ZeroInjections = true },
        };
        Assert.Empty(
            (await Ieee14.FuseAsync(Enumerable.Range(0, 48).Select(hour => Ieee14.At(hour)), plan)).SelectMany(hour =>
                hour.Alarms
            )
        );
    }

    [Fact]
    public async Task Several_errors_are_named_and_nothing_that_they_spread_to()
    {
        HourInput input = Hours.Change(
            Hours.Change(Ieee14.At(12), MeterType.ActivePower, 4, value => value + 200),
            MeterType.VoltageMagnitude,
            12,
            value => value - 0.05
        );
        FusedHour fused = await Ieee14.FuseAsync(
            Hours.Change(
                input,
                reading => reading is { Source: Source.Forecast, Quantity: Quantity.Demand },
                value => value + 20
            )
        );
        Channel[] expected =
        [
            new(Source.Grid, 4, "p"),
            new(Source.Grid, 12, "vm"),
            .. Ieee14.Plan.Buses.Select(bus => new Channel(Source.Forecast, bus.Number, "demand")),
        ];
        Assert.Equal(expected.ToHashSet(), [.. fused.Alarms.Select(alarm => alarm.Channel)]);
    }

    [Fact]
    public async Task Solar_that_meter_and_forecast_both_miss_is_not_blamed_on_the_grid()
    {
        Alarm alarm = Assert.Single(
            (
                await Ieee14.FuseAsync(
                    Hours.Change(
                        Ieee14.At(12, noise: 0),
                        reading => reading is { Bus: 4, Quantity: Quantity.Solar },
                        value => value - 8
                    )
                )
            ).Alarms
        );
        Assert.Equal((new Channel(Source.SmartMeter, 4, "solar"), true), (alarm.Channel, alarm.IncludesForecast));
        Assert.Equal(-8, alarm.Size, 0.01);
        Assert.Contains(new Channel(Source.SmartMeter, 4, "demand"), alarm.Alternatives);
    }

    [Fact]
    public async Task Two_sources_that_only_check_each_other_are_both_named()
    {
        HourInput input = Hours.Change(
            Ieee14.At(12) with
            {
                Meters = [],
            },
            reading => reading is { Source: Source.Forecast, Bus: 5, Quantity: Quantity.Solar },
            value => value + 30
        );
        Alarm alarm = Assert.Single((await Ieee14.FuseAsync(input)).Alarms);
        Assert.Equal(
            [new Channel(Source.Forecast, 5, "solar"), new Channel(Source.SmartMeter, 5, "solar")],
            alarm.Alternatives.Prepend(alarm.Channel)
        );
    }

    [Fact]
    public async Task Equal_errors_at_two_buses_are_two_alarms_and_not_alternatives()
    {
        HourInput input = Hours.Change(
            Ieee14.At(12, noise: 0) with
            {
                Meters = [],
            },
            reading => reading is { Source: Source.Forecast, Bus: 5 or 9, Quantity: Quantity.Solar },
            value => value + 30
        );
        IReadOnlyList<Alarm> alarms = (await Ieee14.FuseAsync(input)).Alarms;
        Assert.Equal([5, 9], alarms.Select(alarm => alarm.Channel.Bus).Order());
        Assert.All(alarms, alarm => Assert.Equal(alarm.Channel.Bus, Assert.Single(alarm.Alternatives).Bus));
    }

    [Theory]
    [InlineData("Solar", 4, 0.65)]
    [InlineData("Demand", 9, 1.06)]
    public async Task A_gain_error_too_small_for_one_hour_is_found_over_days(string name, int bus, double gain)
    {
        var wrong = new Channel(Source.SmartMeter, bus, Channel.NameOf(Enum.Parse<Quantity>(name)));
        FusedHour[] days = await Ieee14.FuseAsync(
            Enumerable
                .Range(0, 48)
                .Select(hour =>
                    Hours.Change(
                        Ieee14.At(hour, noise: 0),
                        reading => Channel.Of(reading) == wrong,
                        value => value * gain
                    )
                )
        );
        Assert.All(days.SelectMany(hour => hour.Alarms), alarm =>
            Assert.Equal((TestKind.Drift, wrong), (alarm.Test, alarm.Channel))
        );

        // The size is a share of the estimate, which the wrong meter pulls its own way.
        Assert.InRange(Assert.Single(days[^1].Alarms).Size / (gain - 1), 0.95, 1.25);
    }

    [Fact]
    public async Task One_outlier_or_a_biased_forecast_makes_no_drift()
    {
        FusedHour[] days = await Ieee14.FuseAsync(
            Enumerable
                .Range(0, 48)
                .Select(hour =>
                    Hours.Change(
                        Hours.Change(Ieee14.At(hour, noise: 0), MeterType.ActivePower, 13, value =>
                            value + (hour == 30 ? 100 : 0)
                        ),
                        reading => reading.Source == Source.Forecast,
                        value => value + 2
                    )
                )
        );
        Alarm[] alarms =
        [
            .. days.SelectMany(hour => hour.Alarms).Where(alarm => alarm.Channel.Source != Source.Forecast),
        ];
        Assert.Equal(
            (TestKind.Outlier, new Channel(Source.Grid, 13, "p")),
            (Assert.Single(alarms).Test, alarms[0].Channel)
        );
    }

    [Fact]
    public async Task Removing_an_outlier_gives_the_estimate_without_it()
    {
        static bool IsWrong(BusReading reading) =>
            reading is { Source: Source.SmartMeter, Bus: 4, Quantity: Quantity.Solar };
        HourInput input = Hours.Change(Ieee14.At(12), IsWrong, value => value * 1000);
        FusedHour removed = await Ieee14.FuseAsync(input, Ieee14.Plan with { RemovesOutliers = true });
        FusedHour without = await Ieee14.FuseAsync(
            input with
            {
                Readings = [.. input.Readings.Where(reading => !IsWrong(reading))],
            }
        );
        Assert.Equal([new Channel(Source.SmartMeter, 4, "solar")], removed.Removed);
        Assert.All(without.Buses.Zip(removed.Buses), bus =>
            Assert.Equal(bus.First.Solar.Value, bus.Second.Solar.Value, 1e-6)
        );
    }

    [Fact]
    public async Task Where_the_voltages_do_not_converge_the_injections_still_serve()
    {
        HourInput input = Hours.Change(Ieee14.At(12), MeterType.ActivePower, 9, value => value * 1e4);
        FusedHour fused = await Ieee14.FuseAsync(input);
        Assert.Equal(
            (HourStatus.NotConverged, SplitStatus.InjectionsOnly),
            (fused.Status, fused.StatusOf(fused.Buses[0]))
        );
        Assert.Equal(
            Ieee14.Truth(12, 3, Quantity.Solar),
            fused.Buses[0].Solar.Value,
            3 * fused.Buses[0].Solar.Deviation
        );
        Assert.Equal(new Channel(Source.Grid, 9, "p"), Assert.Single(fused.Alarms).Channel);
        Assert.Equal(
            HourStatus.Ok,
            (await Ieee14.FuseAsync(input, Ieee14.Plan with { RemovesOutliers = true })).Status
        );
    }
}
