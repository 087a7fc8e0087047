using ActorSE.Estimation;
using ActorSE.Fusion.Solving;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Fusion.Series;

/// <summary>What stays the same from hour to hour.</summary>
internal sealed record SeriesPlan(Grid Grid, IReadOnlyList<FusedBus> Buses)
{
    public const double DefaultFalseAlarms = 0.05;

    public FusionOptions Options { get; init; } = new();

    /// <summary>The usual time between two estimates.</summary>
    public TimeSpan Spacing { get; init; } = TimeSpan.FromHours(1);

    /// <summary>How many alarms a day, over the whole grid, noise alone may raise.</summary>
    public double FalseAlarmsPerDay { get; init; } = DefaultFalseAlarms;

    /// <summary>Estimate without the readings that the outlier test names.</summary>
    public bool RemovesOutliers { get; init; }
}

/// <summary>
/// Fuses one hour after another, and tests the sources against each other. No estimate depends on an earlier hour.
/// </summary>
internal sealed class SeriesFusion(IEngine engine, SeriesPlan plan) : IAsyncDisposable
{
    // The most solves that the outlier test adds to an hour.
    private const int MostRounds = 20;

    // The false alarms are shared evenly by outliers, drifting smart meters and drifting grid meters.
    private const int Shares = 3;

    private readonly FusionSession fusing = new(engine, plan.Options);
    private readonly FusionSession metering = new(engine, plan.Options);
    private readonly OutlierTest outliers = new(plan.FalseAlarmsPerDay / Shares * Math.Min(plan.Spacing.TotalDays, 1));
    private readonly DriftTest drifts = new(plan.Grid, plan.FalseAlarmsPerDay / Shares, plan.Spacing);

    // The outlier test has a limit of its own, and proposes nothing below it.
    private readonly WorkflowPolicy screening = FusionSession.EstimateOnly with
    {
        AlwaysScreens = true,
        SuspectsAreIndependent = true,
        AppliesCauses = plan.RemovesOutliers,
        ScoreLimit = 0,
        MostRounds = MostRounds,
    };

    /// <summary>The estimate alone, with no tests.</summary>
    public Task<FusedHour> EstimateAsync(HourInput input, CancellationToken cancellation) =>
        EstimateAsync(fusing, input, cancellation);

    /// <summary>The estimate and the alarms. Hours must come in order.</summary>
    public async Task<FusedHour> FuseAsync(HourInput input, CancellationToken cancellation)
    {
        var solver = new HourSolver(plan, input, outliers);
        (Workflow workflow, TimeSpan solveTime) = await fusing
            .RunAsync(solver, screening, cancellation)
            .ConfigureAwait(false);
        FusedHour published = Timed(solver.HourOf(workflow.Conclusion.Solution), solveTime) with { Input = input };
        if (workflow.Screening is not { } screened)
        {
            return published;
        }

        // An error that is still in would spread, and stay in the sums for a week.
        List<Alarm> outlying = solver.AlarmsIn(screened.Fit.Trial);
        List<Alarm> drifting = screened.IsClean
            ? await FindDriftsAsync(solver.Whole, solver.HourOf(screened.Fit.Solution), outlying, cancellation)
                .ConfigureAwait(false)
            : [];
        ILookup<int, Channel> driftingAt = drifting.ToLookup(alarm => alarm.Channel.Bus, alarm => alarm.Channel);
        Alarm WithDriftsAsAlternatives(Alarm alarm) =>
            alarm with
            {
                Alternatives = [.. driftingAt[alarm.Channel.Bus].Union(alarm.Alternatives).Except(alarm.Blamed)],
            };

        return published with
        {
            Alarms = [.. outlying.Select(WithDriftsAsAlternatives), .. drifting],
            HasUnnamedErrors = !screened.IsClean,
        };
    }

    public async ValueTask DisposeAsync()
    {
        await fusing.DisposeAsync().ConfigureAwait(false);
        await metering.DisposeAsync().ConfigureAwait(false);
    }

    private static FusedHour Timed(FusedHour hour, TimeSpan solveTime) =>
        hour with
        {
            Result = hour.Result.WithSolveTime(solveTime),
        };

    // Outliers must not spread to other buses, but at their own they may be the peaks of a drift.
    private async Task<List<Alarm>> FindDriftsAsync(
        FusedHour whole,
        FusedHour screened,
        List<Alarm> outlying,
        CancellationToken cancellation
    )
    {
        HashSet<int> troubled =
        [
            .. outlying.Where(alarm => alarm.Channel.Source != Source.Forecast).Select(alarm => alarm.Channel.Bus),
        ];
        ReadingFit[] metered = await FitMetersAsync(screened, cancellation).ConfigureAwait(false);
        ReadingFit[] raw = troubled.Count == 0 ? [] : await FitMetersAsync(whole, cancellation).ConfigureAwait(false);
        IEnumerable<ReadingFit> elsewhere = metered.Where(fit => !troubled.Contains(fit.Channel.Bus));
        IEnumerable<ReadingFit> atOutliers = raw.Where(fit => troubled.Contains(fit.Channel.Bus));
        return drifts.Add(
            whole.Time,
            elsewhere.Concat(atOutliers),
            screened.Fits.ToDictionary(fit => fit.Channel, fit => fit.Estimate)
        );
    }

    // The fit with no forecasts. Without the grid's meters, nothing would check the smart meters.
    private async Task<ReadingFit[]> FitMetersAsync(FusedHour hour, CancellationToken cancellation)
    {
        if (hour.Input.Meters.Count == 0)
        {
            return [];
        }

        BusReading[] readings = [.. hour.Input.Readings.Where(reading => reading.Source != Source.Forecast)];
        if (readings.Length == hour.Input.Readings.Count)
        {
            return hour.Fits;
        }

        HourInput withoutForecasts = hour.Input with { Readings = readings };
        FusedHour metered = await EstimateAsync(metering, withoutForecasts, cancellation).ConfigureAwait(false);
        return metered.Fits;
    }

    private async Task<FusedHour> EstimateAsync(FusionSession session, HourInput input, CancellationToken cancellation)
    {
        var solver = new HourSolver(plan, input, outliers: null);
        (_, TimeSpan solveTime) = await session
            .RunAsync(solver, FusionSession.EstimateOnly, cancellation)
            .ConfigureAwait(false);
        return Timed(solver.Whole, solveTime);
    }
}
