namespace ActorSE.Formats.Matlab;

/// <summary>Gathers what stands between square brackets: numbers or blocks side by side, in rows of one width.</summary>
internal sealed class MatrixBuilder
{
    private readonly List<Matrix> parts = [];
    private readonly List<double> numbers = [];
    private readonly List<Matrix> blocks = [];
    private int line;

    public void Add(double number, int onLine)
    {
        line = numbers.Count + blocks.Count == 0 ? onLine : line;
        numbers.Add(number);
    }

    public void Add(Matrix block, int onLine)
    {
        if (block.Rows == 1)
        {
            Array.ForEach(block.Cells, number => Add(number, onLine));
        }
        else if (block.Cells.Length > 0)
        {
            line = onLine;
            blocks.Add(block);
        }
    }

    /// <summary>Adds whole rows that know their lines, after the last has ended.</summary>
    public void AddRows(Matrix rows)
    {
        if (parts is [Matrix first, ..] && rows.Columns != first.Columns)
        {
            throw new ScriptException(
                $"this row has {rows.Columns} cells, but the rows above it have {first.Columns}",
                rows.Lines![0]
            );
        }

        parts.Add(rows);
    }

    public void EndRow()
    {
        if (blocks.Count > 0 && (numbers.Count > 0 || blocks.Any(block => block.Rows != blocks[0].Rows)))
        {
            throw new ScriptException("the parts of this row are not of one height", line);
        }

        for (int row = 0; row < (blocks.Count > 0 ? blocks[0].Rows : 0); row++)
        {
            blocks.ForEach(block => numbers.AddRange(block.Cells.AsSpan(row * block.Columns, block.Columns)));
            TakeNumbers(blocks[0].Lines?[row] ?? line);
        }

        blocks.Clear();
        if (numbers.Count > 0)
        {
            TakeNumbers(line);
        }
    }

    public Matrix Finish()
    {
        EndRow();
        int rows = parts.Sum(part => part.Rows),
            columns = parts is [Matrix first, ..] ? first.Columns : 0,
            row = 0;
        (double[] cells, int[] lines) = (new double[rows * columns], new int[rows]);
        foreach (Matrix part in parts)
        {
            part.Cells.CopyTo(cells, row * columns);
            part.Lines!.CopyTo(lines, row);
            row += part.Rows;
        }

        return new Matrix(rows, columns, cells) { Lines = lines };
    }

    private void TakeNumbers(int onLine)
    {
        AddRows(new Matrix(1, numbers.Count, [.. numbers]) { Lines = [onLine] });
        numbers.Clear();
    }
}
