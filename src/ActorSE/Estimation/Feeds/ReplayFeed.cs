namespace ActorSE.Estimation;

/// <summary>
/// Replays an area's recorded snapshots, again and again. A snapshot that it lacks or cannot use has no meters.
/// </summary>
public sealed class ReplayFeed : MeterFeed, IDisposable
{
    // The position after a failure, from which the next try reads the source anew.
    private const int Nowhere = -2;

    private readonly ISnapshotSource source;
    private readonly Dictionary<string, int> indexOfTime = [];
    private readonly SettingHistory history;
    private IEnumerator<Snapshot> cursor;
    private int position;

    /// <summary>Reads the first snapshot, and the statuses and taps of all.</summary>
    /// <param name="model">The network, its areas and its settings.</param>
    /// <param name="area">The number of the area whose meters these are.</param>
    /// <param name="source">The snapshots, such as a <c>MeasurementSeries</c>.</param>
    /// <exception cref="InputException">
    /// The source cannot be read, or its first snapshot has a meter of another area.
    /// </exception>
    public ReplayFeed(NetworkModel model, int area, ISnapshotSource source)
        : base(model, area)
    {
        ArgumentNullException.ThrowIfNull(source);
        this.source = source;
        foreach ((int index, string time) in source.Times.Index())
        {
            indexOfTime.TryAdd(time, index);
        }

        history = new SettingHistory(
            source.MayHaveSettings ? source.Read().Select(snapshot => model.SettingsIn(snapshot.Meters)) : []
        );
        cursor = source.Read().GetEnumerator();
        cursor.MoveNext();
        RequireOwn(cursor.Current.Meters);
    }

    /// <summary>Told of each snapshot that is passed over, and why.</summary>
    public Action<string>? OnWarning { get; init; }

    /// <inheritdoc/>
    public void Dispose() => cursor.Dispose();

    internal override string? LabelOf(long snapshot) =>
        source.Times.Count == 0 ? null : source.Times[(int)(snapshot % source.Times.Count)];

    internal override FeedSnapshot Take(long snapshot, string? label)
    {
        if (source.Times.Count == 0)
        {
            return new FeedSnapshot(cursor.Current.Meters, history.At(0, snapshot));
        }

        // A time can come twice, as when the clocks go back, so the number of the snapshot is tried first.
        int index = (int)(snapshot % source.Times.Count);
        if (label is not null && label != source.Times[index] && !indexOfTime.TryGetValue(label, out index))
        {
            return new FeedSnapshot(PassOver(label, "the file has no such time."), []);
        }

        return new FeedSnapshot(MetersAt(index, label), history.At(index, snapshot));
    }

    private IReadOnlyList<IMeter> MetersAt(int index, string? label)
    {
        try
        {
            Seek(index);
            RequireOwn(cursor.Current.Meters);
            return cursor.Current.Error is { } error ? PassOver(label, error.Message) : cursor.Current.Meters;
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            return PassOver(label, error.Message);
        }
    }

    private IMeter[] PassOver(string? label, string reason)
    {
        OnWarning?.Invoke($"This area has no readings for snapshot {label}: {reason}");
        return [];
    }

    private void Seek(int index)
    {
        if (index == position)
        {
            return;
        }

        if (index != position + 1)
        {
            cursor.Dispose();
            cursor = source.Read(index).GetEnumerator();
        }

        position = Nowhere;
        position = cursor.MoveNext() ? index : throw new InputException("the file ends too soon.");
    }
}
