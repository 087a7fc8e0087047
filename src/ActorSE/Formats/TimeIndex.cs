using ActorSE.Formats.Text;

namespace ActorSE.Formats;

/// <summary>The snapshots of a table of meters, from one pass over its time column.</summary>
internal sealed class TimeIndex
{
    private readonly Dictionary<string, int> snapshotOfText = [];
    private readonly List<string> times = [];
    private readonly List<int> rowCounts = [];
    private int stretches;

    /// <exception cref="InputException">Only some rows have a time.</exception>
    public TimeIndex(TextFile file, CsvTable table, MeterFormat format)
    {
        OrderedDictionary<string, int> counts = CountRows(file, table, format);
        var labels = new TimeLabels([.. counts.Keys]);

        // Several spellings may mean one time.
        Dictionary<string, int> snapshotOfLabel = [];
        foreach ((string text, int count) in counts.Where(entry => entry.Key.Length > 0))
        {
            string label = labels.Of(text);
            if (snapshotOfLabel.TryAdd(label, times.Count))
            {
                times.Add(label);
                rowCounts.Add(0);
            }

            snapshotOfText[text] = snapshotOfLabel[label];
            rowCounts[snapshotOfLabel[label]] += count;
        }

        if (labels.Doubtful is { } date)
        {
            Warnings.Add(
                $"{file.Name} does not show whether day or month comes first in {Spelling.Quote(date)}, "
                    + "so its times are kept as written. Write them as 2026-02-01 to be clear."
            );
        }
    }

    /// <summary>The time of each snapshot. It is empty for a table without times.</summary>
    public IReadOnlyList<string> Times => times;

    public IReadOnlyList<int> RowCounts => rowCounts;

    /// <summary>The rows of each snapshot stand together.</summary>
    public bool IsInOrder => stretches == times.Count;

    public bool MayHaveSettings { get; private set; }

    public List<string> Warnings { get; } = [];

    /// <summary>The snapshot of the present row, or null if its time was not there before.</summary>
    public int? SnapshotOf(CsvTable table, int timeColumn) =>
        snapshotOfText.TryGetValue(TimeOf(table, timeColumn), out int snapshot) ? snapshot : null;

    private static string TimeOf(CsvTable table, int column) => CsvOutput.Unguard(table.Text(column));

    private OrderedDictionary<string, int> CountRows(TextFile file, CsvTable table, MeterFormat format)
    {
        int timeColumn = table.Column("time");
        int typeColumn = table.Column("type");
        OrderedDictionary<string, int> counts = [];
        int? firstLineWithout = null;
        string? last = null;
        Dictionary<string, int> notes = [];

        // Without times there is no pass, and so no telling.
        MayHaveSettings = timeColumn < 0;
        while (timeColumn >= 0 && table.ReadAnyWidth())
        {
            string text = TimeOf(table, timeColumn);
            if (table.Cell(typeColumn).IsEmpty && text.Length > 0 && !text.Any(char.IsDigit))
            {
                notes.TryAdd(text, table.Line);
            }

            counts[text] = counts.GetValueOrDefault(text) + 1;
            firstLineWithout ??= text.Length == 0 ? table.Line : null;
            stretches += text == last ? 0 : 1;
            last = text;
            MayHaveSettings = MayHaveSettings || format.IsSetting(table.Cell(typeColumn));
        }

        // A time alone stands for a snapshot in which nothing came, but one without a digit is more likely a note.
        foreach ((string text, int line) in notes.Where(note => counts[note.Key] == 1).Take(1))
        {
            Warnings.Add(
                $"{file.Name}, line {line}: {Spelling.Quote(text)} is taken for the time of a snapshot, and names no "
                    + "meter. If it is not a time, delete the line."
            );
        }

        return firstLineWithout is not null && counts.Count > 1
            ? throw file.Error(firstLineWithout, "time is empty here, but not in other rows. Give every row its time.")
            : counts;
    }
}
