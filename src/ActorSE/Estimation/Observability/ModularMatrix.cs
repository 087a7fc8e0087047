namespace ActorSE.Estimation;

/// <summary>Sparse Gaussian elimination in <see cref="Modular"/> arithmetic.</summary>
internal sealed class ModularMatrix
{
    private const int NoPivot = int.MaxValue;

    private readonly List<Dictionary<int, ulong>> rows = [];
    private readonly Dictionary<int, HashSet<int>> rowsOfColumn = [];

    // In the order of elimination: a column, and what it equals in terms of later and free columns.
    private readonly List<(int Column, Dictionary<int, ulong> Value)> pivots = [];
    private readonly Dictionary<int, int> pivotOf = [];

    /// <summary>Takes the rows, in which a column may come more than once, and eliminates.</summary>
    public ModularMatrix(IEnumerable<IEnumerable<(int Column, ulong Value)>> given)
    {
        foreach (IEnumerable<(int Column, ulong Value)> row in given)
        {
            Append(row);
        }

        // The sparsest column goes first, which keeps the fill small.
        var queue = new PriorityQueue<int, int>(rowsOfColumn.Select(column => (column.Key, column.Value.Count)));
        while (queue.TryDequeue(out int column, out int count))
        {
            HashSet<int> holders = rowsOfColumn[column];
            bool isStale = holders.Count != count;
            if (isStale || count == 0)
            {
                continue;
            }

            int shortest = holders.MinBy(holder => rows[holder].Count);
            foreach (int changed in Eliminate(column, shortest).Keys)
            {
                queue.Enqueue(changed, rowsOfColumn[changed].Count);
            }
        }
    }

    /// <summary>A random vector that every row maps to zero.</summary>
    public ulong[] RandomNullVector(int size)
    {
        ulong[] vector = [.. Enumerable.Range(0, size).Select(column => Modular.Random(-1, column))];
        foreach ((int column, Dictionary<int, ulong> value) in Enumerable.Reverse(pivots))
        {
            vector[column] = Modular.Product(value.Select(entry => (entry.Key, entry.Value)), vector);
        }

        return vector;
    }

    /// <summary>
    /// For each of some columns that is free, the columns that move with it while the other free ones are held still.
    /// </summary>
    /// <param name="columns">They include every free column of the rows.</param>
    /// <param name="most">A list that grows longer than this is left unfinished, which bounds the work.</param>
    public IEnumerable<List<int>> NullSupports(IEnumerable<int> columns, int most)
    {
        Dictionary<int, List<int>> supports = [];
        Dictionary<int, (int Column, ulong Value)[]> inFreeColumns = [];
        foreach (int free in columns.Where(column => !pivotOf.ContainsKey(column)))
        {
            supports[free] = [free];
            inFreeColumns[free] = [(free, 1)];
        }

        foreach ((int column, Dictionary<int, ulong> value) in Enumerable.Reverse(pivots))
        {
            IEnumerable<(int Free, ulong Value)> terms = value.SelectMany(entry =>
                inFreeColumns[entry.Key].Select(free => (free.Column, Modular.Multiply(entry.Value, free.Value)))
            );
            inFreeColumns[column] = Modular.Collect(terms.Where(term => supports[term.Free].Count <= most));
            foreach ((int free, _) in inFreeColumns[column])
            {
                supports[free].Add(column);
            }
        }

        return supports.Values;
    }

    /// <summary>Adds a row if it does not follow from those before.</summary>
    public bool TryAdd(IEnumerable<(int Column, ulong Value)> entries)
    {
        int row = Append(entries);
        for (int pivot = FirstPivotIn(row); pivot != NoPivot; pivot = FirstPivotIn(row))
        {
            Substitute(row, pivots[pivot].Column, pivots[pivot].Value);
        }

        if (rows[row].Count == 0)
        {
            return false;
        }

        Eliminate(rows[row].Keys.Max(), row);
        return true;
    }

    private int Append(IEnumerable<(int Column, ulong Value)> entries)
    {
        int row = rows.Count;
        rows.Add([]);
        foreach ((int column, ulong value) in entries)
        {
            AddTo(row, column, value);
        }

        return row;
    }

    private int FirstPivotIn(int row)
    {
        int first = NoPivot;
        foreach (int column in rows[row].Keys)
        {
            first = Math.Min(first, pivotOf.GetValueOrDefault(column, NoPivot));
        }

        return first;
    }

    // Solves one row for a column, puts that into the other rows, and returns it.
    private Dictionary<int, ulong> Eliminate(int column, int pivot)
    {
        ulong scale = Modular.Negate(Modular.Invert(rows[pivot][column]));
        Dictionary<int, ulong> solved = [];
        foreach ((int other, ulong value) in rows[pivot])
        {
            rowsOfColumn[other].Remove(pivot);
            if (other != column)
            {
                solved[other] = Modular.Multiply(value, scale);
            }
        }

        foreach (int row in rowsOfColumn[column].ToArray())
        {
            Substitute(row, column, solved);
        }

        pivotOf[column] = pivots.Count;
        pivots.Add((column, solved));
        return solved;
    }

    private void Substitute(int row, int column, Dictionary<int, ulong> value)
    {
        rows[row].Remove(column, out ulong factor);
        rowsOfColumn[column].Remove(row);
        foreach ((int other, ulong weight) in value)
        {
            AddTo(row, other, Modular.Multiply(factor, weight));
        }
    }

    private void AddTo(int row, int column, ulong value)
    {
        if (!rowsOfColumn.TryGetValue(column, out HashSet<int>? holders))
        {
            holders = [];
            rowsOfColumn[column] = holders;
        }

        ulong sum = Modular.Add(rows[row].GetValueOrDefault(column), value);
        if (sum == 0)
        {
            rows[row].Remove(column);
            holders.Remove(row);
        }
        else
        {
            rows[row][column] = sum;
            holders.Add(row);
        }
    }
}
