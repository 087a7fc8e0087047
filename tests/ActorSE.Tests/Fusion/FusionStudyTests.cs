using System.Text.Json.Nodes;
using ActorSE.Formats.Fusion;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Synthesis;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Fusion;

public sealed class FusionStudyTests : IDisposable
{
    private readonly Scratch scratch = new();

    private static string Germany => Paths.Data("timeseries", "germany-hourly.csv");

    public void Dispose() => scratch.Dispose();

    [DataFact]
    public async Task The_three_experiments_bear_out_the_paper()
    {
        CliResult run = await Actorse.Run(
            "study",
            "fusion",
            "--case",
            Paths.Data("matpower", "case14.m"),
            "--data",
            Germany,
            "--trials",
            "4",
            "--out",
            scratch.Folder,
            "--format",
            "json"
        );
        JsonNode summary = run.Json;
        double Figure(string key) => (double)summary[key];
        Assert.Equal((0, true), (run.Status, (bool)summary["converged"]));
        Assert.InRange(Figure("distance_from_centralised"), 0, 1e-9);
        Assert.InRange(Figure("max_steps"), 2, 9);
        Assert.InRange(Figure("demand_mape"), 0.001, 0.043);
        Assert.InRange(Figure("solar_error"), 0.001, Math.Min(0.104, Figure("solar_error_daylight")));
        Assert.InRange(Figure("solar_error_daylight"), 0.001, 0.104);
        Assert.Equal(0.02, Figure("raw_rmse"), 0.0005);
        Assert.InRange(Figure("fused_rmse"), 0.001, Math.Min(0.85 * Figure("raw_rmse"), Figure("forecast_rmse")));

        Assert.Equal(1, Figure("dark_estimated"));
        Assert.All(["dark_widening", "dark_injection_widening"], key => Assert.InRange(Figure(key), 1.5, 10));
        Assert.All(["coverage", "dark_coverage", "dark_injection_coverage"], key =>
            Assert.InRange(Figure(key), 0.95, 1)
        );

        Assert.InRange(Figure("hidden_solar_named"), 0.5, 1);
        Assert.InRange(Figure("hours_to_name"), 6, 48);
        List<Dictionary<string, string>> draws = Table.Read(scratch["draws.csv"]);
        Assert.Equal(draws.Sum(draw => draw.Number("false_alarm_days")) / 28, Figure("false_alarm_rate"), 1e-12);

        // At the 5% that the limits allow, more than 4 of 28 days would come about once in 85 tries.
        Assert.InRange(Figure("false_alarm_rate"), 0, 4.01 / 28);
        Assert.Equal(3 * 168 * 20, Table.Read(scratch["hours.csv"]).Count);
        Assert.DoesNotContain("NaN", File.ReadAllText(scratch["report.html"]));
    }

    [DataFact]
    public void The_forecasts_see_nothing_of_their_week_or_after()
    {
        var calendar = new LocalCalendar(Moments.Zone("Europe/Berlin"));
        var first = new DateOnly(2015, 8, 2);
        (TimeSeries demand, TimeSeries solar, Weather weather) = WeatherCsv.ReadProfiles(Germany, calendar);
        TimeSeries Halved(TimeSeries series) =>
            new(
                series.Times.Zip(series.Values, (time, value) =>
                    (time, time < calendar.StartOf(first) ? value : value / 2)
                )
            );
        var week = new SimulatedWeek(Grids.Ieee14, demand, solar, weather, first, CancellationToken.None);
        var other = new SimulatedWeek(
            Grids.Ieee14,
            Halved(demand),
            Halved(solar),
            weather,
            first,
            CancellationToken.None
        );
        Assert.Equal(week.Demand[50] / 2, other.Demand[50]);
        Assert.Equal(week.DemandForecast, other.DemandForecast);
        Assert.Equal(week.SolarForecast, other.SolarForecast);
    }

    [Theory]
    [InlineData("ieee14.m", "must have demand, solar and weather for the week from 2015-08-02")]
    [InlineData("awkward.m", "Use the IEEE 14-bus case")]
    public async Task Input_that_will_not_do_is_refused(string grid, string expected)
    {
        string data = scratch.Write(
            "d.csv",
            "utc_timestamp,load_mw,solar_mw,temperature_c,direct_radiation_w_m2,diffuse_radiation_w_m2\n2015-08-02T10:00:00Z,5,1,20,300,100\n"
        );
        CliResult run = await Actorse.Run(
            "study",
            "fusion",
            "--case",
            Paths.Case(grid),
            "--data",
            data,
            "--engine",
            "inline"
        );
        Assert.Equal(2, run.Status);
        Assert.Contains(expected, run.Error);
    }
}
