using ActorSE.Estimation;
using ActorSE.Formats.Text;

namespace ActorSE.Formats;

/// <summary>A file of meters as snapshots in the order in which they first appear, read one at a time.</summary>
public sealed class MeasurementSeries : ISnapshotSource
{
    // A file sorted by meter is read in several passes, each of which holds about this many rows.
    private const int RowsPerPass = 500_000;

    private readonly TextFile file;
    private readonly MeterFormat format;
    private readonly TimeIndex index;

    /// <exception cref="InputException">The file as a whole cannot be read.</exception>
    internal MeasurementSeries(TextFile file, MeterFormat format)
    {
        this.file = file;
        this.format = format;
        using CsvTable table = OpenTable();
        index = new TimeIndex(file, table, format);
        Warnings =
        [
            .. table.Lookalikes([("time", ["time", "date", "snapshot"]), .. format.OptionalColumns]),
            .. index.Warnings,
        ];
    }

    /// <inheritdoc/>
    public IReadOnlyList<string> Times => index.Times;

    /// <inheritdoc/>
    public bool MayHaveSettings => index.MayHaveSettings;

    /// <summary>What the file holds that is not read, or is open to doubt.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Opens a file of meters for a network of any kind.</summary>
    /// <exception cref="InputException">The file as a whole cannot be read.</exception>
    public static MeasurementSeries Open(string path, NetworkModel model) => Open(path, MeterFormat.Of(model));

    /// <summary>The meters of a file that must hold just one snapshot, with at least one meter.</summary>
    /// <exception cref="InputException">It does not, or a meter does not fit the network.</exception>
    public IReadOnlyList<IMeter> ReadOnlySnapshot()
    {
        if (Times.Count > 1)
        {
            throw file.Error(
                null,
                $"it holds {Times.Count} snapshots, and one is needed here. Keep the rows of one time."
            );
        }

        List<IMeter> meters = ReadWhole();
        return meters.Count > 0
            ? meters
            : throw file.Error(null, "there are no measurements below the header. Add a row for each meter.");
    }

    /// <summary>
    /// Every snapshot from the one at <paramref name="first"/>. In a series, a bad row spoils only its own snapshot.
    /// </summary>
    /// <exception cref="InputException">
    /// The file has no times and a bad row, or has changed since it was opened.
    /// </exception>
    public IEnumerable<Snapshot> Read(int first = 0)
    {
        if (Times.Count == 0)
        {
            yield return new Snapshot(null, ReadWhole());
        }

        while (first < Times.Count)
        {
            int end = index.IsInOrder ? Times.Count : EndOfPass(first);
            foreach (Snapshot snapshot in ReadPass(first, end))
            {
                yield return snapshot;
            }

            first = end;
        }
    }

    internal static MeasurementSeries Open(string path, MeterFormat format) =>
        new(TextFile.Open(path, Limits.TableBytes), format);

    private CsvTable OpenTable() => CsvTable.Open(file, format.RequiredColumns);

    private int EndOfPass(int first)
    {
        int end = first;
        for (long rows = 0; end < Times.Count && rows < RowsPerPass; end++)
        {
            rows += index.RowCounts[end];
        }

        return end;
    }

    private List<IMeter> ReadWhole()
    {
        using CsvTable table = OpenTable();
        Func<int, IMeter> readRow = format.RowsOf(table).BeginSnapshot();
        List<IMeter> meters = [];
        while (table.Read())
        {
            meters.Add(readRow(meters.Count + 1));
        }

        return meters;
    }

    private IEnumerable<Snapshot> ReadPass(int next, int end)
    {
        using CsvTable table = OpenTable();
        IMeterRows rows = format.RowsOf(table);
        int timeColumn = table.Column("time");
        int typeColumn = table.Column("type");
        Dictionary<int, Draft> drafts = [];
        while (next < end)
        {
            if (!table.ReadAnyWidth() || index.SnapshotOf(table, timeColumn) is not { } snapshot)
            {
                throw file.Error(null, "the file changed while it was being read. Run again once it is complete.");
            }

            if (snapshot >= next && snapshot < end)
            {
                if (!drafts.TryGetValue(snapshot, out Draft? draft))
                {
                    draft = new Draft(rows);
                    drafts[snapshot] = draft;
                }

                draft.Add(table, MayHaveSettings && format.IsSetting(table.Cell(typeColumn)));
            }

            while (drafts.TryGetValue(next, out Draft? done) && done.RowCount == index.RowCounts[next])
            {
                yield return done.ToSnapshot(Times[next]);
                drafts.Remove(next++);
            }
        }
    }

    /// <summary>The rows of one snapshot so far.</summary>
    private sealed class Draft(IMeterRows rows)
    {
        private readonly Func<int, IMeter> readRow = rows.BeginSnapshot();
        private readonly List<IMeter> meters = [];

        // They hold for later snapshots too, so they are kept even if a bad row spoils this one.
        private readonly List<IMeter> settings = [];
        private InputException? error;

        public int RowCount { get; private set; }

        public void Add(CsvTable table, bool isSetting)
        {
            RowCount++;

            // A row with nothing but its time stands for a snapshot in which nothing came.
            if (rows.IsBlank || (error is not null && !isSetting))
            {
                return;
            }

            try
            {
                table.CheckWidth();
                IMeter meter = readRow(meters.Count + 1);
                meters.Add(meter);
                if (isSetting)
                {
                    settings.Add(meter);
                }
            }
            catch (InputException fault)
            {
                error ??= fault;
            }
        }

        public Snapshot ToSnapshot(string time) => new(time, error is null ? meters : settings, error);
    }
}
