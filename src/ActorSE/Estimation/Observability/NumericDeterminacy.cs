using ActorSE.Inference;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ActorSE.Estimation;

/// <summary>A linear equation, without its right-hand side. Values may be zero.</summary>
internal readonly record struct SparseRow(int[] Columns, double[] Values)
{
    public (int Column, double Value)[] NonZeros() => [.. Columns.Zip(Values).Where(entry => entry.Second != 0)];
}

/// <summary>
/// For rows that are known only as numbers, such as the Jacobian of a user's factor. Each block of coupled unknowns is
/// judged by its singular values, on unit weights, so that no sigma plays a part.
/// </summary>
internal sealed class NumericDeterminacy : Determinacy
{
    // Singular values and parts of null vectors below this are rounding error.
    private const double Negligible = 1e-9;

    private readonly List<int> inNoRow = [];
    private readonly List<Block> blocks = [];

    /// <param name="rows">The equations.</param>
    /// <param name="known">For each column, whether it is determined already.</param>
    public NumericDeterminacy(IReadOnlyList<SparseRow> rows, bool[] known)
        : base(known)
    {
        List<(int Column, double Value)[]> open = StrikeOff([.. rows.Select(row => row.NonZeros())]);
        var coupled = new DisjointSets(known.Length);
        foreach ((int Column, double Value)[] row in open)
        {
            foreach ((int column, _) in row)
            {
                coupled.Join(row[0].Column, column);
            }
        }

        ILookup<int, (int Column, double Value)[]> rowsOf = open.ToLookup(row => coupled.Find(row[0].Column));
        IEnumerable<int> unknowns = Enumerable.Range(0, known.Length).Where(column => !IsDetermined[column]);
        foreach (IGrouping<int, int> columns in unknowns.ToLookup(coupled.Find))
        {
            if (rowsOf.Contains(columns.Key))
            {
                blocks.Add(Judge([.. columns], [.. rowsOf[columns.Key]]));
            }
            else
            {
                inNoRow.Add(columns.Key);
            }
        }
    }

    /// <summary>The candidates that are most free to move are preferred. They must be enough to fix the rest.</summary>
    public override List<int> ChoosePins(IEnumerable<int> candidates)
    {
        HashSet<int> allowed = [.. candidates];
        List<int> pins = inNoRow.FindAll(allowed.Contains);
        foreach (Block block in blocks)
        {
            Vector<double>[] freedom = block.Freedom;
            int[] places = [.. Enumerable.Range(0, freedom.Length).Where(k => allowed.Contains(block.Columns[k]))];
            for (int direction = 0; direction < block.Nullity; direction++)
            {
                int pinned = places.MaxBy(place => freedom[place].L2Norm());
                Vector<double> stopped = freedom[pinned].Normalize(2);
                freedom = Array.ConvertAll(freedom, part => part - (part.DotProduct(stopped) * stopped));
                pins.Add(block.Columns[pinned]);
            }
        }

        return pins;
    }

    private Block Judge(int[] columns, (int Column, double Value)[][] rows)
    {
        Matrix<double> matrix = Matrix<double>.Build.Dense(rows.Length, columns.Length);
        for (int row = 0; row < rows.Length; row++)
        {
            foreach ((int column, double value) in rows[row])
            {
                matrix[row, Array.BinarySearch(columns, column)] = value;
            }
        }

        Svd<double> svd = matrix.NormalizeRows(2).NormalizeColumns(2).NormalizeRows(2).Svd();
        int rank = svd.S.Count(value => value > Negligible);
        var freedom = new Vector<double>[columns.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            // The zero keeps the vector from being empty at full rank.
            freedom[k] = Vector<double>.Build.DenseOfEnumerable(svd.VT.Column(k).Skip(rank).Append(0));
            IsDetermined[columns[k]] = freedom[k].L2Norm() < Negligible;
        }

        return new Block(columns, freedom, columns.Length - rank);
    }

    /// <param name="Columns">Unknowns that rows couple, in rising order.</param>
    /// <param name="Freedom">For each, its part in every direction that no row sees.</param>
    /// <param name="Nullity">How many such directions there are.</param>
    private sealed record Block(int[] Columns, Vector<double>[] Freedom, int Nullity);
}
