namespace ActorSE.Inference.Algebra;

/// <summary>
/// Holds a triangle R and the vector Rμ, with Λ = RᵀR, and rotates each new row into it. Slower than Cholesky,
/// but a light row survives beside one 1e15 times as heavy, so it holds exact constraints and tiny impedances.
/// </summary>
internal sealed class SquareRootWorkspace : Workspace
{
    // Smaller entries would vanish when squared.
    private const double Negligible = 1e-140;

    private Span<double> Incoming => Cells.AsSpan(Size * Stride, Stride);

    public override void AddRow(ReadOnlySpan<int> positions, ReadOnlySpan<double> values, double residual, double probe)
    {
        ReadOnlySpan<double> rightSides = [residual, probe];
        RotateIn(positions, values, rightSides[..Sides], scale: 1);
    }

    public override void Add(PackedGaussian gaussian, ReadOnlySpan<int> positions, double power = 1)
    {
        for (int i = 0; i < positions.Length; i++)
        {
            GaussianRow row = gaussian.Row(i);
            if (row.Diagonal != 0)
            {
                RotateIn(positions[i..], row.Precision, row.RightSides, Math.Sqrt(power));
            }
        }
    }

    // The triangle is already in eliminated form.
    public override int Eliminate(int pivots)
    {
        for (int i = 0; i < pivots; i++)
        {
            if (Cells[(i * Stride) + i] == 0)
            {
                return i;
            }
        }

        return -1;
    }

    public override void MoveOrigin(PackedGaussian gaussian, ReadOnlySpan<double> shift)
    {
        for (int i = 0; i < shift.Length; i++)
        {
            GaussianRow row = gaussian.Row(i);
            row.PrecisionTimesMean -= Kernels.Dot(row.Precision, shift[i..]);
            row.PrecisionTimesProbeMean.Clear();
        }
    }

    private void RotateIn(
        ReadOnlySpan<int> positions,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> sides,
        double scale
    )
    {
        Span<double> incoming = Incoming;
        incoming.Clear();
        int leading = Size;
        for (int i = 0; i < positions.Length; i++)
        {
            incoming[positions[i]] = scale * values[i];
            leading = Math.Min(leading, positions[i]);
        }

        for (int side = 0; side < sides.Length; side++)
        {
            incoming[Size + side] = scale * sides[side];
        }

        for (int pivot = leading; pivot < Size; pivot++)
        {
            double below = incoming[pivot];
            if (Math.Abs(below) < Negligible)
            {
                incoming[pivot] = 0;
                continue;
            }

            int first = Kernels.RoundDown(pivot);
            Span<double> row = Cells.AsSpan((pivot * Stride) + first, Stride - first);
            double above = row[pivot - first];
            if (above == 0)
            {
                incoming[first..].CopyTo(row);
                return;
            }

            double inverse = 1 / Math.Sqrt((above * above) + (below * below));
            Kernels.Rotate(row, incoming[first..], above * inverse, below * inverse);
            incoming[pivot] = 0;
        }
    }
}
