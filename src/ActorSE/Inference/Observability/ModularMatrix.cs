namespace ActorSE.Inference.Observability;

/// <summary>
/// Sparse rows over the integers modulo the prime 2⁶¹ - 1. The arithmetic is exact, so rank needs no tolerance,
/// and two random values agree by accident about once in 10¹⁸.
/// </summary>
internal sealed class ModularMatrix
{
    public const ulong MinusOne = Prime - 1;

    private const ulong Prime = (1UL << 61) - 1;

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
            rows.Add([]);
            row.ToList().ForEach(entry => AddTo(rows.Count - 1, entry.Column, entry.Value));
        }

        var queue = new PriorityQueue<int, int>(rowsOfColumn.Select(column => (column.Key, column.Value.Count)));
        while (queue.TryDequeue(out int column, out int count))
        {
            // The sparsest column goes first, which keeps the fill small. Stale entries are passed over.
            HashSet<int> holders = rowsOfColumn[column];
            if (holders.Count == count && count > 0)
            {
                queue.EnqueueRange(
                    Eliminate(column, holders.MinBy(holder => rows[holder].Count))
                        .Keys.Select(other => (other, rowsOfColumn[other].Count))
                );
            }
        }
    }

    public static ulong Random(long first, long second) => 1 + (Hashed.Bits(0, first, second) % (Prime - 1));

    /// <summary>The row weight × (x[first] - x[second]).</summary>
    public static IEnumerable<(int Column, ulong Value)> Difference(int first, int second, ulong weight) =>
        first == second ? [] : [(first, weight), (second, Prime - weight)];

    public static ulong Product(IEnumerable<(int Column, ulong Value)> row, ulong[] vector) =>
        row.Aggregate(0UL, (sum, entry) => (sum + Multiply(entry.Value, vector[entry.Column])) % Prime);

    /// <summary>A random vector that every row maps to zero.</summary>
    public ulong[] RandomNullVector(int size)
    {
        ulong[] vector = [.. Enumerable.Range(0, size).Select(column => Random(-1, column))];
        foreach ((int column, Dictionary<int, ulong> value) in Enumerable.Reverse(pivots))
        {
            vector[column] = Product(value.Select(entry => (entry.Key, entry.Value)), vector);
        }

        return vector;
    }

    /// <summary>Adds a row if it does not follow from those before.</summary>
    public bool TryAdd(IEnumerable<(int Column, ulong Value)> entries)
    {
        int row = rows.Count;
        rows.Add([]);
        entries.ToList().ForEach(entry => AddTo(row, entry.Column, entry.Value));
        while (
            rows[row]
                .Keys.Select(column => pivotOf.GetValueOrDefault(column, int.MaxValue))
                .DefaultIfEmpty(int.MaxValue)
                .Min()
                is < int.MaxValue
                    and int first
        )
        {
            Substitute(row, pivots[first].Column, pivots[first].Value);
        }

        bool isNew = rows[row].Count > 0;
        if (isNew)
        {
            Eliminate(rows[row].Keys.Max(), row);
        }

        return isNew;
    }

    private static ulong Multiply(ulong a, ulong b)
    {
        ulong high = Math.BigMul(a, b, out ulong low);
        return ((low & Prime) + ((high << 3) | (low >> 61))) % Prime;
    }

    // By Fermat's little theorem.
    private static ulong Invert(ulong value)
    {
        ulong inverse = 1;
        for (ulong exponent = Prime - 2; exponent > 0; exponent >>= 1, value = Multiply(value, value))
        {
            inverse = (exponent & 1) == 1 ? Multiply(inverse, value) : inverse;
        }

        return inverse;
    }

    // Solves one row for a column, puts that into the other rows, and returns it.
    private Dictionary<int, ulong> Eliminate(int column, int pivot)
    {
        ulong scale = Prime - Invert(rows[pivot][column]);
        var solved = rows[pivot]
            .Where(entry => entry.Key != column)
            .ToDictionary(entry => entry.Key, entry => Multiply(entry.Value, scale));
        foreach (int other in rows[pivot].Keys)
        {
            rowsOfColumn[other].Remove(pivot);
        }

        rowsOfColumn[column].ToList().ForEach(row => Substitute(row, column, solved));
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
            AddTo(row, other, Multiply(factor, weight));
        }
    }

    private void AddTo(int row, int column, ulong value)
    {
        HashSet<int> holders = rowsOfColumn.TryGetValue(column, out HashSet<int>? known)
            ? known
            : rowsOfColumn[column] = [];
        ulong sum = (rows[row].GetValueOrDefault(column) + value) % Prime;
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
