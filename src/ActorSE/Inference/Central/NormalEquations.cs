using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;

namespace ActorSE.Inference.Central;

/// <summary>The gain matrix and its sparse Cholesky factor. The columns are already in a sparse order.</summary>
internal sealed class NormalEquations : ILinearSystem
{
    private readonly int[][] termColumns;
    private readonly GainPattern pattern;
    private readonly SparseMatrix gain;
    private readonly double[] gradient;
    private SparseCholesky? factor;

    public NormalEquations(ColumnMap columns)
    {
        termColumns = columns.OfTerm;
        pattern = new GainPattern(columns);
        gain = pattern.CreateMatrix();
        gradient = new double[columns.Variables.Length];
    }

    public void Clear(bool keepsGain)
    {
        Array.Clear(gradient);
        if (!keepsGain)
        {
            Array.Clear(gain.Values);
            factor = null;
        }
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
                ReadOnlySpan<int> slots = pattern.SlotsOf(term, columns[i]);
                for (int j = i; j < columns.Length; j++)
                {
                    cells[slots[columns[j]]] += values[i] * values[j];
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
        factor ??= Factorise();
        factor?.Solve(gradient, step);
        return factor is not null;
    }

    // Null if the gain matrix is not positive definite.
    private SparseCholesky? Factorise()
    {
        // A column that no row touches then gets a step of zero.
        foreach (int slot in pattern.Diagonal)
        {
            if (gain.Values[slot] == 0)
            {
                gain.Values[slot] = 1;
            }
        }

        try
        {
            return SparseCholesky.Create(gain, ColumnOrdering.Natural);
        }
        catch (Exception exception) when (exception.GetType() == typeof(Exception))
        {
            // CSparse reports a matrix that is not positive definite with a bare Exception.
            return null;
        }
    }
}
