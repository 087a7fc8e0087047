namespace ActorSE.Estimation;

/// <summary>One table of a result. Its name and columns are those of its CSV file.</summary>
public sealed class ResultTable
{
    internal ResultTable(string name, int rowCount, params ResultColumn[] columns)
    {
        Name = name;
        RowCount = rowCount;
        Columns = columns;
    }

    /// <summary>Such as buses or measurements.</summary>
    public string Name { get; }

    /// <summary>How many rows it has.</summary>
    public int RowCount { get; }

    /// <summary>The names of its columns, which carry their units.</summary>
    public IReadOnlyList<string> ColumnNames => Array.ConvertAll(Columns, column => column.Name);

    internal ResultColumn[] Columns { get; }

    internal string FileName => $"{Name}.csv";

    /// <summary>One cell: a double, a long or a string, or null where it is empty.</summary>
    /// <exception cref="ArgumentException">There is no such row or column.</exception>
    public object? Cell(int row, string column)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(row);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(row, RowCount);
        ResultColumn found = Array.Find(Columns, known => known.Name == column)
            ?? throw new ArgumentException($"The table {Name} has no column {Spelling.Quote(column)}.", nameof(column));
        return found.ValueAt(row);
    }
}
