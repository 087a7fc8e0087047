using ActorSE.Power;

namespace ActorSE.Formats.Fusion;

/// <summary>A measurement file by moment. If it is in order of time and is asked in order, only one snapshot is held at once.</summary>
internal sealed class GridFeed : IDisposable
{
    private readonly Dictionary<string, Moment> momentOf = [];

    // For each moment, how many of the file's snapshots are still to come.
    private readonly Dictionary<DateTimeOffset, int> pending = [];
    private readonly Dictionary<DateTimeOffset, Snapshot> ready = [];
    private readonly IEnumerator<Snapshot> snapshots;

    public GridFeed(string path, Grid grid, TimeZoneInfo zone, List<string> warnings)
    {
        var series = MeasurementSeries.Open(path, grid);
        var moments = new Moments(series.Times, zone);
        if (series.Times.Count == 0 || !series.Times.All(moments.CanRead))
        {
            // The series no longer knows the lines. This reader does, and stops at the fault.
            using var table = new TimedTable(path, zone, "time", "type", "bus", "value", "sigma");
            while (table.Cells.ReadAnyWidth())
            {
                _ = table.Time();
            }
        }

        foreach (string label in series.Times)
        {
            Moment moment = momentOf[label] = moments.Of(label);
            foreach (DateTimeOffset time in new[] { moment.Earlier, moment.Later }.Distinct())
            {
                pending[time] = pending.GetValueOrDefault(time) + 1;
            }
        }

        warnings.AddRange(moments.Warning(path) is { } warning ? [warning] : []);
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

    private static Snapshot Join(Snapshot one, Snapshot other) =>
        (one.Error ?? other.Error) is { } error
            ? new Snapshot(one.Time, [], error)
            : one with
            {
                Meters = [.. one.Meters, .. other.Meters],
            };

    // A time that comes twice holds two hours: the first half of the readings at each place belongs to the earlier.
    private IEnumerable<(DateTimeOffset Time, Snapshot Part)> Parts(Snapshot snapshot)
    {
        Moment moment = momentOf[snapshot.Time!];
        if (!moment.IsAmbiguous)
        {
            return [(moment.Earlier, snapshot)];
        }

        Measurement[][] places =
        [
            .. snapshot.Meters.GroupBy(meter => (meter.Type, meter.Bus, meter.Branch)).Select(place => place.ToArray()),
        ];
        return
        [
            (
                moment.Earlier,
                snapshot with
                {
                    Meters = [.. places.SelectMany(place => place[..((place.Length + 1) / 2)])],
                }
            ),
            (
                moment.Later,
                snapshot with
                {
                    Meters = [.. places.SelectMany(place => place[((place.Length + 1) / 2)..])],
                }
            ),
        ];
    }
}
