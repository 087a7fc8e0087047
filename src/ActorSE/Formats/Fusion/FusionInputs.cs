using ActorSE.Fusion;
using ActorSE.Fusion.Forecasting;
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
        (this.config, warnings) = (config, [.. config.Grid.Warnings]);
        var tables = new BusSeriesCsv(config.Grid, config.Calendar.Zone, warnings);
        smartMeters = config.SmartMeterPath is { } read ? tables.ReadSmartMeters(read, config.SmartMeterSigma) : [];
        forecasts = config.ForecastPath is { } given ? tables.ReadForecasts(given) : [];
        BusSeries history = config.HistoryPath is { } past ? tables.ReadHistory(past) : [];
        feed = config.MeasurementPath is { } measured
            ? new GridFeed(measured, config.Grid, config.Calendar.Zone, warnings)
            : null;

        (Times, TimeSpan spacing) = LineUp();
        FusedBus[] buses = ChooseBuses([
            .. smartMeters.Keys.Concat(forecasts.Keys).Concat(history.Keys).Select(key => key.Bus),
            .. config.Buses,
        ]);
        if (history.Count > 0)
        {
            FitForecasts(history, cancellation);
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
    public IEnumerable<HourInput> Read() =>
        Times.Select(time =>
        {
            Snapshot? snapshot = feed?.At(time);
            return new HourInput(
                time,
                snapshot?.Meters ?? [],
                [.. At(time, Source.SmartMeter, smartMeters), .. At(time, Source.Forecast, forecasts)]
            )
            {
                Error = snapshot?.Error,
            };
        });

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

    private (DateTimeOffset[] Times, TimeSpan Spacing) LineUp()
    {
        bool IsWanted(DateTimeOffset time) => !(time < config.From || time > config.To);
        HashSet<DateTimeOffset> TimesOf(BusSeries series) =>
            [.. series.Values.SelectMany(values => values.Keys).Where(IsWanted)];
        (string? Path, HashSet<DateTimeOffset> Times)[] files =
        [
            (config.MeasurementPath, [.. feed?.Times.Where(IsWanted) ?? []]),
            (config.SmartMeterPath, TimesOf(smartMeters)),
            (config.ForecastPath, TimesOf(forecasts)),
        ];
        files = Array.FindAll(files, file => file.Path is not null);
        DateTimeOffset[] given = [.. files.SelectMany(file => file.Times).Distinct().Order()];
        if (given.Length == 0 && (config.HistoryPath is null || config.From is null || config.To is null))
        {
            throw config.Error(
                "there is nothing to fuse, since no reading or forecast falls in the period. Check from and to; with history alone, give both."
            );
        }

        if (Timeline.NearMiss([.. files.Select(file => file.Times)]) is (DateTimeOffset early, DateTimeOffset late))
        {
            string Whose(DateTimeOffset time) =>
                $"{Array.Find(files, file => file.Times.Contains(time)).Path} has the time {Moments.Write(time, config.Calendar.Zone)}";
            throw config.Error(
                $"{Whose(early)}, and {Whose(late)}. Sources are joined on equal times, so round them to the same."
            );
        }

        warnings.AddRange(
            files
                .Where(file =>
                    files.Length > 1
                    && !files.Any(other => other.Times != file.Times && other.Times.Overlaps(file.Times))
                )
                .Select(file =>
                    $"No time in {file.Path} is also in another file. Sources are joined on equal times: check the dates, offsets and time_zone."
                )
        );
        return Timeline.Fill(given, config.From, config.To)
            ?? throw config.Error(
                $"the period from {Moments.Write(config.From ?? given[0], config.Calendar.Zone)} to {Moments.Write(config.To ?? given[^1], config.Calendar.Zone)} is nearly all gaps. "
                    + "Look for a mistyped date, or narrow it with from and to."
            );
    }

    private FusedBus[] ChooseBuses(HashSet<int> named)
    {
        HashSet<int> generating = FusedBus.Generating(config.Grid);
        bool HasReadings(int bus) =>
            new[] { smartMeters, forecasts }.Any(series =>
                series.GetValueOrDefault((bus, Quantity.Generation))?.Count > 0
            );
        int[] numbers = [.. config.Grid.Buses.Select(bus => bus.Number).Where(named.Contains)];
        if (
            numbers.Where(bus => generating.Contains(bus) && !HasReadings(bus)).ToArray() is [_, ..] masked
            && feed is not null
        )
        {
            warnings.Add(
                $"Bus {Spelling.List(masked)} has a generator, so the grid's meters cannot check demand or solar there. Give its output in a column generation_mw."
            );
        }

        return [.. numbers.Select(bus => new FusedBus(bus, generating.Contains(bus) || HasReadings(bus)))];
    }

    // A forecast that the user gives wins over a fitted one.
    private void FitForecasts(BusSeries history, CancellationToken cancellation)
    {
        ILookup<Quantity, int> buses = history
            .Where(series => series.Value.Count > 0)
            .ToLookup(series => series.Key.Quantity, series => series.Key.Bus);
        Weather weather = WeatherCsv.Read(
            config.WeatherPath!,
            config.Calendar,
            buses.Contains(Quantity.Demand),
            buses.Contains(Quantity.Solar),
            warnings
        );
        var forecaster = new Forecaster(weather, Times);
        bool IsFused(DateTimeOffset time) => time >= Times[0] && time <= Times[^1];
        if (history.Values.Any(values => values.Keys.Any(IsFused)))
        {
            warnings.Add(
                $"The part of {config.HistoryPath} that lies in the fused period is not fitted, since those readings would count twice."
            );
        }

        if (!config.HasZone && buses.Contains(Quantity.Demand))
        {
            warnings.Add(
                "There is no time_zone, so demand is taken to follow the clock of UTC. Give the grid's own, such as Europe/Berlin."
            );
        }

        foreach (IGrouping<Quantity, int> group in buses)
        {
            TimeSeries[] past =
            [
                .. group.Select(bus => new TimeSeries(
                    history[(bus, group.Key)]
                        .Where(sample => !IsFused(sample.Key))
                        .Select(sample => (sample.Key, sample.Value.Value))
                )),
            ];
            Adopt(
                group.Key,
                [
                    .. group.Zip(
                        group.Key == Quantity.Demand
                            ? forecaster.Demand(past, cancellation)
                            : forecaster.Solar(past, cancellation)
                    ),
                ]
            );
        }
    }

    private void Adopt(Quantity quantity, (int Bus, Uncertain[]? Forecast)[] fitted)
    {
        SortedSet<DateTimeOffset> without = [];
        foreach ((int bus, Uncertain[]? forecast) in fitted)
        {
            Dictionary<DateTimeOffset, Uncertain> values = forecasts.GetValueOrDefault((bus, quantity))
                ?? (forecasts[(bus, quantity)] = []);
            foreach (
                (DateTimeOffset time, Uncertain value) in Times
                    .Zip(forecast ?? [])
                    .Where(target => !values.ContainsKey(target.First))
            )
            {
                _ = value.IsKnown ? values.TryAdd(time, value) : without.Add(time);
            }
        }

        string name = Channel.NameOf(quantity);
        if (fitted.Where(one => one.Forecast is null).Select(one => one.Bus).ToArray() is [_, ..] unfitted)
        {
            warnings.Add(
                $"No {name} is forecast at bus {Spelling.List(unfitted)}: it takes {Forecaster.DaysNeeded} days that have both history and weather, outside the fused period."
            );
        }

        if (without.Count > 0)
        {
            warnings.Add(
                $"At {without.Count} of {Times.Length} times, first {Moments.Write(without.Min, config.Calendar.Zone)}, some {name} is not forecast: "
                    + $"{config.WeatherPath} has a gap there, or the history has no such hour."
            );
        }
    }
}
