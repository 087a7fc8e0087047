using System.Text.Json.Nodes;
using ActorSE.Formats.Fusion;
using ActorSE.Formats.Results;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;

namespace ActorSE.Studies;

/// <summary>The claims, the keys of summary.json and the CSV files of the fusion study.</summary>
/// <param name="week">The truth.</param>
/// <param name="draws">The experiments, once for each draw of the noise.</param>
/// <param name="centralised">The clean week of the first draw, fused by centralised Gauss-Newton.</param>
/// <param name="baseMva">Turns MW into p.u.</param>
internal sealed class FusionStudyResults(SimulatedWeek week, FusionDraw[] draws, FusedWeek centralised, double baseMva)
{
    public const string HoursName = "hours.csv";
    public const string DrawsName = "draws.csv";

    private readonly FusionFigures figures = new(week, draws);

    private double DistanceFromCentralised => figures.Distance(draws[0].Clean, centralised) / baseMva;

    public Claim[] Claims() =>
        [
            new("Demand forecast, mean error", "4.3%", Percent(figures.DemandMape)),
            new(
                "Solar forecast, mean error over the day's peak",
                "10.4%",
                $"{Percent(figures.SolarError)}; {Percent(figures.SolarErrorByDay)} in daylight"
            ),
            new("Steps to converge", "under 10", DescribeSteps()),
            new("Against centralised Gauss-Newton", "equivalent", $"within {DistanceFromCentralised:0.0e0} p.u."),
            new("Error of fused over raw data", "lower at all buses", DescribeErrorRatio()),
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
            new("Hidden solar: share of the bus's solar seen", "more than raw", DescribeHiddenSolarSeen()),
            new("Hidden solar: bus flagged", "not given", DescribeDelay(draw => draw.HoursToFlag)),
            new("Hidden solar: its solar meter named", "not given", DescribeDelay(draw => draw.HoursToName)),
            new(
                "Clean days with an alarm",
                "not given",
                $"{draws.Sum(draw => draw.FalseAlarmDays)} of {7 * draws.Length} ({Percent(figures.FalseAlarmRate)})"
            ),
        ];

    public JsonObject Figures() =>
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
            ["distance_from_centralised"] = Summary.Number(DistanceFromCentralised),
            ["raw_rmse"] = Summary.Number(figures.RawRmse / baseMva),
            ["fused_rmse"] = Summary.Number(figures.FusedRmse / baseMva),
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

    /// <summary>Every hour of the first draw.</summary>
    public StudyTable HourTable(LocalCalendar calendar) =>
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
            Enum.GetValues<Incident>().Zip(draws[0].Weeks).SelectMany(run => HourRows(run.First, run.Second, calendar))
        );

    public StudyTable DrawTable() =>
        new(
            DrawsName,
            ["seed", "max_steps", "raw_rmse", "fused_rmse", "hours_to_flag", "hours_to_name", "false_alarm_days"],
            draws.Select(DrawRow)
        );

    private static string Percent(double share) => $"{100 * share:0.0}%";

    private string DescribeSteps() =>
        figures.Failures > 0
            ? $"at most {figures.MostSteps}; {figures.Failures} hours did NOT converge"
            : $"at most {figures.MostSteps}";

    private string DescribeErrorRatio()
    {
        double raw = figures.RawRmse / baseMva;
        double fused = figures.FusedRmse / baseMva;
        double worstBus = figures.Buses.Max(bus =>
            figures.Rmse(point => point.Fused.Value, [bus]) / figures.Rmse(point => point.SmartMeter, [bus])
        );
        return $"{fused / raw:0.00} ({fused:0.0000} over {raw:0.0000} p.u.); {worstBus:0.00} at the worst bus";
    }

    private string DescribeHiddenSolarSeen()
    {
        double fused = figures.HiddenSolarSeen(point => point.Fused.Value);
        double raw = figures.HiddenSolarSeen(point => point.SmartMeter);
        return $"{Percent(fused)} fused, {Percent(raw)} raw";
    }

    private string DescribeDelay(Func<FusionDraw, int?> hours)
    {
        string found = $"in {draws.Count(draw => hours(draw) is not null)} of {draws.Length} draws within 48 h";
        return figures.Median(hours) is { } median
            ? $"{found}; median {median} h, soonest {draws.Min(hours)} h"
            : found;
    }

    private IEnumerable<object?[]> HourRows(Incident incident, FusedWeek fused, LocalCalendar calendar) =>
        from hour in Enumerable.Range(0, SimulatedWeek.Hours)
        from bus in week.Buses
        from quantity in new[] { Quantity.Demand, Quantity.Solar }
        let point = fused.Tracks.Of(bus.Number, quantity)[hour]
        select new object?[]
        {
            Names.Of(incident),
            Moments.Write(week.Times[hour], calendar.Zone),
            bus.Number,
            Channel.NameOf(quantity),
            week.Truth(hour, bus.Number, quantity, incident),
            point.SmartMeter,
            point.Forecast,
            point.Fused.Value,
            point.Fused.Deviation,
        };

    private object?[] DrawRow(FusionDraw draw) =>
        [
            draw.Seed,
            draw.Weeks.Max(fused => fused.MostSteps),
            figures.Rmse(point => point.SmartMeter, only: draw) / baseMva,
            figures.Rmse(point => point.Fused.Value, only: draw) / baseMva,
            draw.HoursToFlag,
            draw.HoursToName,
            draw.FalseAlarmDays,
        ];
}
