using ActorSE.Inference;

namespace ActorSE.Fusion.Forecasting;

/// <summary>Forecasts many histories at once. Those with the same gaps share most of the work.</summary>
internal sealed class Forecaster(Weather weather, IReadOnlyList<DateTimeOffset> targets)
{
    /// <summary>Each day of the week twice, so that one can be held out.</summary>
    public const int DaysNeeded = 14;

    // A forecast is never taken to be surer than this share of its history's peak, or than a watt.
    private const double SmallestShare = 1e-3;
    private const double SmallestDeviation = 1e-6;

    // Histories in one piece of work.
    private const int Batch = 128;

    private static readonly IEqualityComparer<DateTimeOffset[]> SameTimes = EqualityComparer<DateTimeOffset[]>.Create(
        (one, other) => one.AsSpan().SequenceEqual(other),
        times => times.Aggregate(0, HashCode.Combine)
    );

    /// <summary>For each history its forecast at each target, or null if too few of its days have weather.</summary>
    public Uncertain[]?[] Demand(IReadOnlyList<TimeSeries> histories, CancellationToken cancellation = default) =>
        Forecast(histories, DemandModel.Covers, times => new DemandModel(weather, times), cancellation);

    /// <inheritdoc cref="Demand"/>
    public Uncertain[]?[] Solar(IReadOnlyList<TimeSeries> histories, CancellationToken cancellation = default) =>
        Forecast(histories, SolarModel.Covers, times => new SolarModel(weather, times), cancellation);

    private static Uncertain[] WithDeviationFloor(Uncertain[] forecasts, double[] history)
    {
        double floor = Math.Max(SmallestShare * history.Max(Math.Abs), SmallestDeviation);
        return Array.ConvertAll(forecasts, one => new Uncertain(one.Value, Math.Max(one.Deviation, floor)));
    }

    private Uncertain[]?[] Forecast(
        IReadOnlyList<TimeSeries> histories,
        Func<Weather, DateTimeOffset, bool> covers,
        Func<DateTimeOffset[], IForecastModel> prepare,
        CancellationToken cancellation
    )
    {
        var forecasts = new Uncertain[]?[histories.Count];

        // The histories of a batch have the same times, and so share one model.
        void ForecastBatch(int[] batch)
        {
            DateTimeOffset[] all = histories[batch[0]].Times;
            int[] usable = [.. Enumerable.Range(0, all.Length).Where(sample => covers(weather, all[sample]))];
            DateTimeOffset[] times = Array.ConvertAll(usable, sample => all[sample]);
            int days = PenalisedRegression.DayRanks(times).LastOrDefault() + 1;
            if (days < DaysNeeded)
            {
                return;
            }

            IForecastModel model = prepare(times);
            foreach (int index in batch)
            {
                double[] values = Array.ConvertAll(usable, sample => histories[index].Values[sample]);
                forecasts[index] = WithDeviationFloor(model.Forecast(values, targets), values);
            }
        }

        IEnumerable<int[]> batches = Enumerable
            .Range(0, histories.Count)
            .GroupBy(index => histories[index].Times, SameTimes)
            .SelectMany(alike => alike.Chunk(Batch));
        var parallel = new ParallelOptions
        {
            CancellationToken = cancellation,
            MaxDegreeOfParallelism = Environment.ProcessorCount,
        };
        Parallel.ForEach(batches, parallel, ForecastBatch);
        return forecasts;
    }
}
