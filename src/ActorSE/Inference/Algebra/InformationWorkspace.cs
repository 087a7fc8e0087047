namespace ActorSE.Inference.Algebra;

/// <summary>
/// Holds the precision Λ and the vector Λμ, and eliminates by Cholesky. Fast, but it squares the condition number.
/// </summary>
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
            if (Sides == PackedGaussian.WithProbe)
            {
                cells[(row * stride) + size + 1] += value * probe;
            }
        }
    }

    public override void Add(PackedGaussian gaussian, ReadOnlySpan<int> positions, double power = 1)
    {
        double[] cells = Cells;
        int stride = Stride;
        int size = Size;
        for (int i = 0; i < positions.Length; i++)
        {
            int row = positions[i];
            GaussianRow source = gaussian.Row(i);
            ReadOnlySpan<double> precision = source.Precision;
            ReadOnlySpan<int> columns = positions.Slice(i, precision.Length);
            for (int k = 0; k < precision.Length; k++)
            {
                cells[Cell(row, columns[k], stride)] += power * precision[k];
            }

            ReadOnlySpan<double> rightSides = source.RightSides;
            for (int side = 0; side < rightSides.Length; side++)
            {
                cells[(row * stride) + size + side] += power * rightSides[side];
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

        int firstLost = -1;
        for (int block = 0; block < Size && pivots > 0; block += Kernels.BlockRows)
        {
            if (block > 0)
            {
                Kernels.UpdateFourRows(Cells, Stride, block, Math.Min(block, pivots));
            }

            int blockEnd = Math.Min(block + Kernels.BlockRows, Size);
            for (int pivot = block; pivot < Math.Min(blockEnd, pivots); pivot++)
            {
                bool isInformed = EliminateInBlock(pivot, blockEnd);
                if (!isInformed && firstLost < 0)
                {
                    firstLost = pivot;
                }
            }
        }

        return firstLost;
    }

    // Λμ becomes Λ(μ - shift). Each entry of the triangle stands for its mirror image too.
    public override void MoveOrigin(PackedGaussian gaussian, ReadOnlySpan<double> shift)
    {
        for (int i = 0; i < shift.Length; i++)
        {
            GaussianRow row = gaussian.Row(i);
            row.PrecisionTimesMean -= Kernels.Dot(row.Precision, shift[i..]);
            row.PrecisionTimesProbeMean.Clear();
            for (int j = i + 1; j < shift.Length; j++)
            {
                gaussian.Row(j).PrecisionTimesMean -= row.Precision[j - i] * shift[i];
            }
        }
    }

    // The index in the upper triangle, without a branch that the processor could not predict.
    private static int Cell(int row, int column, int stride)
    {
        // The difference if the cell is below the diagonal, and otherwise zero.
        int swap = (column - row) & ((column - row) >> 31);
        return ((row + swap) * stride) + column - swap;
    }

    private bool EliminateInBlock(int pivot, int blockEnd)
    {
        int first = Kernels.RoundDown(pivot);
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
            Span<double> target = Cells.AsSpan((below * Stride) + first, row.Length);
            Kernels.AddScaled(target, -Cells[(pivot * Stride) + below], row);
        }

        return true;
    }
}
