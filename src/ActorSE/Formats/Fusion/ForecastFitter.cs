using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Inference;

namespace ActorSE.Formats.Fusion;

/// <summary>Forecasts the times of a fusion from a configuration's history and weather.</summary>
/// <param name="config">Names the files.</param>
/// <param name="times">The moments to fuse, in order.</param>
/// <param name="warnings">Receives what the user should know.</param>
internal sealed class ForecastFitter(FusionConfig config, DateTimeOffset[] times, List<string> warnings)
{
    /// <summary>Adds fitted forecasts to the user's own, which win where there are both.</summary>
    public void AddForecasts(BusSeries history, BusSeries forecasts, CancellationToken cancellation)
    {
        ILookup<Quantity, int> buses = history
            .Where(series => series.Value.Count > 0)
            .ToLookup(series => series.Key.Quantity, series => series.Key.Bus);
        Weather weather = WeatherCsv.Read(
            config.WeatherPath!,
            config.Calendar,
            needsTemperature: buses.Contains(Quantity.Demand),
            needsIrradiance: buses.Contains(Quantity.Solar),
            warnings
        );
        var forecaster = new Forecaster(weather, times);
        WarnOfInputs(history, hasDemand: buses.Contains(Quantity.Demand));

        foreach (IGrouping<Quantity, int> group in buses)
        {
            Quantity quantity = group.Key;
            TimeSeries[] past = [.. group.Select(bus => OutsideFusedPeriod(history[(bus, quantity)]))];
            IEnumerable<Uncertain[]?> fitted =
                quantity == Quantity.Demand
                    ? forecaster.Demand(past, cancellation)
                    : forecaster.Solar(past, cancellation);
            Merge(quantity, group.Zip(fitted), forecasts);
        }
    }

    private bool IsFused(DateTimeOffset time) => time >= times[0] && time <= times[^1];

    private TimeSeries OutsideFusedPeriod(Dictionary<DateTimeOffset, Uncertain> readings) =>
        new(readings.Where(reading => !IsFused(reading.Key)).Select(reading => (reading.Key, reading.Value.Value)));

    private void WarnOfInputs(BusSeries history, bool hasDemand)
    {
        if (history.Values.Any(values => values.Keys.Any(IsFused)))
        {
            warnings.Add(
                $"The part of {config.HistoryPath} that lies in the fused period is not fitted, "
                    + "since those readings would count twice."
            );
        }

        if (!config.HasZone && hasDemand)
        {
            warnings.Add(
                "There is no time_zone, so demand is taken to follow the clock of UTC. "
                    + "Give the grid's own, such as Europe/Berlin."
            );
        }
    }

    private void Merge(Quantity quantity, IEnumerable<(int Bus, Uncertain[]? Forecast)> fitted, BusSeries forecasts)
    {
        List<int> unfitted = [];
        SortedSet<DateTimeOffset> gaps = [];
        foreach ((int bus, Uncertain[]? forecast) in fitted)
        {
            Dictionary<DateTimeOffset, Uncertain> values = forecasts.GetOrAdd(bus, quantity);
            if (forecast is null)
            {
                unfitted.Add(bus);
                continue;
            }

            foreach ((DateTimeOffset time, Uncertain value) in times.Zip(forecast))
            {
                if (value.IsKnown)
                {
                    values.TryAdd(time, value);
                }
                else if (!values.ContainsKey(time))
                {
                    gaps.Add(time);
                }
            }
        }

        WarnOfMissing(Channel.NameOf(quantity), unfitted, gaps);
    }

    private void WarnOfMissing(string name, List<int> unfitted, SortedSet<DateTimeOffset> gaps)
    {
        if (unfitted.Count > 0)
        {
            warnings.Add(
                $"No {name} is forecast at bus {Spelling.List(unfitted)}: it takes {Forecaster.DaysNeeded} days "
                    + "that have both history and weather, outside the fused period."
            );
        }

        if (gaps.Count > 0)
        {
            string first = Moments.Write(gaps.Min, config.Calendar.Zone);
            warnings.Add(
                $"At {gaps.Count} of {times.Length} times, first {first}, some {name} is not forecast: "
                    + $"{config.WeatherPath} has a gap there, or the history has no such hour."
            );
        }
    }
}
