using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;

namespace ActorSE.Studies;

/// <summary>The paper's three experiments on one draw of the noise.</summary>
internal sealed record FusionDraw(int Seed, FusedWeek Clean, FusedWeek Dark, FusedWeek Hidden)
{
    private static readonly Channel SolarMeter = new(
        Source.SmartMeter,
        SimulatedWeek.SolarBus,
        Channel.NameOf(Quantity.Solar)
    );

    /// <summary>The days of the clean week on which any alarm stands.</summary>
    public int FalseAlarmDays => Clean.Alarms.DistinctBy(raised => raised.Hour / 24).Count();

    /// <summary>
    /// The hours of hidden solar that it took to name the smart meter of solar at that bus, or null if two days were
    /// not enough.
    /// </summary>
    public int? HoursToName => HoursUntil(alarm => alarm.Channel == SolarMeter);

    /// <summary>The same for any alarm at that bus.</summary>
    public int? HoursToFlag => HoursUntil(alarm => alarm.Channel.Bus == SimulatedWeek.SolarBus);

    public IEnumerable<FusedWeek> Weeks => [Clean, Dark, Hidden];

    public static async Task<FusionDraw> RunAsync(
        SimulatedWeek week,
        SeriesPlan plan,
        IEngine engine,
        int seed,
        CancellationToken cancellation
    ) =>
        new(
            seed,
            await FusedWeek.RunAsync(week, plan, engine, Incident.None, seed, tests: true, cancellation),
            await FusedWeek.RunAsync(week, plan, engine, Incident.DarkBuses, seed, tests: false, cancellation),
            await FusedWeek.RunAsync(week, plan, engine, Incident.HiddenSolar, seed, tests: true, cancellation)
        );

    private int? HoursUntil(Func<Alarm, bool> counts)
    {
        foreach ((int hour, Alarm alarm) in Hidden.Alarms)
        {
            if (hour >= SimulatedWeek.IncidentStart && counts(alarm) && !IsRaisedInCleanWeek(hour, alarm))
            {
                return hour - SimulatedWeek.IncidentStart + 1;
            }
        }

        return null;
    }

    // Such an alarm comes from the noise, which both weeks share, and not from the hidden solar.
    private bool IsRaisedInCleanWeek(int hour, Alarm alarm) =>
        Clean.Alarms.Exists(other => other.Hour == hour && other.Alarm.Channel == alarm.Channel);
}
