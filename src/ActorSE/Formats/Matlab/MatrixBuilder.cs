namespace ActorSE.Formats.Matlab;

/// <summary>Gathers what stands between square brackets: numbers or blocks side by side, in rows of one width.</summary>
internal sealed class MatrixBuilder
{
    private readonly List<double[]> rows = [];
    private readonly List<int> lines = [];
    private readonly List<double> numbers = [];
    private readonly List<Matrix> blocks = [];
    private int columns = -1;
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

    /// <summary>Adds a whole row, after the last has ended.</summary>
    public void AddRow(double[] row, int onLine)
    {
        if (columns >= 0 && row.Length != columns)
        {
            throw new ScriptException($"this row has {row.Length} cells, but the rows above it have {columns}", onLine);
        }

        columns = row.Length;
        rows.Add(row);
        lines.Add(onLine);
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
        double[] cells = new double[rows.Count * Math.Max(columns, 0)];
        for (int row = 0; row < rows.Count; row++)
        {
            rows[row].CopyTo(cells, row * columns);
        }

        return new Matrix(rows.Count, Math.Max(columns, 0), cells) { Lines = [.. lines] };
    }

    private void TakeNumbers(int onLine)
    {
        AddRow([.. numbers], onLine);
        numbers.Clear();
    }
}
