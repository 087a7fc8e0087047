namespace ActorSE.Inference.Algebra;

/// <summary>
/// The joint covariance Σ of a clique. On a stiff problem it is kept as a factor S with Σ = SSᵀ, because the
/// variance of a flow through a tiny impedance cancels to nothing when taken from Σ itself.
/// </summary>
internal readonly struct Covariance(double[] cells, int size, bool factored)
{
    public double[] Cells => cells;

    /// <summary>Extends the covariance of a separator to the variables that a conditional eliminated before it.</summary>
    public static Covariance Extend(
        ReadOnlySpan<double> conditional,
        int size,
        int pivots,
        int sides,
        ReadOnlySpan<double> separator,
        bool factored,
        double[] cells
    )
    {
        int shared = size - pivots;
        cells.AsSpan(0, size * size).Clear();
        for (int i = 0; i < shared; i++)
        {
            separator.Slice(i * shared, shared).CopyTo(cells.AsSpan(((pivots + i) * size) + pivots));
        }

        // Takahashi's recurrence, from the last pivot back to the first.
        for (int i = pivots - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = conditional.Slice(Packed.RowStart(i, size, sides), size - i);
            if (row[0] == 0)
            {
                continue;
            }

            double inverse = 1 / row[0];
            Span<double> tail = cells.AsSpan((i * size) + i + 1, size - i - 1);
            for (int k = i + 1; k < size; k++)
            {
                if (row[k - i] != 0)
                {
                    Kernels.AddScaled(tail, -row[k - i] * inverse, cells.AsSpan((k * size) + i + 1));
                }
            }

            cells[(i * size) + i] = factored ? inverse : inverse * (inverse - Kernels.Dot(row[1..], tail));
            for (int k = i + 1; k < size && !factored; k++)
            {
                cells[(k * size) + i] = tail[k - i - 1];
            }
        }

        return new Covariance(cells, size, factored);
    }

    /// <summary>The variance of a linear combination of the variables.</summary>
    public double VarianceOf(ReadOnlySpan<int> positions, ReadOnlySpan<double> weights)
    {
        double variance = 0;
        int count = factored ? size : positions.Length;
        for (int j = 0; j < count; j++)
        {
            int column = factored ? j : positions[j];
            double sum = 0;
            for (int i = 0; i < positions.Length; i++)
            {
                sum += weights[i] * cells[(positions[i] * size) + column];
            }

            variance += sum * (factored ? sum : weights[j]);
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

    // The chosen rows of S are a factor already, but too wide. A QR of their transpose makes it square.
    private void Compress(ReadOnlySpan<int> positions, Span<double> target)
    {
        int count = positions.Length;
        int[] all = [.. Enumerable.Range(0, count)];
        double[] line = new double[count + 1];
        Workspace triangle = Workspace.Of(stiff: true);
        triangle.Reset(count, 1);
        for (int column = 0; column < size; column++)
        {
            for (int i = 0; i < count; i++)
            {
                line[i] = cells[(positions[i] * size) + column];
            }

            triangle.AddRow(all, line, 0, 0);
        }

        target.Clear();
        for (int i = 0; i < count; i++)
        {
            triangle.CopyRows(i, i + 1, line);
            for (int j = i; j < count; j++)
            {
                target[(j * count) + i] = line[j - i];
            }
        }
    }
}
