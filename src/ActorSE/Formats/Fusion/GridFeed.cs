using ActorSE.Estimation;
using ActorSE.Power;

namespace ActorSE.Formats.Fusion;

/// <summary>
/// A measurement file by moment. If it is in order of time and is asked in order, only one snapshot is held at once.
/// </summary>
internal sealed class GridFeed : IDisposable
{
    private readonly Dictionary<string, Moment> momentOf = [];

    // For each moment, how many of the file's snapshots are still to come.
    private readonly Dictionary<DateTimeOffset, int> pending = [];
    private readonly Dictionary<DateTimeOffset, Snapshot> ready = [];
    private readonly IEnumerator<Snapshot> snapshots;

    public GridFeed(string path, Grid grid, TimeZoneInfo zone, List<string> warnings)
    {
        var series = MeasurementSeries.Open(path, new GridMeterFormat(grid));
        var moments = new Moments(series.Times, zone);
        if (series.Times.Count == 0 || !series.Times.All(moments.CanRead))
        {
            ThrowAtFirstBadTime(path, zone);
        }

        foreach (string label in series.Times)
        {
            Moment moment = moments.Of(label);
            momentOf[label] = moment;
            foreach (DateTimeOffset time in new[] { moment.Earlier, moment.Later }.Distinct())
            {
                pending[time] = pending.GetValueOrDefault(time) + 1;
            }
        }

        if (moments.Warning(path) is { } warning)
        {
            warnings.Add(warning);
        }

        snapshots = series.Read().GetEnumerator();
    }

    public IEnumerable<DateTimeOffset> Times => pending.Keys;

    /// <summary>The meters at a moment, which must be later than the last one asked for.</summary>
    public Snapshot At(DateTimeOffset time)
    {
        while (pending.GetValueOrDefault(time) > 0 && snapshots.MoveNext())
        {
            foreach ((DateTimeOffset moment, Snapshot part) in Parts(snapshots.Current))
            {
                pending[moment]--;
                if (moment >= time)
                {
                    ready[moment] = ready.GetValueOrDefault(moment) is { } other ? Join(other, part) : part;
                }
            }
        }

        return ready.Remove(time, out Snapshot? found) ? found : new Snapshot(null, [], null);
    }

    public void Dispose() => snapshots.Dispose();

    // The series no longer knows its lines, so the file is read again for an error that names one.
    private static void ThrowAtFirstBadTime(string path, TimeZoneInfo zone)
    {
        using var table = new TimedTable(path, zone, "time", "type", "bus", "value", "sigma");
        while (table.Cells.ReadAnyWidth())
        {
            table.Time();
        }
    }

    private static Snapshot Join(Snapshot one, Snapshot other)
    {
        if ((one.Error ?? other.Error) is { } error)
        {
            return new Snapshot(one.Time, [], error);
        }

        return one with
        {
            Meters = [.. one.Meters, .. other.Meters],
        };
    }

    // A time that comes twice holds two hours: the first half of the readings at each place belongs to the earlier.
    private IEnumerable<(DateTimeOffset Time, Snapshot Part)> Parts(Snapshot snapshot)
    {
        Moment moment = momentOf[snapshot.Time!];
        if (!moment.IsAmbiguous)
        {
            return [(moment.Earlier, snapshot)];
        }

        List<Measurement> earlier = [];
        List<Measurement> later = [];
        foreach (
            var place in snapshot.Meters.Cast<Measurement>().GroupBy(meter => (meter.Type, meter.Bus, meter.Branch))
        )
        {
            int half = (place.Count() + 1) / 2;
            earlier.AddRange(place.Take(half));
            later.AddRange(place.Skip(half));
        }

        Snapshot first = snapshot with { Meters = [.. earlier] };
        Snapshot second = snapshot with { Meters = [.. later] };
        return [(moment.Earlier, first), (moment.Later, second)];
    }
}
