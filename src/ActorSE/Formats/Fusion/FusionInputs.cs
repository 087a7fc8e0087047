using ActorSE.Estimation;
using ActorSE.Fusion;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Formats.Fusion;

/// <summary>The files of a configuration, read and lined up hour by hour, with the forecasts fitted.</summary>
internal sealed class FusionInputs : IDisposable
{
    private readonly FusionConfig config;
    private readonly List<string> warnings;
    private readonly GridFeed? feed;
    private readonly BusSeries smartMeters;
    private readonly BusSeries forecasts;

    public FusionInputs(FusionConfig config, CancellationToken cancellation)
    {
        this.config = config;
        warnings = [.. config.Grid.Warnings];
        var tables = new BusSeriesCsv(config.Grid, config.Calendar.Zone, warnings);
        smartMeters = config.SmartMeterPath is { } read ? tables.ReadSmartMeters(read, config.SmartMeterSigma) : [];
        forecasts = config.ForecastPath is { } given ? tables.ReadForecasts(given) : [];
        BusSeries history = config.HistoryPath is { } past ? tables.ReadHistory(past) : [];
        feed = config.MeasurementPath is { } measured
            ? new GridFeed(measured, config.Grid, config.Calendar.Zone, warnings)
            : null;

        (Times, TimeSpan spacing) = LineUp();
        IEnumerable<int> busesInFiles = smartMeters
            .Keys.Concat(forecasts.Keys)
            .Concat(history.Keys)
            .Select(key => key.Bus);
        FusedBus[] buses = ChooseBuses([.. busesInFiles, .. config.Buses]);
        if (history.Count > 0)
        {
            new ForecastFitter(config, Times, warnings).AddForecasts(history, forecasts, cancellation);
        }

        EstimatorOptions options = config.Settings.For(config.Grid);
        Plan = new SeriesPlan(config.Grid, buses)
        {
            Options = FusionOptions.Like(options),
            Spacing = spacing,
            FalseAlarmsPerDay = config.FalseAlarmsPerDay,
            RemovesOutliers = options.BadData,
        };
    }

    public SeriesPlan Plan { get; }

    /// <summary>The moments to fuse, in order.</summary>
    public DateTimeOffset[] Times { get; }

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Every hour, once.</summary>
    public IEnumerable<HourInput> Read() => Times.Select(ReadHour);

    public void Dispose() => feed?.Dispose();

    private static IEnumerable<BusReading> At(DateTimeOffset time, Source source, BusSeries series)
    {
        foreach (((int bus, Quantity quantity), Dictionary<DateTimeOffset, Uncertain> values) in series)
        {
            if (values.TryGetValue(time, out Uncertain reading))
            {
                yield return new BusReading(source, bus, quantity, reading.Value, reading.Deviation);
            }
        }
    }

    private HourInput ReadHour(DateTimeOffset time)
    {
        Snapshot? snapshot = feed?.At(time);
        BusReading[] readings = [.. At(time, Source.SmartMeter, smartMeters), .. At(time, Source.Forecast, forecasts)];
        Measurement[] meters = snapshot is { Error: null } ? [.. snapshot.Meters.Cast<Measurement>()] : [];
        return new HourInput(time, meters, readings) { Error = snapshot?.Error };
    }

    /// <summary>The times to fuse, which are those of all files with the gaps filled, and their spacing.</summary>
    private (DateTimeOffset[] Times, TimeSpan Spacing) LineUp()
    {
        FileTimes[] files = [.. TimesByFile()];
        DateTimeOffset[] given = [.. files.SelectMany(file => file.Times).Distinct().Order()];
        bool canForecastPeriod = config.HistoryPath is not null && config.From is not null && config.To is not null;
        if (given.Length == 0 && !canForecastPeriod)
        {
            throw config.Error(
                "there is nothing to fuse, since no reading or forecast falls in the period. "
                    + "Check from and to; with history alone, give both."
            );
        }

        RefuseNearMiss(files);
        WarnOfDisjointFiles(files);
        return Timeline.Fill(given, config.From, config.To)
            ?? throw config.Error(
                $"the period from {Write(config.From ?? given[0])} to {Write(config.To ?? given[^1])} "
                    + "is nearly all gaps. Look for a mistyped date, or narrow it with from and to."
            );
    }

    private IEnumerable<FileTimes> TimesByFile()
    {
        bool IsInPeriod(DateTimeOffset time) => !(time < config.From || time > config.To);
        HashSet<DateTimeOffset> TimesOf(BusSeries series) =>
            [.. series.Values.SelectMany(values => values.Keys).Where(IsInPeriod)];

        if (feed is not null)
        {
            yield return new FileTimes(config.MeasurementPath!, [.. feed.Times.Where(IsInPeriod)]);
        }

        if (config.SmartMeterPath is not null)
        {
            yield return new FileTimes(config.SmartMeterPath, TimesOf(smartMeters));
        }

        if (config.ForecastPath is not null)
        {
            yield return new FileTimes(config.ForecastPath, TimesOf(forecasts));
        }
    }

    private void RefuseNearMiss(FileTimes[] files)
    {
        string Whose(DateTimeOffset time) =>
            $"{files.First(file => file.Times.Contains(time)).Path} has the time {Write(time)}";

        if (Timeline.NearMiss([.. files.Select(file => file.Times)]) is (DateTimeOffset early, DateTimeOffset late))
        {
            throw config.Error(
                $"{Whose(early)}, and {Whose(late)}. Sources are joined on equal times, so round them to the same."
            );
        }
    }

    private void WarnOfDisjointFiles(FileTimes[] files)
    {
        foreach (FileTimes file in files)
        {
            bool sharesTime = files.Any(other => other != file && other.Times.Overlaps(file.Times));
            if (files.Length > 1 && !sharesTime)
            {
                warnings.Add(
                    $"No time in {file.Path} is also in another file. "
                        + "Sources are joined on equal times: check the dates, offsets and time_zone."
                );
            }
        }
    }

    private FusedBus[] ChooseBuses(HashSet<int> named)
    {
        HashSet<int> generating = FusedBus.Generating(config.Grid);
        int[] numbers = [.. config.Grid.Buses.Select(bus => bus.Number).Where(named.Contains)];
        int[] masked = [.. numbers.Where(bus => generating.Contains(bus) && !HasGenerationReadings(bus))];
        if (masked.Length > 0 && feed is not null)
        {
            warnings.Add(
                $"Bus {Spelling.List(masked)} has a generator, "
                    + "so the grid's meters cannot check demand or solar there. "
                    + "Give its output in a column generation_mw."
            );
        }

        return [.. numbers.Select(bus => new FusedBus(bus, generating.Contains(bus) || HasGenerationReadings(bus)))];
    }

    private bool HasGenerationReadings(int bus) =>
        smartMeters.GetValueOrDefault((bus, Quantity.Generation))?.Count > 0
        || forecasts.GetValueOrDefault((bus, Quantity.Generation))?.Count > 0;

    private string Write(DateTimeOffset time) => Moments.Write(time, config.Calendar.Zone);

    /// <summary>The times that one file has within the period.</summary>
    private sealed record FileTimes(string Path, HashSet<DateTimeOffset> Times);
}
