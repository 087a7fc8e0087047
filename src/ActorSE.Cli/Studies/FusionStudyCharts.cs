using ActorSE.Cli.Reports;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;

namespace ActorSE.Cli.Studies;

/// <summary>The paper's figures 4 to 7, for one draw of the noise.</summary>
internal static class FusionStudyCharts
{
    private const int Bus = SimulatedWeek.SolarBus;
    private const int TruthColour = 7;

    public static Html[] Of(SimulatedWeek week, FusionDraw draw, LocalCalendar calendar)
    {
        int[] hours = [.. Enumerable.Range(0, SimulatedWeek.Hours)];
        TimeChart Create(string unit) => new(week.Times, calendar, unit);
        TimeChart Fused(FusedWeek fused, Quantity quantity, Incident incident) => Create($"{Channel.NameOf(quantity)} (MW)")
            .Track(fused.Tracks.Of(Bus, quantity)).Line("truth", TruthColour, hours.Select(hour => week.Truth(hour, Bus, quantity, incident)));
        Html Dark(TimeChart chart, string name) => chart.Shade(week.Times[SimulatedWeek.IncidentStart], week.Times[^1]).Draw(name, 260);

        TimeChart hidden = draw.Hidden.Alarms.Where(raised => raised.Alarm.Channel.Bus == Bus).Select(raised => week.Times[raised.Hour]).Distinct()
            .Aggregate(Fused(draw.Hidden, Quantity.Solar, Incident.HiddenSolar), (chart, time) => chart.Shade(time, time));
        return
        [
            Page.Section(
                "Forecasts",
                "For the whole country, from the weather alone.",
                Create("demand (MW)").Band("forecast, with 95% band", 2, week.DemandForecast).Line("truth", TruthColour, week.Demand).Draw("Demand forecast", 260),
                Create("solar (MW)").Band("forecast, with 95% band", 2, week.SolarForecast).Line("truth", TruthColour, week.Solar).Draw("Solar forecast", 260)),
            Page.Section(
                "Fused against raw data",
                $"Bus {Bus}. This and the charts below show the first draw.",
                Fused(draw.Clean, Quantity.Demand, Incident.None).Draw("Fused demand", 260),
                Fused(draw.Clean, Quantity.Solar, Incident.None).Draw("Fused solar", 260)),
            Page.Section(
                "Dark buses",
                $"Bus {Bus}. In the shaded days, buses {Spelling.List(SimulatedWeek.DarkBuses)} have no grid meters and no smart meters.",
                Dark(
                    Create("injection (MW)").Track(draw.Dark.Tracks.InjectionOf(Bus)).Line("truth", TruthColour, hours.Select(hour => week.Injection(hour, Bus))),
                    "Injection at a dark bus"),
                Dark(Fused(draw.Dark, Quantity.Demand, Incident.DarkBuses), "Demand at a dark bus")),
            Page.Section(
                "Hidden solar",
                $"For the last two days bus {Bus} has {100 * SimulatedWeek.HiddenShare}% more solar, which its smart meter and forecast miss. Alarms at the bus are shaded.",
                hidden.Draw("Hidden solar", 300)),
        ];
    }
}
