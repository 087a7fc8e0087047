namespace ActorSE.Formats.Matlab;

/// <summary>Gathers what is in square brackets: numbers or blocks side by side, in rows of one width.</summary>
internal sealed class MatrixBuilder
{
    private readonly List<Matrix> parts = [];
    private readonly List<double> numbers = [];
    private readonly List<Matrix> blocks = [];
    private int line;

    public void Add(double number, int onLine)
    {
        bool beginsRow = numbers.Count == 0 && blocks.Count == 0;
        if (beginsRow)
        {
            line = onLine;
        }

        numbers.Add(number);
    }

    public void Add(Matrix block, int onLine)
    {
        if (block.Rows == 1)
        {
            foreach (double number in block.Cells)
            {
                Add(number, onLine);
            }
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
        if (blocks.Count > 0)
        {
            TakeBlocks();
        }
        else if (numbers.Count > 0)
        {
            TakeNumbers(line);
        }
    }

    public Matrix Finish()
    {
        EndRow();
        int rows = parts.Sum(part => part.Rows);
        int columns = parts.Count > 0 ? parts[0].Columns : 0;
        double[] cells = new double[rows * columns];
        int[] lines = new int[rows];
        int row = 0;
        foreach (Matrix part in parts)
        {
            part.Cells.CopyTo(cells, row * columns);
            part.Lines!.CopyTo(lines, row);
            row += part.Rows;
        }

        return new Matrix(rows, columns, cells) { Lines = lines };
    }

    // Blocks side by side give as many rows as they are high.
    private void TakeBlocks()
    {
        int height = blocks[0].Rows;
        if (numbers.Count > 0 || blocks.Any(block => block.Rows != height))
        {
            throw new ScriptException("the parts of this row are not of one height", line);
        }

        for (int row = 0; row < height; row++)
        {
            foreach (Matrix block in blocks)
            {
                numbers.AddRange(block.Cells.AsSpan(row * block.Columns, block.Columns));
            }

            TakeNumbers(blocks[0].Lines?[row] ?? line);
        }

        blocks.Clear();
    }

    private void TakeNumbers(int onLine)
    {
        AddRows(new Matrix(1, numbers.Count, [.. numbers]) { Lines = [onLine] });
        numbers.Clear();
    }
}
