using ActorSE.Inference;

namespace ActorSE.Estimation;

/// <summary>
/// Shrinks a <see cref="CoverSearch"/> problem without changing its least size, by three rules. A row with one column
/// forces that column. A row that holds all of another row is covered with it. A column whose rows all have some other
/// column is not needed.
/// </summary>
internal sealed class CoverReduction
{
    private readonly int[] names;

    // Both in rising order. A row or a column that has gone is empty.
    private readonly List<int>[] columnsOf;
    private readonly List<int>[] rowsOf;

    private readonly Agenda changedRows;
    private readonly Agenda changedColumns;

    public CoverReduction(CoverMatrix matrix)
    {
        names = matrix.Names;
        columnsOf = Array.ConvertAll(matrix.ColumnsOf, columns => columns.ToList());
        rowsOf = Array.ConvertAll(matrix.RowsOf, rows => rows.ToList());
        changedRows = new Agenda(columnsOf.Length);
        changedColumns = new Agenda(rowsOf.Length);
        while (changedRows.Count + changedColumns.Count > 0)
        {
            while (changedRows.Count > 0)
            {
                ExamineRow(changedRows.Dequeue());
            }

            while (changedColumns.Count > 0)
            {
                ExamineColumn(changedColumns.Dequeue());
            }
        }
    }

    /// <summary>The names of the columns that the rules have taken into the cover.</summary>
    public List<int> Forced { get; } = [];

    /// <summary>The rows that remain, by the columns' names, in groups that share no column, small first.</summary>
    public IEnumerable<int[][]> Parts()
    {
        List<int>[] remaining = Array.FindAll(columnsOf, columns => columns.Count > 0);
        var coupled = new DisjointSets(rowsOf.Length);
        foreach (List<int> columns in remaining)
        {
            columns.ForEach(column => coupled.Join(columns[0], column));
        }

        int[] Named(List<int> columns) => [.. columns.Select(column => names[column])];
        return remaining
            .GroupBy(columns => coupled.Find(columns[0]), Named)
            .Select(part => part.ToArray())
            .OrderBy(part => part.Length);
    }

    private static bool Includes(List<int> whole, List<int> part) =>
        whole.Count >= part.Count && part.TrueForAll(entry => whole.BinarySearch(entry) >= 0);

    // Empties a row or a column, and takes it out of the columns or rows that cross it.
    private static void Remove(int line, List<int>[] lines, List<int>[] crossing, Agenda changedCrossing)
    {
        foreach (int other in lines[line])
        {
            crossing[other].Remove(line);
            changedCrossing.Enqueue(other);
        }

        lines[line].Clear();
    }

    private void ExamineRow(int row)
    {
        List<int> columns = columnsOf[row];
        if (columns.Count == 0)
        {
            return;
        }

        bool isForcing = columns.Count == 1;
        int rarest = columns.MinBy(column => rowsOf[column].Count);
        if (isForcing)
        {
            Forced.Add(names[rarest]);
        }

        List<int> covered = rowsOf[rarest]
            .FindAll(other => isForcing || (other != row && Includes(columnsOf[other], columns)));
        foreach (int other in covered)
        {
            Remove(other, columnsOf, rowsOf, changedColumns);
        }
    }

    private void ExamineColumn(int column)
    {
        List<int> rows = rowsOf[column];
        if (rows.Count == 0)
        {
            return;
        }

        int shortest = rows.MinBy(row => columnsOf[row].Count);
        if (columnsOf[shortest].Exists(other => other != column && Includes(rowsOf[other], rows)))
        {
            Remove(column, rowsOf, columnsOf, changedRows);
        }
    }

    /// <summary>The rows or the columns that are to be examined, each at most once. At first it has them all.</summary>
    private sealed class Agenda(int count)
    {
        private readonly Queue<int> queue = new(Enumerable.Range(0, count));
        private readonly bool[] isDone = new bool[count];

        public int Count => queue.Count;

        public void Enqueue(int line)
        {
            if (isDone[line])
            {
                isDone[line] = false;
                queue.Enqueue(line);
            }
        }

        public int Dequeue()
        {
            int line = queue.Dequeue();
            isDone[line] = true;
            return line;
        }
    }
}
