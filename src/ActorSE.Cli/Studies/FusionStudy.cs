using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Output;
using ActorSE.Formats.Fusion;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Fusion;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Cli.Studies;

/// <summary>Fusion against raw data, with four buses dark, and with solar that the smart meters miss.</summary>
internal sealed class FusionStudy : Study
{
    private const string HoursName = "hours.csv";
    private const string DrawsName = "draws.csv";

    private readonly Func<Invocation, string?> casePath;
    private readonly Func<Invocation, string> dataPath;
    private readonly Func<Invocation, DateOnly> firstDay;
    private readonly Func<Invocation, TimeZoneInfo?> zone;
    private readonly Func<Invocation, int> drawCount;

    public FusionStudy()
        : base(
            "fusion",
            "Fuse grid meters, smart meters and forecasts for a week: clean, with dark buses, and with hidden solar."
        )
    {
        casePath = Flag("--case", "FILE", "The IEEE 14-bus case. By default, the bundled one.");
        dataPath = Required(
            "--data",
            "FILE",
            "Hourly utc_timestamp, load_mw, solar_mw, temperature_c, direct_radiation_w_m2 and diffuse_radiation_w_m2."
        );
        firstDay = Flag(
            "--from",
            "DAY",
            "The first day of the week (2015-08-02). Forecasts are fitted to all before it.",
            Moments.Day,
            new DateOnly(2015, 8, 2)
        );
        zone = Flag<TimeZoneInfo?>(
            "--time-zone",
            "ZONE",
            "The clock that demand follows (Europe/Berlin).",
            Moments.Zone,
            null
        );
        drawCount = Flag(
            "--trials",
            "N",
            "How many draws of the meters' noise (20).",
            text => SettingValues.Integer(text, 1, 1000),
            20
        );
        AddSettings("engine", "seed", "threads");
    }

    public override string Examples => "actorse study fusion --data germany-hourly.csv --out out";

    protected override string Source => Papers.Fusion;

    protected override string[] ResultNames => [HoursName, DrawsName];

    protected override IEnumerable<string?> Inputs(Invocation invocation) =>
        [casePath(invocation), dataPath(invocation)];

    protected override async Task<Findings> ConductAsync(Invocation invocation, RunSettings settings)
    {
        (CancellationToken cancellation, int count, int seed) = (
            invocation.Cancellation,
            drawCount(invocation),
            settings.Options.Seed
        );
        await using var lease = new EngineLease(settings);
        Grid grid = ReadCase(casePath(invocation));
        var calendar = new LocalCalendar(zone(invocation) ?? Moments.Zone("Europe/Berlin"));
        (TimeSeries demand, TimeSeries solar, Weather weather) = WeatherCsv.ReadProfiles(
            dataPath(invocation),
            calendar
        );
        var week = new SimulatedWeek(grid, demand, solar, weather, firstDay(invocation), cancellation);
        var plan = new SeriesPlan(grid, week.Buses);

        // The first draw runs on the engine asked for. The others only add to the counts, and are quicker inline.
        FusionDraw first = await FusionDraw.RunAsync(week, plan, await lease.GetAsync(), seed, cancellation);
        FusionDraw[] draws =
        [
            first,
            .. await RunAllAsync<FusionDraw>(
                invocation,
                settings,
                [
                    .. Enumerable
                        .Range(1, count - 1)
                        .Select<int, Func<FusionDraw>>(draw =>
                            () =>
                                FusionDraw
                                    .RunAsync(week, plan, InlineEngine.Instance, unchecked(seed + draw), cancellation)
                                    .GetAwaiter()
                                    .GetResult()
                        ),
                ]
            ),
        ];
        var figures = new FusionFigures(week, draws);
        FusedWeek central = await FusedWeek.RunAsync(
            week,
            plan with
            {
                Options = new FusionOptions { Method = Method.Wls },
            },
            InlineEngine.Instance,
            Incident.None,
            seed,
            tests: false,
            cancellation
        );
        double distance = figures.Distance(first.Clean, central) / grid.BaseMva;

        return new Findings(
            $"{grid.Name}, {SimulatedWeek.Hours} hours from {Moments.Write(week.Times[0], calendar.Zone)}, {SummaryText.Count(count, "draw")} of the noise",
            Claims(figures, draws, distance, grid.BaseMva),
            Keys(figures, draws, distance, grid.BaseMva),
            [HourTable(week, first, calendar), DrawTable(figures, draws, grid.BaseMva)],
            () => FusionStudyCharts.Of(week, draws, calendar)
        )
        {
            Notes =
            [
                $"The forecasts are fitted to the data from {calendar.DayOf(demand.Times[0]):yyyy-MM-dd} up to the week, with load_mw as demand. "
                    + "The paper fits from January 2014, adds solar to load, and uses the weather of Berlin.",
                "The meters are simulated. Every draw has new noise, but the same profiles and so the same forecast errors.",
            ],
        };
    }

    private static string Percent(double share) => $"{100 * share:0.0}%";

