using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;

namespace ActorSE.Studies;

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
            fused.MostSteps = Math.Max(fused.MostSteps, result.Result.OuterIterations);
            if (!result.Result.Converged)
            {
                fused.Failures++;
            }
        }

        return fused;
    }
}
