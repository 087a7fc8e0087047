using ActorSE.Inference;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ActorSE.Fusion.Solving;

/// <summary>A linear equation, without its right-hand side. Values may be zero.</summary>
internal readonly record struct SparseRow(int[] Columns, double[] Values);

/// <summary>
/// Which unknowns some linear equations determine. Equations with one unknown left are struck off in linear time, which is
/// nearly all of them. Each knot that remains is judged by its singular values, on unit weights, so that no sigma plays a part.
/// </summary>
internal sealed class Determinacy
{
    // Singular values and parts of null vectors below this are rounding error.
    private const double Negligible = 1e-9;

    private readonly int holdable;

    /// <param name="rows">The equations.</param>
    /// <param name="known">For each column, whether it is determined already.</param>
    /// <param name="holdable">Only the columns before this one may be <see cref="Free"/>. They must fix the rest.</param>
    public Determinacy(IReadOnlyList<SparseRow> rows, bool[] known, int holdable)
    {
        (IsDetermined, this.holdable) = ([.. known], holdable);
        List<SparseRow> open = StrikeOff(rows);
        var knots = new DisjointSets(known.Length);
        foreach (SparseRow row in open)
        {
            Array.ForEach(row.Columns, column => knots.Join(row.Columns[0], column));
        }

        ILookup<int, SparseRow> rowsOf = open.ToLookup(row => knots.Find(row.Columns[0]));
        foreach (
            IGrouping<int, int> knot in Enumerable
                .Range(0, known.Length)
                .Where(column => !IsDetermined[column])
                .ToLookup(knots.Find)
        )
        {
            if (rowsOf.Contains(knot.Key))
            {
                Judge([.. knot], [.. rowsOf[knot.Key]]);
            }
            else
            {
                Free.Add(knot.Key);
            }
        }
    }

    public bool[] IsDetermined { get; }

    /// <summary>A smallest set of columns that, held still, would fix all the others.</summary>
    public HashSet<int> Free { get; } = [];

    // Returns the rows that still have unknowns, cut down to those.
    private List<SparseRow> StrikeOff(IReadOnlyList<SparseRow> rows)
    {
        bool IsOpen(int row, int k) => rows[row].Values[k] != 0 && !IsDetermined[rows[row].Columns[k]];
        IEnumerable<int> OpenIn(int row) => Enumerable.Range(0, rows[row].Columns.Length).Where(k => IsOpen(row, k));

        int[] unknowns = new int[rows.Count];
        var rowsWith = new List<int>?[IsDetermined.Length];
        for (int row = 0; row < rows.Count; row++)
        {
            for (int k = 0; k < rows[row].Columns.Length; k++)
            {
                if (IsOpen(row, k))
                {
                    unknowns[row]++;
                    (rowsWith[rows[row].Columns[k]] ??= []).Add(row);
                }
            }
        }

        var ready = new Stack<int>(Enumerable.Range(0, rows.Count).Where(row => unknowns[row] == 1));
        while (ready.TryPop(out int row))
        {
            if (unknowns[row] == 1)
            {
                int column = rows[row].Columns[OpenIn(row).First()];
                IsDetermined[column] = true;
                foreach (int other in rowsWith[column]!)
                {
                    if (--unknowns[other] == 1)
                    {
                        ready.Push(other);
                    }
                }
            }
        }

        return
        [
            .. Enumerable
                .Range(0, rows.Count)
                .Where(row => unknowns[row] > 0)
                .Select(row => new SparseRow(
                    [.. OpenIn(row).Select(k => rows[row].Columns[k])],
                    [.. OpenIn(row).Select(k => rows[row].Values[k])]
                )),
        ];
    }

    private void Judge(int[] columns, SparseRow[] rows)
    {
        Matrix<double> matrix = Matrix<double>.Build.Dense(rows.Length, columns.Length);
        foreach ((int index, SparseRow row) in rows.Index())
        {
            for (int k = 0; k < row.Columns.Length; k++)
            {
                matrix[index, Array.BinarySearch(columns, row.Columns[k])] = row.Values[k];
            }
        }

        Svd<double> svd = matrix.NormalizeRows(2).NormalizeColumns(2).NormalizeRows(2).Svd();
        int rank = svd.S.Count(value => value > Negligible);

        // For each column, its part in each of the directions that no row sees.
        Vector<double>[] parts =
        [
            .. svd
                .VT.EnumerateColumns()
                .Select(column => Vector<double>.Build.DenseOfEnumerable(column.Skip(rank).Append(0))),
        ];
        for (int k = 0; k < columns.Length; k++)
        {
            IsDetermined[columns[k]] = parts[k].L2Norm() < Negligible;
        }

        for (int direction = rank; direction < columns.Length; direction++)
        {
            int held = Enumerable
                .Range(0, columns.Length)
                .Where(k => columns[k] < holdable)
                .MaxBy(k => parts[k].L2Norm());
            Vector<double> unit = parts[held].Normalize(2);
            parts = Array.ConvertAll(parts, part => part - (part.DotProduct(unit) * unit));
            Free.Add(columns[held]);
        }
    }
}
