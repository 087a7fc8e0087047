namespace ActorSE.Formats.Matlab;

/// <summary>Reading, writing and deleting parts of a matrix. A null index is MATLAB's colon.</summary>
internal static class Indexing
{
    public static Matrix Read(Matrix source, IReadOnlyList<Matrix?> indices)
    {
        if (indices is [var only])
        {
            return ReadByOneIndex(source, only);
        }

        (int[] rows, int[] columns) = Places(source, indices, mayGrow: false);
        Matrix part = Matrix.Build(rows.Length, columns.Length, (row, column) => source[rows[row], columns[column]]);
        int[]? partLines = source.Lines is { } lines ? Array.ConvertAll(rows, row => lines[row]) : null;
        return part with { Lines = partLines };
    }

    public static Matrix Write(Matrix target, IReadOnlyList<Matrix?> indices, Matrix value)
    {
        // One index will do for a vector.
        if (indices is [var only] && (target.Rows <= 1 || target.Columns == 1))
        {
            indices = target.Rows <= 1 ? [Matrix.Of(1), only] : [only, Matrix.Of(1)];
        }

        (int[] rows, int[] columns) = Places(target, indices, mayGrow: true);
        if (!Fits(value, rows.Length, columns.Length))
        {
            throw new ScriptException(
                $"{value.Rows} by {value.Columns} values do not fit in {rows.Length} by {columns.Length} cells"
            );
        }

        // The matrix grows to hold the new cells, and is padded with zeros.
        Matrix result = Matrix.Build(
            Math.Max(target.Rows, rows.DefaultIfEmpty(-1).Max() + 1),
            Math.Max(target.Columns, columns.DefaultIfEmpty(-1).Max() + 1),
            (row, column) => row < target.Rows && column < target.Columns ? target[row, column] : 0
        );
        int count = Matrix.CellCount(rows.Length, columns.Length);
        for (int i = 0; i < count; i++)
        {
            int row = rows[i / columns.Length];
            int column = columns[i % columns.Length];
            result.Cells[(row * result.Columns) + column] = value.IsScalar ? value.Scalar : value.Cells[i];
        }

        return result with
        {
            Lines = result.Rows == target.Rows ? target.Lines : null,
        };
    }

    public static Matrix Delete(Matrix target, IReadOnlyList<Matrix?> indices) =>
        indices switch
        {
            [{ } rows, null] => Read(target, [Complement(rows, target.Rows), null]),
            [null, { } columns] => Read(target, [null, Complement(columns, target.Columns)]),
            _ => throw new ScriptException("only whole rows or columns can be deleted"),
        };

    // One index counts down the columns. A vector keeps its direction, and a matrix takes that of the index.
    private static Matrix ReadByOneIndex(Matrix source, Matrix? index)
    {
        double[] cells = source.ByColumns();
        double[] chosen = Array.ConvertAll(Places(index, cells.Length, mayGrow: false), place => cells[place]);
        bool isRow = index is not null && (source.Rows == 1 || (source.Columns > 1 && index.Rows == 1));
        return isRow ? new Matrix(1, chosen.Length, chosen) : new Matrix(chosen.Length, 1, chosen);
    }

    // A scalar fills any part, and a row may fill a column.
    private static bool Fits(Matrix value, int rows, int columns)
    {
        if (value.IsScalar)
        {
            return true;
        }

        bool bothAreVectors = value.IsVector && (rows == 1 || columns == 1);
        bool hasShape = value.Rows == rows || bothAreVectors || value.Cells.Length == 0;
        return hasShape && value.Cells.Length == (long)rows * columns;
    }

    /// <summary>An index of all the places that another leaves out.</summary>
    private static Matrix Complement(Matrix index, int count)
    {
        IEnumerable<int> others = Enumerable.Range(0, count).Except(Places(index, count, mayGrow: false));
        double[] cells = [.. others.Select(place => place + 1.0)];
        return new Matrix(1, cells.Length, cells);
    }

    private static (int[] Rows, int[] Columns) Places(Matrix matrix, IReadOnlyList<Matrix?> indices, bool mayGrow) =>
        indices.Count == 2
            ? (Places(indices[0], matrix.Rows, mayGrow), Places(indices[1], matrix.Columns, mayGrow))
            : throw new ScriptException("a row and a column are needed as indices here");

    /// <summary>The places that an index selects, counted from 0.</summary>
    private static int[] Places(Matrix? index, int count, bool mayGrow)
    {
        if (index is null)
        {
            return [.. Enumerable.Range(0, count)];
        }

        int most = mayGrow ? int.MaxValue : count;
        int FromZero(double place)
        {
            if (!double.IsInteger(place) || place < 1 || place > most)
            {
                throw new ScriptException(
                    FormattableString.Invariant($"the index {place} is not between 1 and {count}")
                );
            }

            return (int)place - 1;
        }

        Matrix places = index.IsLogical ? Builtins.Find(index) : index;
        return Array.ConvertAll(places.ByColumns(), FromZero);
    }
}
