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
    // The pivot tolerance at which LU always takes the largest entry of a column.
    private const double PartialPivoting = 1;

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
        // The unknowns come first, and then one multiplier for each equation.
        int unknowns = step.Length;
        double[] rightSide = [.. new double[unknowns], .. equations.Select(equation => equation.Residual)];
        double[] solution = new double[rightSide.Length];
        CompressedColumnStorage<double> matrix = Assemble(unknowns);
        try
        {
            SparseLU.Create(matrix, ColumnOrdering.MinimumDegreeAtA, PartialPivoting).Solve(rightSide, solution);
        }
        catch (Exception exception) when (exception.GetType() == typeof(Exception))
        {
            // CSparse reports a singular matrix with a bare Exception.
            return false;
        }

        solution.AsSpan(0, unknowns).CopyTo(step);
        return true;
    }

    private CompressedColumnStorage<double> Assemble(int unknowns)
    {
        int size = unknowns + equations.Count;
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
        for (int multiplier = unknowns; multiplier < size; multiplier++)
        {
            matrix.At(multiplier, multiplier, lightest);
        }

        // A column that no row touches then gets a step of zero.
        foreach (int column in Enumerable.Range(0, unknowns).Where(column => !touched[column]))
        {
            matrix.At(column, column, 1);
        }

        return SparseMatrix.OfIndexed(matrix);
    }
}
