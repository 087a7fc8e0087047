namespace ActorSE.Inference.Algebra;

/// <summary>Holds the precision Λ and the vector Λμ, and eliminates by Cholesky. Fast, but it squares the condition number.</summary>
internal sealed class InformationWorkspace : Workspace
{
    // A pivot this far below the diagonal it started from is rounding error.
    private const double LostPivot = 1e-14;

    private double[] diagonal = [];

    public override void AddRow(ReadOnlySpan<int> positions, ReadOnlySpan<double> values, double residual, double probe)
    {
        double[] cells = Cells;
        int stride = Stride,
            size = Size;
        values = values[..positions.Length];
        for (int i = 0; i < positions.Length; i++)
        {
            int row = positions[i];
            double value = values[i];
            for (int j = i; j < positions.Length; j++)
            {
                cells[Cell(row, positions[j], stride)] += value * values[j];
            }

            cells[(row * stride) + size] += value * residual;
            if (Sides > 1)
            {
                cells[(row * stride) + size + 1] += value * probe;
            }
        }
    }

    public override void Add(ReadOnlySpan<double> gaussian, ReadOnlySpan<int> positions, double power = 1)
    {
        double[] cells = Cells;
        int stride = Stride,
            size = Size,
            sides = Sides,
            read = 0;
        for (int i = 0; i < positions.Length; i++)
        {
            int row = positions[i];
            for (int j = i; j < positions.Length; j++)
            {
                cells[Cell(row, positions[j], stride)] += power * gaussian[read++];
            }

            for (int side = 0; side < sides; side++)
            {
                cells[(row * stride) + size + side] += power * gaussian[read++];
            }
        }
    }

    public override int Eliminate(int pivots)
    {
        if (diagonal.Length < pivots)
        {
            diagonal = new double[2 * pivots];
        }

        for (int i = 0; i < pivots; i++)
        {
            diagonal[i] = Cells[(i * Stride) + i];
        }

        int lost = -1;
        for (int block = 0; block < Size && pivots > 0; block += 4)
        {
            if (block > 0)
            {
                Kernels.UpdateFourRows(Cells, Stride, block, Math.Min(block, pivots));
            }

            for (int pivot = block; pivot < Math.Min(block + 4, pivots); pivot++)
            {
                if (!EliminateInBlock(pivot, Math.Min(block + 4, Size)) && lost < 0)
                {
                    lost = pivot;
                }
            }
        }

        return lost;
    }

    public override void MoveOrigin(Span<double> gaussian, ReadOnlySpan<double> shift, int sides)
    {
        int size = shift.Length;
        for (int i = 0; i < size; i++)
        {
            Span<double> row = gaussian.Slice(Packed.RowStart(i, size, sides), size - i + sides);
            row[size - i] -= Kernels.Dot(row[..(size - i)], shift[i..]);
            row[(size - i + 1)..].Clear();
            for (int j = i + 1; j < size; j++)
            {
                gaussian[Packed.RowStart(j, size, sides) + size - j] -= row[j - i] * shift[i];
            }
        }
    }

    // The index in the upper triangle, without a branch that the processor could not predict.
    private static int Cell(int row, int column, int stride)
    {
        int swap = (column - row) & ((column - row) >> 31);
        return ((row + swap) * stride) + column - swap;
    }

    private bool EliminateInBlock(int pivot, int blockEnd)
    {
        int first = pivot & -Kernels.Width;
        Span<double> row = Cells.AsSpan((pivot * Stride) + first, Stride - first);
        double value = row[pivot - first];
        if (value <= LostPivot * diagonal[pivot])
        {
            row.Clear();
            return false;
        }

        Kernels.Scale(row, 1 / Math.Sqrt(value));
        for (int below = pivot + 1; below < blockEnd; below++)
        {
            Kernels.AddScaled(
                Cells.AsSpan((below * Stride) + first, row.Length),
                -Cells[(pivot * Stride) + below],
                row
            );
        }

        return true;
    }
}
