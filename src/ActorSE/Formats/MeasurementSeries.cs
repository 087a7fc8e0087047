using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Formats;

/// <summary>The meters at one time, or why they cannot be used.</summary>
internal sealed record Snapshot(string? Time, IReadOnlyList<Measurement> Meters, InputException? Error);

/// <summary>A measurement file as snapshots in the order in which they first appear, read one at a time.</summary>
internal sealed class MeasurementSeries
{
    // A file sorted by meter is read in several passes, each of which holds about this many rows.
    private const int RowsPerPass = 500_000;

    private readonly TextFile file;
    private readonly Grid grid;
    private readonly Dictionary<string, int> indexOfText = [];
    private readonly List<string> times = [];
    private readonly List<int> rowCounts = [];
    private readonly bool isInOrder = true;

    /// <exception cref="InputException">The file as a whole cannot be read.</exception>
    public MeasurementSeries(TextFile file, Grid grid)
    {
        (this.file, this.grid) = (file, grid);
        using CsvTable table = MeasurementRows.Open(file);
        int column = table.Column("time");
        OrderedDictionary<string, int> counts = [];
        int? firstWithout = null;
        int runs = 0;
        for (string? last = null; column >= 0 && table.ReadAnyWidth(); )
        {
            string text = TimeOf(table, column);
            firstWithout ??= text.Length == 0 ? table.Line : null;
            (counts[text], runs, last) = (counts.GetValueOrDefault(text) + 1, runs + (text == last ? 0 : 1), text);
        }

        if (firstWithout is not null && counts.Count > 1)
        {
            throw file.Error(firstWithout, "time is empty here, but not in other rows. Give every row its time.");
        }

        var labels = new TimeLabels([.. counts.Keys]);
        Dictionary<string, int> indexOfLabel = [];
        foreach ((string text, int count) in counts.Where(entry => entry.Key.Length > 0))
        {
            if (indexOfLabel.TryAdd(labels.Of(text), times.Count))
            {
                times.Add(labels.Of(text));
                rowCounts.Add(0);
            }

            rowCounts[indexOfText[text] = indexOfLabel[labels.Of(text)]] += count;
        }

        isInOrder = runs == times.Count;
        Warnings =
        [
            .. table.Lookalikes(
                ("time", ["time", "date", "snapshot"]),
                ("to_bus", ["to", "tobus", "to_", "far"]),
                ("branch", ["branch", "line", "link"]),
                ("unit", ["unit"])
            ),
            .. labels.Doubtful is { } date
                ?
                [
                    $"{file.Name} does not show whether day or month comes first in {Spelling.Quote(date)}, so its times are kept as written. Write them as 2026-02-01 to be clear.",
                ]
                : Array.Empty<string>(),
        ];
    }

    /// <summary>The time of each snapshot. It is empty for a file without times, which is one snapshot.</summary>
    public IReadOnlyList<string> Times => times;

    public IReadOnlyList<string> Warnings { get; }

    public static MeasurementSeries Open(string path, Grid grid) => new(TextFile.Open(path, Limits.TableBytes), grid);

    /// <summary>The meters of a file that must hold just one snapshot, with at least one meter.</summary>
    public IReadOnlyList<Measurement> Single() =>
        times.Count > 1
            ? throw file.Error(
                null,
                $"it holds {times.Count} snapshots, and one is needed here. Keep the rows of one time."
            )
        : ReadWhole() is [_, ..] meters ? meters
        : throw file.Error(null, "there are no measurements below the header. Add a row for each meter.");

    private List<Measurement> ReadWhole()
    {
        using CsvTable table = MeasurementRows.Open(file);
        var rows = new MeasurementRows(table, grid);
        List<Measurement> meters = [];
        ExactMeters exact = [];
        while (table.Read())
        {
            meters.Add(rows.Current(meters.Count + 1, exact));
        }

        return meters;
    }

    /// <summary>Every snapshot from the one at <paramref name="first"/>. A bad row spoils only its own snapshot.</summary>
    public IEnumerable<Snapshot> Read(int first = 0)
    {
        if (times.Count == 0)
        {
            yield return new Snapshot(null, ReadWhole(), null);
        }

        while (first < times.Count)
        {
            int end = first + 1;
            for (long rows = rowCounts[first]; end < times.Count && (isInOrder || rows < RowsPerPass); )
            {
                rows += rowCounts[end++];
            }

            foreach (Snapshot snapshot in ReadPass(first, end))
            {
                yield return snapshot;
            }

            first = end;
        }
    }

    private static string TimeOf(CsvTable table, int column) => CsvOutput.Unguard(table.Text(column));

    private IEnumerable<Snapshot> ReadPass(int next, int end)
    {
        using CsvTable table = MeasurementRows.Open(file);
        var rows = new MeasurementRows(table, grid);
        int column = table.Column("time");
        Dictionary<int, Draft> drafts = [];
        while (next < end)
        {
            if (!table.ReadAnyWidth() || !indexOfText.TryGetValue(TimeOf(table, column), out int index))
            {
                throw file.Error(null, "the file changed while it was being read. Run again once it is complete.");
            }

            if (index >= next && index < end)
            {
                (drafts.TryGetValue(index, out Draft? draft) ? draft : drafts[index] = new Draft()).Add(table, rows);
            }

            for (; drafts.TryGetValue(next, out Draft? done) && done.Rows == rowCounts[next]; drafts.Remove(next++))
            {
                yield return new Snapshot(times[next], done.Error is null ? done.Meters : [], done.Error);
            }
        }
    }

    private sealed class Draft
    {
        private readonly ExactMeters exact = [];

        public List<Measurement> Meters { get; } = [];

        public int Rows { get; private set; }

        public InputException? Error { get; private set; }

        public void Add(CsvTable table, MeasurementRows rows)
        {
            Rows++;
            try
            {
                // A row with nothing but its time stands for a snapshot in which nothing came.
                if (Error is null && !rows.IsBlank)
                {
                    table.CheckWidth();
                    Meters.Add(rows.Current(Meters.Count + 1, exact));
                }
            }
            catch (InputException error)
            {
                Error = error;
            }
        }
    }
}
