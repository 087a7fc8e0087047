using System.Runtime.CompilerServices;

namespace ActorSE.Inference.Algebra;

/// <summary>
/// The joint covariance Σ of a clique. On a stiff problem it is kept as a factor S with Σ = SSᵀ, because the
/// variance of a flow through a tiny impedance cancels to nothing when taken from Σ itself.
/// </summary>
internal readonly struct Covariance(double[] cells, int size, bool factored)
{
    public double[] Cells => cells;

    /// <summary>Fills it from the covariance of a separator, and the conditional of the pivots before it.</summary>
    public void Extend(PackedGaussian conditional, int pivots, ReadOnlySpan<double> separator)
    {
        int shared = size - pivots;
        cells.AsSpan(0, size * size).Clear();
        for (int i = 0; i < shared; i++)
        {
            separator.Slice(i * shared, shared).CopyTo(cells.AsSpan(((pivots + i) * size) + pivots));
        }

        for (int pivot = pivots - 1; pivot >= 0; pivot--)
        {
            GaussianRow row = conditional.Row(pivot);
            if (row.Diagonal != 0)
            {
                ExtendTo(pivot, row);
            }
        }
    }

    public double VarianceOf(int position) => VarianceOf([position], [1]);

    /// <summary>The variance of a linear combination of the variables.</summary>
    public double VarianceOf(ReadOnlySpan<int> positions, ReadOnlySpan<double> weights)
    {
        double variance = 0;
        if (factored)
        {
            // |Sᵀw|²
            for (int column = 0; column < size; column++)
            {
                double entry = WeightedSum(column, positions, weights);
                variance += entry * entry;
            }
        }
        else
        {
            // wᵀΣw
            for (int j = 0; j < positions.Length; j++)
            {
                variance += WeightedSum(positions[j], positions, weights) * weights[j];
            }
        }

        return Math.Max(variance, 0);
    }

    /// <summary>Writes the covariance of some of the variables, in the same form.</summary>
    public void Restrict(ReadOnlySpan<int> positions, Span<double> target)
    {
        int count = positions.Length;
        if (factored)
        {
            Compress(positions, target[..(count * count)]);
            return;
        }

        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<double> row = cells.AsSpan(positions[i] * size, size);
            for (int j = 0; j < count; j++)
            {
                target[(i * count) + j] = row[positions[j]];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double WeightedSum(int column, ReadOnlySpan<int> rows, ReadOnlySpan<double> weights)
    {
        double sum = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            sum += weights[i] * cells[(rows[i] * size) + column];
        }

        return sum;
    }

    // Takahashi's recurrence: a pivot's row of the covariance follows from the rows below it.
    private void ExtendTo(int pivot, GaussianRow row)
    {
        double inverse = 1 / row.Diagonal;
        ReadOnlySpan<double> couplings = row.OffDiagonal;
        int next = pivot + 1;
        Span<double> tail = cells.AsSpan((pivot * size) + next, couplings.Length);
        for (int k = 0; k < couplings.Length; k++)
        {
            if (couplings[k] != 0)
            {
                Kernels.AddScaled(tail, -couplings[k] * inverse, cells.AsSpan(((next + k) * size) + next));
            }
        }

        if (factored)
        {
            cells[(pivot * size) + pivot] = inverse;
            return;
        }

        cells[(pivot * size) + pivot] = inverse * (inverse - Kernels.Dot(couplings, tail));
        for (int k = 0; k < tail.Length; k++)
        {
            cells[((next + k) * size) + pivot] = tail[k];
        }
    }

    // The chosen rows of S are a factor already, but too wide. A QR of their transpose makes it square.
    private void Compress(ReadOnlySpan<int> positions, Span<double> target)
    {
        int count = positions.Length;
        int[] all = [.. Enumerable.Range(0, count)];
        double[] line = new double[count];
        Workspace triangle = Workspace.Of(stiff: true);
        triangle.Reset(count, PackedGaussian.StepOnly);
        for (int column = 0; column < size; column++)
        {
            for (int i = 0; i < count; i++)
            {
                line[i] = cells[(positions[i] * size) + column];
            }

            triangle.AddRow(all, line, residual: 0, probe: 0);
        }

        target.Clear();
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<double> row = triangle.Row(i).Precision;
            for (int j = i; j < count; j++)
            {
                target[(j * count) + i] = row[j - i];
            }
        }
    }
}
