using CSparse.Double;

namespace ActorSE.Inference.Central;

/// <summary>
/// The upper triangle of the gain matrix in compressed columns, and the slot in it of each product of two columns of a
/// term. It is worked out once, so that a step fills the matrix without searching.
/// </summary>
internal sealed class GainPattern
{
    private readonly int[][] termColumns;
    private readonly int[] slotStarts;
    private readonly int[] slots;
    private readonly int[] columnStarts;
    private readonly List<int> rows = [];

    public GainPattern(ColumnMap columns)
    {
        termColumns = columns.OfTerm;
        slotStarts = new int[termColumns.Length + 1];
        for (int term = 0; term < termColumns.Length; term++)
        {
            slotStarts[term + 1] = slotStarts[term] + (termColumns[term].Length * termColumns[term].Length);
        }

        int size = columns.Variables.Length;
        slots = new int[slotStarts[^1]];
        columnStarts = new int[size + 1];
        Diagonal = new int[size];

        List<(int Term, int Own)>[] uses = FindUses(size);
        int[] latestSlotOfRow = [.. Enumerable.Repeat(-1, size)];
        for (int column = 0; column < size; column++)
        {
            foreach ((int term, int own) in uses[column])
            {
                PlaceProducts(term, own, latestSlotOfRow);
            }

            Diagonal[column] = latestSlotOfRow[column];
            columnStarts[column + 1] = rows.Count;
        }
    }

    /// <summary>By column, the slot of its diagonal entry.</summary>
    public int[] Diagonal { get; }

    /// <summary>A matrix of zeros, whose values are indexed by slot.</summary>
    public SparseMatrix CreateMatrix() =>
        new(Diagonal.Length, Diagonal.Length, new double[rows.Count], [.. rows], columnStarts);

    /// <summary>The slots of the products of one of a term's own columns with each of them.</summary>
    public Span<int> SlotsOf(int term, int own)
    {
        int count = termColumns[term].Length;
        return slots.AsSpan(slotStarts[term] + (own * count), count);
    }

    // By column: the terms that have it, and their own number for it.
    private List<(int Term, int Own)>[] FindUses(int size)
    {
        var uses = new List<(int Term, int Own)>[size];
        for (int term = 0; term < termColumns.Length; term++)
        {
            for (int own = 0; own < termColumns[term].Length; own++)
            {
                int column = termColumns[term][own];
                uses[column] ??= [];
                uses[column].Add((term, own));
            }
        }

        return uses;
    }

    private void PlaceProducts(int term, int own, int[] latestSlotOfRow)
    {
        int[] columns = termColumns[term];
        int column = columns[own];
        for (int other = 0; other < columns.Length; other++)
        {
            int row = columns[other];
            if (row > column)
            {
                continue;
            }

            bool isNewInColumn = latestSlotOfRow[row] < columnStarts[column];
            if (isNewInColumn)
            {
                latestSlotOfRow[row] = rows.Count;
                rows.Add(row);
            }

            // Both orders of a pair of columns lead to the same slot.
            SlotsOf(term, own)[other] = latestSlotOfRow[row];
            SlotsOf(term, other)[own] = latestSlotOfRow[row];
        }
    }
}
