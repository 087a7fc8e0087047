namespace ActorSE.Estimation;

/// <summary>The readings of one moment.</summary>
/// <param name="Time">Its time as written, or null if it has none.</param>
/// <param name="Meters">The readings. Beside an error, only the statuses and taps among them count.</param>
/// <param name="Error">Why it cannot be estimated, such as a bad row, or null.</param>
public sealed record Snapshot(string? Time, IReadOnlyList<IMeter> Meters, InputException? Error = null);

/// <summary>Snapshots in order, which can be read from any one on.</summary>
public interface ISnapshotSource
{
    /// <summary>The time of each snapshot. It is empty where there is just one, without a time.</summary>
    IReadOnlyList<string> Times { get; }

    /// <summary>False if no snapshot has a status or a tap, which spares a reader from looking for them.</summary>
    bool MayHaveSettings { get; }

    /// <summary>Every snapshot from the one at <paramref name="first"/>.</summary>
    IEnumerable<Snapshot> Read(int first = 0);
}

/// <summary>Snapshots that are held in memory. Those without a time go by their numbers.</summary>
internal sealed class SnapshotList(IReadOnlyList<Snapshot> snapshots) : ISnapshotSource
{
    public IReadOnlyList<string> Times { get; } =
        snapshots is [{ Time: null }]
            ? []
            : [.. snapshots.Select((snapshot, number) => snapshot.Time ?? FormattableString.Invariant($"{number}"))];

    public bool MayHaveSettings => true;

    public IEnumerable<Snapshot> Read(int first = 0) => snapshots.Skip(first);
}
