using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;

namespace ActorSE.Inference.Central;

/// <summary>
/// Hachtel's augmented system [αI J; Jᵀ 0], solved by sparse LU with pivoting. It never forms JᵀJ,
/// so it serves where rows differ too much in weight for the normal equations.
/// </summary>
internal sealed class AugmentedSystem(ColumnMap columns) : ILinearSystem
{
    private readonly List<(int Row, int Column, double Value)> entries = [];
    private readonly List<(double Residual, double Norm)> equations = [];

    public void Clear(bool keepsGain)
    {
        entries.Clear();
        equations.Clear();
    }

    public void Add(int term, RowBuffer rows)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            ReadOnlySpan<double> values = rows.Values(row);
            double norm = Math.Sqrt(Algebra.Kernels.Dot(values, values));
            if (norm == 0)
            {
                continue;
            }

            for (int k = 0; k < values.Length; k++)
            {
                entries.Add((equations.Count, columns.OfTerm[term][rows.Columns(row)[k]], values[k]));
            }

            equations.Add((rows.Residual(row), norm));
        }
    }

    public bool TrySolve(double[] step)
    {
        int unknowns = step.Length,
            size = unknowns + equations.Count;
        var matrix = new CoordinateStorage<double>(size, size, (2 * entries.Count) + size);
        bool[] touched = new bool[unknowns];
        foreach ((int row, int column, double value) in entries)
        {
            matrix.At(unknowns + row, column, value);
            matrix.At(column, unknowns + row, value);
            touched[column] |= value != 0;
        }

        // With α as small as the lightest row, pivoting takes the heavy rows first.
        double lightest = equations.Select(equation => equation.Norm).DefaultIfEmpty().Min();
        double[] right = new double[size],
            solution = new double[size];
        foreach ((int row, (double residual, _)) in equations.Index())
        {
            matrix.At(unknowns + row, unknowns + row, lightest);
            right[unknowns + row] = residual;
        }

        foreach (int column in Enumerable.Range(0, unknowns).Where(column => !touched[column]))
        {
            matrix.At(column, column, 1);
        }

        try
        {
            SparseLU.Create(SparseMatrix.OfIndexed(matrix), ColumnOrdering.MinimumDegreeAtA, 1).Solve(right, solution);
        }
        catch (Exception exception) when (exception.GetType() == typeof(Exception))
        {
            // CSparse reports a singular matrix with a bare Exception.
            return false;
        }

        solution.AsSpan(0, unknowns).CopyTo(step);
        return true;
    }
}
