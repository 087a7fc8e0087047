using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;
using ActorSE.Reports.Pages;

namespace ActorSE.Studies;

/// <summary>The paper's figures 4 to 7.</summary>
internal sealed class FusionStudyCharts(SimulatedWeek week, FusionDraw[] draws, LocalCalendar calendar)
{
    private const int Bus = SimulatedWeek.SolarBus;
    private const int ForecastColour = 2;
    private const int TruthColour = 7;
    private const int Height = 260;
    private const double MwPerGw = 1000;

    private static readonly int[] Hours = [.. Enumerable.Range(0, SimulatedWeek.Hours)];

    private FusionDraw FirstDraw => draws[0];

    public IEnumerable<Html> Sections()
    {
        yield return Forecasts();
        yield return CleanWeek();
        yield return DarkBuses();
        yield return HiddenSolar();
    }

    private Html Forecasts() =>
        Page.Section(
            "Forecasts",
            "For the whole country, from the weather alone.",
            National("demand", week.DemandForecast, week.Demand).Draw("Demand forecast", Height),
            National("solar", week.SolarForecast, week.Solar).Draw("Solar forecast", Height)
        );

    private Html CleanWeek() =>
        Page.Section(
            "Fused against raw data",
            $"Bus {Bus}. This and the charts below show the first draw.",
            Fused(FirstDraw.Clean, Quantity.Demand, Incident.None).Draw("Fused demand", Height),
            Fused(FirstDraw.Clean, Quantity.Solar, Incident.None).Draw("Fused solar", Height)
        );

    private Html DarkBuses()
    {
        DateTimeOffset start = week.Times[SimulatedWeek.IncidentStart];
        DateTimeOffset end = week.Times[^1];
        TimeChart injection = OverWeek("injection (MW)")
            .Track(FirstDraw.Dark.Tracks.InjectionOf(Bus))
            .Line("truth", TruthColour, Hours.Select(hour => week.Injection(hour, Bus)));
        TimeChart demand = Fused(FirstDraw.Dark, Quantity.Demand, Incident.DarkBuses);
        return Page.Section(
            "Dark buses",
            $"Bus {Bus}. In the shaded days, buses {Spelling.List(SimulatedWeek.DarkBuses)} "
                + "have no grid meters and no smart meters.",
            injection.Shade(start, end).Draw("Injection at a dark bus", Height),
            demand.Shade(start, end).Draw("Demand at a dark bus", Height)
        );
    }

    private Html HiddenSolar()
    {
        TimeChart solar = Fused(FirstDraw.Hidden, Quantity.Solar, Incident.HiddenSolar);
        var alarmsAtBus = FirstDraw.Hidden.Alarms.Where(raised => raised.Alarm.Channel.Bus == Bus);
        foreach (DateTimeOffset time in alarmsAtBus.Select(raised => week.Times[raised.Hour]).Distinct())
        {
            solar.Shade(time, time);
        }

        TimeChart delays = new TimeChart(week.Times[SimulatedWeek.IncidentStart..], calendar, "% of draws", 0)
            .Line("bus flagged", 0, PercentAlarmedByHour(draw => draw.HoursToFlag))
            .Line("solar meter named", 1, PercentAlarmedByHour(draw => draw.HoursToName));
        string alarms = FirstDraw.HoursToFlag is null
            ? "The first draw raises no alarm for it."
            : "Alarms at the bus are shaded.";
        return Page.Section(
            "Hidden solar",
            $"For the last two days bus {Bus} has {100 * SimulatedWeek.HiddenShare}% more solar, "
                + $"which its smart meter and forecast miss. {alarms} Below is how soon all the draws do.",
            solar.Draw("Hidden solar", height: 300),
            delays.Draw("Time to an alarm")
        );
    }

    private TimeChart OverWeek(string unit) => new(week.Times, calendar, unit);

    private TimeChart Fused(FusedWeek fused, Quantity quantity, Incident incident) =>
        OverWeek($"{Channel.NameOf(quantity)} (MW)")
            .Track(fused.Tracks.Of(Bus, quantity))
            .Line("truth", TruthColour, Hours.Select(hour => week.Truth(hour, Bus, quantity, incident)));

    private TimeChart National(string name, Uncertain[] forecast, double[] truth)
    {
        var forecastInGw = forecast.Select(hour => new Uncertain(hour.Value / MwPerGw, hour.Deviation / MwPerGw));
        return OverWeek($"{name} (GW)")
            .Band("forecast, with 95% band", ForecastColour, forecastInGw)
            .Line("truth", TruthColour, truth.Select(power => power / MwPerGw));
    }

    private IEnumerable<double> PercentAlarmedByHour(Func<FusionDraw, int?> delay) =>
        Enumerable
            .Range(1, SimulatedWeek.Hours - SimulatedWeek.IncidentStart)
            .Select(hours => draws.Average(draw => delay(draw) <= hours ? 100 : 0));
}
