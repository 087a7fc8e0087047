namespace ActorSE.Formats.Matlab;

/// <summary>A statement that could not be evaluated. Whether that matters depends on what it assigns to.</summary>
internal sealed class ScriptException(string reason, int? line = null) : Exception(reason)
{
    /// <summary>The line at fault, where that is not the first of the statement.</summary>
    public int? Line { get; } = line;
}

/// <summary>An immutable MATLAB matrix, stored by rows.</summary>
internal sealed record Matrix(int Rows, int Columns, double[] Cells)
{
    // One statement may not ask for more.
    private const long MostCells = 50_000_000;

    public static Matrix Empty { get; } = new(0, 0, []);

    /// <summary>As an index, it selects where it is true.</summary>
    public bool IsLogical { get; init; }

    /// <summary>The line of the file on which each row was written, while that is known.</summary>
    public int[]? Lines { get; init; }

    public bool IsScalar => Cells.Length == 1;

    public bool IsVector => Rows == 1 || Columns == 1;

    public double Scalar =>
        IsScalar
            ? Cells[0]
            : throw new ScriptException($"a single number is needed here, not {Rows} by {Columns} of them");

    public double this[int row, int column] => Cells[(row * Columns) + column];

    public static Matrix Of(double value) => new(1, 1, [value]);

    public static int CellCount(double rows, double columns) =>
        rows >= 0 && columns >= 0 && Math.Max(rows, 1) * Math.Max(columns, 1) <= MostCells
            ? (int)rows * (int)columns
            : throw new ScriptException($"a matrix must have between 0 and {MostCells} cells");

    public static Matrix Build(double rows, double columns, Func<int, int, double> cell)
    {
        var matrix = new Matrix((int)rows, (int)columns, new double[CellCount(rows, columns)]);
        for (int i = 0; i < matrix.Cells.Length; i++)
        {
            matrix.Cells[i] = cell(i / matrix.Columns, i % matrix.Columns);
        }

        return matrix;
    }

    /// <summary>Cell by cell, stretching a single row or column as MATLAB does.</summary>
    public static Matrix Combine(Matrix left, Matrix right, Func<double, double, double> operation)
    {
        int Stretch(int a, int b)
        {
            if (a != b && a != 1 && b != 1)
            {
                throw new ScriptException(
                    $"the sizes {left.Rows} by {left.Columns} and {right.Rows} by {right.Columns} do not agree"
                );
            }

            return a == 1 ? b : a;
        }

        double Cell(int row, int column) =>
            operation(left[row % left.Rows, column % left.Columns], right[row % right.Rows, column % right.Columns]);
        return Build(Stretch(left.Rows, right.Rows), Stretch(left.Columns, right.Columns), Cell);
    }

    public Matrix Map(Func<double, double> operation) =>
        new(Rows, Columns, Array.ConvertAll(Cells, cell => operation(cell)));

    public Matrix Transpose() =>
        Build(Columns, Rows, (row, column) => this[column, row]) with
        {
            IsLogical = IsLogical,
        };

    /// <summary>The cells in MATLAB's own order.</summary>
    public double[] ByColumns() => IsVector ? Cells : Transpose().Cells;
}
