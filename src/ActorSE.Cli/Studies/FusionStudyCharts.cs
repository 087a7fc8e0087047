using ActorSE.Cli.Reports;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;

namespace ActorSE.Cli.Studies;

/// <summary>The paper's figures 4 to 7.</summary>
internal static class FusionStudyCharts
{
    private const int Bus = SimulatedWeek.SolarBus;
    private const int TruthColour = 7;

    public static Html[] Of(SimulatedWeek week, FusionDraw[] draws, LocalCalendar calendar)
    {
        FusionDraw draw = draws[0];
        int[] hours = [.. Enumerable.Range(0, SimulatedWeek.Hours)];
        TimeChart Create(string unit) => new(week.Times, calendar, unit);
        TimeChart Fused(FusedWeek fused, Quantity quantity, Incident incident) =>
            Create($"{Channel.NameOf(quantity)} (MW)")
                .Track(fused.Tracks.Of(Bus, quantity))
                .Line("truth", TruthColour, hours.Select(hour => week.Truth(hour, Bus, quantity, incident)));
        TimeChart National(string name, Uncertain[] forecast, double[] truth) =>
            Create($"{name} (GW)")
                .Band(
                    "forecast, with 95% band",
                    2,
                    forecast.Select(hour => new Uncertain(hour.Value / 1000, hour.Deviation / 1000))
                )
                .Line("truth", TruthColour, truth.Select(power => power / 1000));
        Html Dark(TimeChart chart, string name) =>
            chart.Shade(week.Times[SimulatedWeek.IncidentStart], week.Times[^1]).Draw(name, 260);

        TimeChart hidden = draw
            .Hidden.Alarms.Where(raised => raised.Alarm.Channel.Bus == Bus)
            .Select(raised => week.Times[raised.Hour])
            .Distinct()
            .Aggregate(Fused(draw.Hidden, Quantity.Solar, Incident.HiddenSolar), (chart, time) =>
                chart.Shade(time, time)
            );
        return
        [
            Page.Section(
                "Forecasts",
                "For the whole country, from the weather alone.",
                National("demand", week.DemandForecast, week.Demand).Draw("Demand forecast", 260),
                National("solar", week.SolarForecast, week.Solar).Draw("Solar forecast", 260)
            ),
            Page.Section(
                "Fused against raw data",
                $"Bus {Bus}. This and the charts below show the first draw.",
                Fused(draw.Clean, Quantity.Demand, Incident.None).Draw("Fused demand", 260),
                Fused(draw.Clean, Quantity.Solar, Incident.None).Draw("Fused solar", 260)
            ),
            Page.Section(
                "Dark buses",
                $"Bus {Bus}. In the shaded days, buses {Spelling.List(SimulatedWeek.DarkBuses)} have no grid meters and no smart meters.",
                Dark(
                    Create("injection (MW)")
                        .Track(draw.Dark.Tracks.InjectionOf(Bus))
                        .Line("truth", TruthColour, hours.Select(hour => week.Injection(hour, Bus))),
                    "Injection at a dark bus"
                ),
                Dark(Fused(draw.Dark, Quantity.Demand, Incident.DarkBuses), "Demand at a dark bus")
            ),
            Page.Section(
                "Hidden solar",
                $"For the last two days bus {Bus} has {100 * SimulatedWeek.HiddenShare}% more solar, which its smart meter and forecast miss. "
                    + (
                        draw.HoursToFlag is null
                            ? "The first draw raises no alarm for it."
                            : "Alarms at the bus are shaded."
                    )
                    + " Below is how soon all the draws do.",
                hidden.Draw("Hidden solar", 300),
                new TimeChart(week.Times[SimulatedWeek.IncidentStart..], calendar, "% of draws", 0)
                    .Line("bus flagged", 0, Reached(draws, one => one.HoursToFlag))
                    .Line("solar meter named", 1, Reached(draws, one => one.HoursToName))
                    .Draw("Time to an alarm")
            ),
        ];
    }

    private static IEnumerable<double> Reached(FusionDraw[] draws, Func<FusionDraw, int?> delay) =>
        Enumerable
            .Range(1, SimulatedWeek.Hours - SimulatedWeek.IncidentStart)
            .Select(hours => draws.Average(draw => delay(draw) <= hours ? 100 : 0));
}
