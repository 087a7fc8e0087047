namespace ActorSE.Formats.Matlab;

/// <summary>Reading, writing and deleting parts of a matrix. A null index is MATLAB's colon.</summary>
internal static class Indexing
{
    public static Matrix Read(Matrix source, IReadOnlyList<Matrix?> indices)
    {
        if (indices is [var only])
        {
            double[] cells = source.ByColumns();
            int[] places = Places(only, cells.Length, mayGrow: false);
            bool isRow = only is not null && (source.Rows == 1 || (source.Columns > 1 && only.Rows == 1));
            return new Matrix(
                isRow ? 1 : places.Length,
                isRow ? places.Length : 1,
                Array.ConvertAll(places, place => cells[place])
            );
        }

        (int[] rows, int[] columns) = Places(source, indices, mayGrow: false);
        return Matrix.Build(rows.Length, columns.Length, (row, column) => source[rows[row], columns[column]]) with
        {
            Lines = source.Lines is { } lines ? Array.ConvertAll(rows, row => lines[row]) : null,
        };
    }

    public static Matrix Write(Matrix target, IReadOnlyList<Matrix?> indices, Matrix value)
    {
        if (indices is [var only] && (target.Rows <= 1 || target.Columns == 1))
        {
            indices = target.Rows <= 1 ? [Matrix.Of(1), only] : [only, Matrix.Of(1)];
        }

        (int[] rows, int[] columns) = Places(target, indices, mayGrow: true);
        bool bothVectors = (rows.Length == 1 || columns.Length == 1) && (value.Rows == 1 || value.Columns == 1);
        if (
            !value.IsScalar
            && (
                value.Cells.Length != (long)rows.Length * columns.Length
                || (value.Rows != rows.Length && !bothVectors && value.Cells.Length > 0)
            )
        )
        {
            throw new ScriptException(
                $"{value.Rows} by {value.Columns} values do not fit in {rows.Length} by {columns.Length} cells"
            );
        }

        Matrix result = Matrix.Build(
            Math.Max(target.Rows, rows.DefaultIfEmpty(-1).Max() + 1),
            Math.Max(target.Columns, columns.DefaultIfEmpty(-1).Max() + 1),
            (row, column) => row < target.Rows && column < target.Columns ? target[row, column] : 0
        );
        int count = Matrix.CellCount(rows.Length, columns.Length);
        for (int i = 0; i < count; i++)
        {
            result.Cells[(rows[i / columns.Length] * result.Columns) + columns[i % columns.Length]] = value.Cells[
                value.IsScalar ? 0 : i
            ];
        }

        return result with
        {
            Lines = result.Rows == target.Rows ? target.Lines : null,
        };
    }

    public static Matrix Delete(Matrix target, IReadOnlyList<Matrix?> indices)
    {
        Matrix Others(Matrix index, int count)
        {
            double[] kept =
            [
                .. Enumerable.Range(0, count).Except(Places(index, count, mayGrow: false)).Select(place => place + 1.0),
            ];
            return new Matrix(1, kept.Length, kept);
        }

        return indices switch
        {
            [{ } rows, null] => Read(target, [Others(rows, target.Rows), null]),
            [null, { } columns] => Read(target, [null, Others(columns, target.Columns)]),
            _ => throw new ScriptException("only whole rows or columns can be deleted"),
        };
    }

    private static (int[] Rows, int[] Columns) Places(Matrix matrix, IReadOnlyList<Matrix?> indices, bool mayGrow) =>
        indices.Count == 2
            ? (Places(indices[0], matrix.Rows, mayGrow), Places(indices[1], matrix.Columns, mayGrow))
            : throw new ScriptException("a row and a column are needed as indices here");

    private static int[] Places(Matrix? index, int count, bool mayGrow)
    {
        if (index is null)
        {
            return [.. Enumerable.Range(0, count)];
        }

        return Array.ConvertAll((index.IsLogical ? Builtins.Find(index) : index).ByColumns(), place =>
            double.IsInteger(place) && place >= 1 && place <= (mayGrow ? int.MaxValue : count)
                ? (int)place - 1
                : throw new ScriptException(
                    FormattableString.Invariant($"the index {place} is not between 1 and {count}")
                )
        );
    }
}
