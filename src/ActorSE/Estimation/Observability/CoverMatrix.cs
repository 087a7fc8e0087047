namespace ActorSE.Estimation;

/// <summary>The rows of a <see cref="CoverSearch"/> problem, with its columns numbered from zero.</summary>
internal sealed class CoverMatrix
{
    /// <param name="rows">For each row, the names of its columns, in rising order. No row is empty.</param>
    public CoverMatrix(IEnumerable<int[]> rows)
    {
        int[][] named = [.. rows];
        Names = [.. named.SelectMany(row => row).Distinct().Order()];
        ColumnsOf = Array.ConvertAll(named, row => Array.ConvertAll(row, name => Array.BinarySearch(Names, name)));
        List<int>[] rowsOf = Array.ConvertAll(Names, _ => new List<int>());
        foreach ((int row, int[] columns) in ColumnsOf.Index())
        {
            EntryCount += columns.Length;
            foreach (int column in columns)
            {
                rowsOf[column].Add(row);
            }
        }

        RowsOf = Array.ConvertAll(rowsOf, holders => holders.ToArray());
    }

    /// <summary>By column.</summary>
    public int[] Names { get; }

    /// <summary>By row, in rising order.</summary>
    public int[][] ColumnsOf { get; }

    /// <summary>By column, in rising order.</summary>
    public int[][] RowsOf { get; }

    public int EntryCount { get; }
}
