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

/// <summary>Fuses one hour after another, and tests the sources against each other. No estimate depends on an earlier hour.</summary>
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

    /// <summary>The estimate alone, with no tests.</summary>
    public Task<FusedHour> EstimateAsync(HourInput input, CancellationToken cancellation) =>
        SolveAsync(fusing, input, cancellation);

    /// <summary>The estimate and the alarms. Hours must come in order.</summary>
    public async Task<FusedHour> FuseAsync(HourInput input, CancellationToken cancellation)
    {
        FusedHour whole = await EstimateAsync(input, cancellation).ConfigureAwait(false);
        if (whole.Result.Failure is { } failure && input.Meters.Count > 0)
        {
            // With no voltages the problem is linear. It still gives demand and solar, and may show which reading is to blame.
            FusedHour linear = await EstimateAsync(InjectionsOnly(input), cancellation).ConfigureAwait(false);
            whole = linear.Result.Converged ? linear with { VoltageFailure = failure } : whole;
        }

        (FusedHour screened, List<Alarm> outlying, bool isClean) = await ScreenAsync(whole, cancellation)
            .ConfigureAwait(false);

        // An error that is still in would spread, and stay in the sums for a week.
        List<Alarm> drifting =
            isClean && screened.Result.Converged
                ? await FindDriftsAsync(whole, screened, outlying, cancellation).ConfigureAwait(false)
                : [];
        ILookup<int, Channel> suspects = drifting.ToLookup(alarm => alarm.Channel.Bus, alarm => alarm.Channel);
        FusedHour published =
            plan.RemovesOutliers && outlying.Count > 0
                ? await RemoveAsync(input, screened, outlying, cancellation).ConfigureAwait(false)
                : whole;
        return published with
        {
            Input = input,
            Alarms =
            [
                .. outlying.Select(alarm =>
                    alarm with
                    {
                        Alternatives = [.. suspects[alarm.Channel.Bus].Union(alarm.Alternatives).Except(alarm.Blamed)],
                    }
                ),
                .. drifting,
            ],
            HasUnnamedErrors = !isClean,
        };
    }

    public async ValueTask DisposeAsync()
    {
        await fusing.DisposeAsync().ConfigureAwait(false);
        await metering.DisposeAsync().ConfigureAwait(false);
    }

    private static HourInput InjectionsOnly(HourInput input) =>
        input with
        {
            Meters =
            [
                .. input.Meters.Select(meter =>
                    meter is { Type: MeterType.ActivePower, Branch: null }
                        ? meter
                        : meter with
                        {
                            Sigma = double.PositiveInfinity,
                        }
                ),
            ],
        };

    // A sigma far above the error takes away a reading's pull, and keeps the graph and what is observable.
    private static HourInput SetAside(HourInput input, List<Alarm> alarms)
    {
        Dictionary<Channel, double> sigmas = alarms
            .SelectMany(alarm => alarm.Blamed, (alarm, channel) => (channel, 1e3 * Math.Abs(alarm.Size)))
            .ToDictionary();
        return input with
        {
            Meters =
            [
                .. input.Meters.Zip(Channel.Of(input.Meters), (meter, channel) =>
                    meter with
                    {
                        Sigma = sigmas.GetValueOrDefault(channel, meter.Sigma),
                    }
                ),
            ],
            Readings =
            [
                .. input.Readings.Select(reading =>
                    reading with
                    {
                        Sigma = sigmas.GetValueOrDefault(Channel.Of(reading), reading.Sigma),
                    }
                ),
            ],
        };
    }

    private static HashSet<Channel> Blamed(List<Alarm> alarms) => [.. alarms.SelectMany(alarm => alarm.Blamed)];

    // Names outliers and sets them aside until the rest agree. It stops early if that would not converge.
    private async Task<(FusedHour Screened, List<Alarm> Outlying, bool IsClean)> ScreenAsync(
        FusedHour whole,
        CancellationToken cancellation
    )
    {
        FusedHour screened = whole;
        List<Alarm> outlying = [],
            worst = outliers.Worst(whole.Fits);
        for (int round = 0; round < MostRounds && worst.Count > 0; round++)
        {
            FusedHour next = await EstimateAsync(SetAside(whole.Input, [.. outlying, .. worst]), cancellation)
                .ConfigureAwait(false);
            outlying.AddRange(OutlierTest.Confirm(worst, next.Fits));
            if (!next.Result.Converged)
            {
                break;
            }

            screened = next with { Removed = Blamed(outlying), VoltageFailure = whole.VoltageFailure };
            worst = outliers.Worst(next.Fits.Where(fit => !screened.Removed.Contains(fit.Channel)));
        }

        if (
            worst.Count == 0
            && WrongRows.Instead(outlying, whole.Fits) is { } fewer
            && await EstimateAsync(SetAside(whole.Input, fewer), cancellation).ConfigureAwait(false)
                is { Result.Converged: true } rival
            && Blamed(fewer) is var removed
            && outliers.Worst(rival.Fits.Where(fit => !removed.Contains(fit.Channel))).Count == 0
        )
        {
            return (rival with { Removed = removed, VoltageFailure = whole.VoltageFailure }, fewer, true);
        }

        return (screened, WrongRows.AsAlternatives(outlying, whole.Fits), worst.Count == 0);
    }

    // It may have been an outlier that kept the voltages from converging.
    private async Task<FusedHour> RemoveAsync(
        HourInput input,
        FusedHour screened,
        List<Alarm> outlying,
        CancellationToken cancellation
    ) =>
        screened.VoltageFailure is not null
        && await EstimateAsync(SetAside(input, outlying), cancellation).ConfigureAwait(false)
            is { Result.Converged: true } mended
            ? mended with
            {
                Removed = Blamed(outlying),
            }
            : screened;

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
        return drifts.Add(
            whole.Time,
            metered
                .Where(fit => !troubled.Contains(fit.Channel.Bus))
                .Concat(raw.Where(fit => troubled.Contains(fit.Channel.Bus))),
            screened.Fits.ToDictionary(fit => fit.Channel, fit => fit.Estimate)
        );
    }

    // The fit with no forecasts. Without the grid's meters, nothing would check the smart meters.
    private async Task<ReadingFit[]> FitMetersAsync(FusedHour hour, CancellationToken cancellation)
    {
        BusReading[] readings = [.. hour.Input.Readings.Where(reading => reading.Source != Source.Forecast)];
        return hour.Input.Meters.Count == 0 ? []
            : readings.Length == hour.Input.Readings.Count ? hour.Fits
            : (
                await SolveAsync(metering, hour.Input with { Readings = readings }, cancellation).ConfigureAwait(false)
            ).Fits;
    }

    private async Task<FusedHour> SolveAsync(FusionSession session, HourInput input, CancellationToken cancellation)
    {
        var model = new HourModel(plan.Grid, plan.Buses, input);
        FusionResult result = await session.FuseAsync(model.Factors, cancellation).ConfigureAwait(false);
        BusSplit[] buses =
        [
            .. plan.Buses.Select(bus =>
                result.Converged ? model.SplitOf(bus.Number, result) : BusSplit.Unknown(bus.Number)
            ),
        ];
        return new FusedHour(input, model, result, buses, result.Converged ? model.Fits(result) : []);
    }
}
