using ActorSE.Power;
using ActorSE.Power.Centres;

namespace ActorSE.Formats;

/// <summary>Replays an area's measurement file, again and again. A snapshot that it lacks or cannot use has no meters.</summary>
internal sealed class ReplayFeed : IMeterFeed, IDisposable
{
    private readonly MeasurementSeries series;
    private readonly Action<IReadOnlyList<Measurement>> checkOwnership;
    private readonly Action<string> warn;
    private readonly Dictionary<string, int> indexOfTime;
    private IEnumerator<Snapshot> cursor;
    private int position;

    /// <param name="series">The file.</param>
    /// <param name="checkOwnership">Throws an <see cref="InputException"/> for meters of another area.</param>
    /// <param name="warn">Told of each snapshot that is passed over.</param>
    public ReplayFeed(MeasurementSeries series, Action<IReadOnlyList<Measurement>> checkOwnership, Action<string> warn)
    {
        (this.series, this.checkOwnership, this.warn) = (series, checkOwnership, warn);
        indexOfTime = series.Times.Index().ToDictionary(time => time.Item, time => time.Index);
        cursor = series.Read().GetEnumerator();
        cursor.MoveNext();
        checkOwnership(cursor.Current.Meters);
    }

    public string? LabelOf(long snapshot) =>
        series.Times.Count == 0 ? null : series.Times[(int)(snapshot % series.Times.Count)];

    public IReadOnlyList<Measurement> Take(long snapshot, string? label)
    {
        if (series.Times.Count == 0)
        {
            return cursor.Current.Meters;
        }

        try
        {
            Seek(
                indexOfTime.TryGetValue(label ?? LabelOf(snapshot)!, out int index)
                    ? index
                    : throw new InputException("the file has no such time.")
            );
            checkOwnership(cursor.Current.Meters);
            return cursor.Current.Error is { } error ? throw error : cursor.Current.Meters;
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            warn($"This area has no readings for snapshot {label}: {error.Message}");
            return [];
        }
    }

    public void Dispose() => cursor.Dispose();

    private void Seek(int index)
    {
        if (index != position && index != position + 1)
        {
            cursor.Dispose();
            (cursor, position) = (series.Read(index).GetEnumerator(), index - 1);
        }

        if (index != position)
        {
            // A failure leaves the position nowhere, so that the next try opens the file again.
            position = -2;
            position = cursor.MoveNext() ? index : throw new InputException("the file ends too soon.");
        }
    }
}
