using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;

namespace ActorSE.Cli.Studies;

/// <summary>One simulated week, fused hour by hour.</summary>
internal sealed class FusedWeek
{
    public Tracks Tracks { get; } = new();

    public List<(int Hour, Alarm Alarm)> Alarms { get; } = [];

    public int MostSteps { get; private set; }

    public int Failures { get; private set; }

    /// <summary>The tests cost a second solve each hour, so they run only if asked for.</summary>
    public static async Task<FusedWeek> RunAsync(
        SimulatedWeek week,
        SeriesPlan plan,
        IEngine engine,
        Incident incident,
        int seed,
        bool tests,
        CancellationToken cancellation
    )
    {
        var fused = new FusedWeek();
        await using var fusion = new SeriesFusion(engine, plan);
        for (int hour = 0; hour < SimulatedWeek.Hours; hour++)
        {
            HourInput input = week.Read(hour, incident, seed);
            FusedHour result = await (
                tests ? fusion.FuseAsync(input, cancellation) : fusion.EstimateAsync(input, cancellation)
            );
            fused.Tracks.Add(result);
            fused.Alarms.AddRange(result.Alarms.Select(alarm => (hour, alarm)));
            (fused.MostSteps, fused.Failures) = (
                Math.Max(fused.MostSteps, result.Result.OuterIterations),
                fused.Failures + (result.Result.Converged ? 0 : 1)
            );
        }

        return fused;
    }
}

/// <summary>The paper's three experiments on one draw of the noise.</summary>
internal sealed record FusionDraw(int Seed, FusedWeek Clean, FusedWeek Dark, FusedWeek Hidden)
{
    /// <summary>The days of the clean week on which any alarm stands.</summary>
    public int FalseAlarmDays => Clean.Alarms.DistinctBy(raised => raised.Hour / 24).Count();

    /// <summary>The hours of hidden solar that it took to name the smart meter of solar at that bus, or null if two days were not enough.</summary>
    public int? HoursToName =>
        HoursUntil(alarm =>
            alarm.Channel == new Channel(Source.SmartMeter, SimulatedWeek.SolarBus, Channel.NameOf(Quantity.Solar))
        );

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

    // An alarm that the clean week raises too is not the sun's doing.
    private int? HoursUntil(Func<Alarm, bool> counts) =>
        Hidden
            .Alarms.Where(raised =>
                raised.Hour >= SimulatedWeek.IncidentStart
                && counts(raised.Alarm)
                && !Clean.Alarms.Exists(other =>
                    other.Hour == raised.Hour && other.Alarm.Channel == raised.Alarm.Channel
                )
            )
            .Min(raised => (int?)(raised.Hour - SimulatedWeek.IncidentStart + 1));
}
