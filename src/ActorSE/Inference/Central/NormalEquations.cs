using System.Runtime.CompilerServices;
using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;

namespace ActorSE.Inference.Central;

/// <summary>
/// The gain matrix and its sparse Cholesky factor. The pattern, the place of every product in it and the symbolic
/// factorisation are worked out once.
/// </summary>
internal sealed class NormalEquations : ILinearSystem
{
    private readonly int[][] termColumns;
    private readonly int[] slotStarts;
    private readonly int[] slots;
    private readonly int[] diagonal;
    private readonly SparseMatrix gain;
    private readonly double[] gradient;
    private SparseCholesky? factor;
    private bool keepsGain;

    public NormalEquations(ColumnMap columns)
    {
        termColumns = columns.OfTerm;
        int size = columns.Variables.Length;
        slotStarts = new int[termColumns.Length + 1];
        var uses = new List<(int Term, int Own)>[size];
        for (int term = 0; term < termColumns.Length; term++)
        {
            slotStarts[term + 1] = slotStarts[term] + (termColumns[term].Length * termColumns[term].Length);
            for (int own = 0; own < termColumns[term].Length; own++)
            {
                (uses[termColumns[term][own]] ??= []).Add((term, own));
            }
        }

        // Only the upper triangle is stored. Both orders of a pair of columns lead to the same slot.
        slots = new int[slotStarts[^1]];
        diagonal = new int[size];
        int[] starts = new int[size + 1],
            slotOfRow = [.. Enumerable.Repeat(-1, size)];
        List<int> rows = [];
        for (int column = 0; column < size; column++)
        {
            foreach ((int term, int own) in uses[column])
            {
                int[] others = termColumns[term];
                for (int other = 0; other < others.Length; other++)
                {
                    int row = others[other];
                    if (row > column)
                    {
                        continue;
                    }

                    if (slotOfRow[row] < starts[column])
                    {
                        slotOfRow[row] = rows.Count;
                        rows.Add(row);
                    }

                    slots[slotStarts[term] + (own * others.Length) + other] = slots[
                        slotStarts[term] + (other * others.Length) + own
                    ] = slotOfRow[row];
                }
            }

            (diagonal[column], starts[column + 1]) = (slotOfRow[column], rows.Count);
        }

        gain = new SparseMatrix(size, size, new double[rows.Count], [.. rows], starts);
        gradient = new double[size];
    }

    public void Clear(bool keepsGain)
    {
        this.keepsGain = keepsGain;
        Array.Clear(gain.Values, 0, keepsGain ? 0 : gain.Values.Length);
        Array.Clear(gradient);
    }

    public void Add(int term, RowBuffer rows)
    {
        int[] own = termColumns[term];
        double[] cells = gain.Values;
        for (int row = 0; row < rows.Count; row++)
        {
            ReadOnlySpan<int> columns = rows.Columns(row);
            ReadOnlySpan<double> values = rows.Values(row);
            for (int i = 0; i < columns.Length; i++)
            {
                ReadOnlySpan<int> places = slots.AsSpan(slotStarts[term] + (columns[i] * own.Length), own.Length);
                for (int j = i; j < columns.Length; j++)
                {
                    cells[places[columns[j]]] += values[i] * values[j];
                }

                gradient[own[columns[i]]] += values[i] * rows.Residual(row);
            }
        }
    }

    /// <summary>In a step that keeps the gain, takes the place of a term's rows.</summary>
    public void AddGradient(int term, ReadOnlySpan<double> own)
    {
        int[] columns = termColumns[term];
        for (int k = 0; k < columns.Length; k++)
        {
            gradient[columns[k]] += own[k];
        }
    }

    public bool TrySolve(double[] step)
    {
        foreach (int slot in diagonal)
        {
            gain.Values[slot] = gain.Values[slot] == 0 ? 1 : gain.Values[slot];
        }

        try
        {
            if (factor is null)
            {
                factor = SparseCholesky.Create(gain, ColumnOrdering.Natural);
            }
            else if (!keepsGain)
            {
                Refactorise(factor, gain, null);
            }
        }
        catch (Exception exception) when (exception.GetType() == typeof(Exception))
        {
            // CSparse reports a matrix that is not positive definite with a bare Exception.
            return false;
        }

        factor.Solve(gradient, step);
        return true;
    }

    // CSparse has the numeric phase as a method of its own, but keeps it private.
    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Factorize")]
    private static extern void Refactorise(
        SparseCholesky factor,
        CompressedColumnStorage<double> matrix,
        IProgress<double>? progress
    );
}
