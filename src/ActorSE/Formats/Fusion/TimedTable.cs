using ActorSE.Formats.Text;

namespace ActorSE.Formats.Fusion;

/// <summary>A CSV table in which each row has a time, read row by row.</summary>
internal sealed class TimedTable : IDisposable
{
    private readonly TextFile file;
    private readonly int time;
    private readonly Moments moments;
    private readonly string[] names;
    private readonly HashSet<int> used = [];
    private readonly HashSet<(DateTimeOffset, int)> ambiguous = [];

    public TimedTable(string path, TimeZoneInfo zone, string timeColumn, params string[] required)
    {
        file = TextFile.Open(path, Limits.TableBytes);
        Cells = CsvTable.Open(file, [timeColumn, .. required]);
        try
        {
            // The present row is still the header.
            names = [.. Enumerable.Range(0, int.MaxValue).TakeWhile(Cells.Has).Select(Cells.Text)];
            time = Cells.Column(timeColumn);
            used.UnionWith([time, .. required.Select(Cells.Column)]);
            moments = new Moments(DistinctTimes(), zone);
        }
        catch (InputException)
        {
            Cells.Dispose();
            throw;
        }
    }

    public CsvTable Cells { get; }

    /// <summary>The index of a column of numbers, or -1.</summary>
    public int NumberColumn(string name)
    {
        used.Add(Cells.Column(name));
        return Cells.NumberColumn(name);
    }

    public string NameOf(int column) => names[column];

    /// <summary>A finite number, or NaN for a missing one.</summary>
    public double Number(int column)
    {
        double value = Cells.Number(column);
        if (double.IsInfinity(value))
        {
            throw Cells.Error($"{names[column]} is infinite. Give a number, or leave it empty if it is missing.");
        }

        return value;
    }

    /// <summary>
    /// The time of the present row. Of two rows of one series at a time that comes twice, the second is the later.
    /// </summary>
    public DateTimeOffset Time(int series = 0)
    {
        try
        {
            Moment moment = moments.Of(CsvOutput.Unguard(Cells.Text(time)));
            if (!moment.IsAmbiguous)
            {
                return moment.Earlier;
            }

            bool isFirstRow = ambiguous.Add((moment.Earlier, series));
            return isFirstRow ? moment.Earlier : moment.Later;
        }
        catch (InputException error)
        {
            throw Cells.Error(error.Reason);
        }
    }

    /// <summary>
    /// What to tell the user once all is read. A misspelt column would otherwise pass for a missing source.
    /// </summary>
    public IEnumerable<string> Warnings(string known)
    {
        if (moments.Warning(file.Name) is { } ambiguity)
        {
            yield return ambiguity;
        }

        string[] unread = [.. names.Where((name, column) => name.Length > 0 && !used.Contains(column))];
        if (unread.Length > 0)
        {
            string list = Spelling.List(unread.Select(Spelling.Quote));
            yield return $"Column {list} of {file.Name} is not read. The columns that count are {known}.";
        }
    }

    public void Dispose() => Cells.Dispose();

    private string[] DistinctTimes()
    {
        HashSet<string> texts = [];
        using CsvTable scan = Cells.Reopen();
        while (scan.Read())
        {
            texts.Add(CsvOutput.Unguard(scan.Text(time)));
        }

        if (texts.Count == 0)
        {
            throw file.Error(null, "there are no rows below the header. Add them, or leave the file out.");
        }

        return [.. texts];
    }
}
