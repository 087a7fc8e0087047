namespace ActorSE.Inference;

/// <summary>How a row's residual counts.</summary>
/// <param name="IsConstraint">It must be zero.</param>
/// <param name="HuberLimit">The weighted residual beyond which its cost grows only linearly.</param>
internal readonly record struct RowLoss(bool IsConstraint, double HuberLimit);

/// <summary>Sparse rows as a term writes them. Reused, so that linearising allocates nothing.</summary>
internal sealed class RowBuffer
{
    /// <summary>A constraint that is off by more than this does not hold.</summary>
    public const double ConstraintSlack = 1e-6;

    private const int InitialRows = 64;
    private const int InitialEntries = 256;

    [ThreadStatic]
    private static RowBuffer? shared;

    private int[] starts = new int[InitialRows + 1];
    private double[] residuals = new double[InitialRows];
    private int[] columns = new int[InitialEntries];
    private double[] values = new double[InitialEntries];
    private RowLoss[] losses = new RowLoss[InitialRows];
    private int entries;
    private bool keepsLosses;

    public int Count { get; private set; }

    /// <summary>The sum of squared residuals, leaving out constraints that hold.</summary>
    public double Cost { get; private set; }

    /// <summary>This thread's buffer, emptied.</summary>
    public static RowBuffer Borrow()
    {
        RowBuffer rows = shared ??= new RowBuffer();
        rows.Count = 0;
        rows.entries = 0;
        rows.Cost = 0;
        rows.keepsLosses = false;
        return rows;
    }

    /// <summary>The same, for a caller that applies each row's loss itself. No row is weighed down.</summary>
    public static RowBuffer BorrowWithLosses()
    {
        RowBuffer rows = Borrow();
        rows.keepsLosses = true;
        return rows;
    }

    /// <summary>Adds an entry to the row being written. A column appears at most once in a row.</summary>
    public void Put(int column, double value)
    {
        if (entries == columns.Length)
        {
            Array.Resize(ref columns, 2 * entries);
            Array.Resize(ref values, 2 * entries);
        }

        columns[entries] = column;
        values[entries++] = value;
    }

    /// <summary>
    /// Ends the row being written, and multiplies it by <paramref name="weight"/>, or by less beyond the limit of a
    /// Huber loss.
    /// </summary>
    public void EndRow(
        double residual,
        double weight,
        bool isConstraint = false,
        double huberLimit = double.PositiveInfinity
    )
    {
        double size = Math.Abs(residual * weight);

        // A constraint that holds would add only its rounding error, much magnified.
        bool holds = isConstraint && Math.Abs(residual) <= ConstraintSlack;
        if (!holds)
        {
            Cost += size * size;
        }

        if (Count == residuals.Length)
        {
            Array.Resize(ref residuals, 2 * Count);
            Array.Resize(ref starts, (2 * Count) + 1);
            Array.Resize(ref losses, 2 * Count);
        }

        if (keepsLosses)
        {
            losses[Count] = new RowLoss(isConstraint, huberLimit);
        }
        else if (size > huberLimit && !isConstraint)
        {
            weight *= Math.Sqrt(huberLimit / size);
        }

        foreach (ref double value in values.AsSpan(starts[Count]..entries))
        {
            value *= weight;
        }

        residuals[Count++] = residual * weight;
        starts[Count] = entries;
    }

    /// <summary>Replaces every column c by positions[c].</summary>
    public void Renumber(ReadOnlySpan<int> positions)
    {
        foreach (ref int column in columns.AsSpan(0, entries))
        {
            column = positions[column];
        }
    }

    /// <summary>Multiplies a row's entries, and not its residual.</summary>
    public void Scale(int row, double factor)
    {
        foreach (ref double value in values.AsSpan(starts[row]..starts[row + 1]))
        {
            value *= factor;
        }
    }

    /// <summary>The product of a row with a dense vector.</summary>
    public double Times(int row, ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int entry = starts[row]; entry < starts[row + 1]; entry++)
        {
            sum += values[entry] * vector[columns[entry]];
        }

        return sum;
    }

    /// <summary>Known only after <see cref="BorrowWithLosses"/>.</summary>
    public RowLoss LossOf(int row) => losses[row];

    public double Residual(int row) => residuals[row];

    public ReadOnlySpan<int> Columns(int row) => columns.AsSpan(starts[row]..starts[row + 1]);

    public ReadOnlySpan<double> Values(int row) => values.AsSpan(starts[row]..starts[row + 1]);
}