    private static Claim[] Claims(FusionFigures figures, FusionDraw[] draws, double distance, double baseMva)
    {
        double raw = figures.Rmse(point => point.SmartMeter) / baseMva,
            fused = figures.Rmse(point => point.Fused.Value) / baseMva;
        double worstBus = figures.Buses.Max(bus =>
            figures.Rmse(point => point.Fused.Value, [bus]) / figures.Rmse(point => point.SmartMeter, [bus])
        );
        string Delay(Func<FusionDraw, int?> hours) =>
            $"in {draws.Count(draw => hours(draw) is not null)} of {draws.Length} draws within 48 h"
            + (figures.Median(hours) is { } median ? $"; median {median} h, soonest {draws.Min(hours)} h" : "");
        return
        [
            new("Demand forecast, mean error", "4.3%", Percent(figures.DemandMape)),
            new(
                "Solar forecast, mean error over the day's peak",
                "10.4%",
                $"{Percent(figures.SolarError)}; {Percent(figures.SolarErrorByDay)} in daylight"
            ),
            new(
                "Steps to converge",
                "under 10",
                $"at most {figures.MostSteps}{(figures.Failures > 0 ? $"; {figures.Failures} hours did NOT converge" : "")}"
            ),
            new("Against centralised Gauss-Newton", "equivalent", $"within {distance:0.0e0} p.u."),
            new(
                "Error of fused over raw data",
                "lower at all buses",
                $"{fused / raw:0.00} ({fused:0.0000} over {raw:0.0000} p.u.); {worstBus:0.00} at the worst bus"
            ),
            new("Truth within the 95% bands", "not given", Percent(figures.CleanCoverage)),
            new("Dark buses: hours estimated", "all", Percent(figures.DarkEstimated)),
            new(
                "Dark buses: width of bands",
                "wider",
                $"{figures.DarkWidening:0.0} times; {figures.DarkInjectionWidening:0.0} times for injections"
            ),
            new(
                "Dark buses: truth within them",
                "not given",
                $"{Percent(figures.DarkCoverage)}; {Percent(figures.DarkInjectionCoverage)} for injections"
            ),
            new(
                "Hidden solar: share of the bus's solar seen",
                "more than raw",
                $"{Percent(figures.HiddenSolarSeen(point => point.Fused.Value))} fused, {Percent(figures.HiddenSolarSeen(point => point.SmartMeter))} raw"
            ),
            new("Hidden solar: bus flagged", "not given", Delay(draw => draw.HoursToFlag)),
            new("Hidden solar: its solar meter named", "not given", Delay(draw => draw.HoursToName)),
            new(
                "Clean days with an alarm",
                "not given",
                $"{draws.Sum(draw => draw.FalseAlarmDays)} of {7 * draws.Length} ({Percent(figures.FalseAlarmRate)})"
            ),
        ];
    }

    private static JsonObject Keys(FusionFigures figures, FusionDraw[] draws, double distance, double baseMva) =>
        new()
        {
            ["converged"] = figures.Failures == 0,
            ["hours"] = SimulatedWeek.Hours,
            ["draws"] = draws.Length,
            ["demand_mape"] = Summary.Number(figures.DemandMape),
            ["solar_error"] = Summary.Number(figures.SolarError),
            ["solar_error_daylight"] = Summary.Number(figures.SolarErrorByDay),
            ["demand_forecast_coverage"] = figures.DemandCoverage,
            ["solar_forecast_coverage"] = figures.SolarCoverage,
            ["max_steps"] = figures.MostSteps,
            ["distance_from_centralised"] = Summary.Number(distance),
            ["raw_rmse"] = Summary.Number(figures.Rmse(point => point.SmartMeter) / baseMva),
            ["fused_rmse"] = Summary.Number(figures.Rmse(point => point.Fused.Value) / baseMva),
            ["forecast_rmse"] = Summary.Number(figures.Rmse(point => point.Forecast) / baseMva),
            ["coverage"] = figures.CleanCoverage,
            ["dark_estimated"] = figures.DarkEstimated,
            ["dark_coverage"] = figures.DarkCoverage,
            ["dark_widening"] = Summary.Number(figures.DarkWidening),
            ["dark_injection_coverage"] = figures.DarkInjectionCoverage,
            ["dark_injection_widening"] = Summary.Number(figures.DarkInjectionWidening),
            ["hidden_solar_flagged"] = draws.Average(draw => draw.HoursToFlag is null ? 0 : 1),
            ["hidden_solar_named"] = draws.Average(draw => draw.HoursToName is null ? 0 : 1),
            ["hours_to_flag"] = figures.Median(draw => draw.HoursToFlag),
            ["hours_to_name"] = figures.Median(draw => draw.HoursToName),
            ["false_alarm_rate"] = figures.FalseAlarmRate,
        };

    private static StudyTable HourTable(SimulatedWeek week, FusionDraw draw, LocalCalendar calendar) =>
        new(
            HoursName,
            [
                "incident",
                "time",
                "bus",
                "quantity",
                "true_mw",
                "smart_meter_mw",
                "forecast_mw",
                "fused_mw",
                "fused_sd_mw",
            ],
            from run in Enum.GetValues<Incident>().Zip(draw.Weeks)
            from hour in Enumerable.Range(0, SimulatedWeek.Hours)
            from bus in week.Buses
            from quantity in new[] { Quantity.Demand, Quantity.Solar }
            let point = run.Second.Tracks.Of(bus.Number, quantity)[hour]
            select new object?[]
            {
                Names.Of(run.First),
                Moments.Write(week.Times[hour], calendar.Zone),
                bus.Number,
                Channel.NameOf(quantity),
                week.Truth(hour, bus.Number, quantity, run.First),
                point.SmartMeter,
                point.Forecast,
                point.Fused.Value,
                point.Fused.Deviation,
            }
        );

    private static StudyTable DrawTable(FusionFigures figures, FusionDraw[] draws, double baseMva) =>
        new(
            DrawsName,
            ["seed", "max_steps", "raw_rmse", "fused_rmse", "hours_to_flag", "hours_to_name", "false_alarm_days"],
            draws.Select(draw =>
                new object?[]
                {
                    draw.Seed,
                    draw.Weeks.Max(week => week.MostSteps),
                    figures.Rmse(point => point.SmartMeter, only: draw) / baseMva,
                    figures.Rmse(point => point.Fused.Value, only: draw) / baseMva,
                    draw.HoursToFlag,
                    draw.HoursToName,
                    draw.FalseAlarmDays,
                }
            )
        );
}
