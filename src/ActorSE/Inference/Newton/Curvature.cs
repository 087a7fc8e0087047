using ActorSE.Inference.Algebra;

namespace ActorSE.Inference.Newton;

/// <summary>
/// The part of the Hessian that Gauss-Newton leaves out: each row's second derivatives times its multiplier. It may be
/// indefinite, so it travels beside the Gaussian of the rows, in the same layout, and never as a square root.
/// </summary>
internal static class Curvature
{
    // For central differences, in p.u. or radians. The current through a short line turns within some 1e-6.
    private const double Nudge = 1.0 / (1 << 27);

    /// <summary>Adds the curvature of a term, from differences of its Jacobian. The state is restored.</summary>
    public static void AddTerm(
        Term term,
        Stage stage,
        Span<double> state,
        ReadOnlySpan<RowState> rows,
        ReadOnlySpan<int> positions,
        PackedGaussian target
    )
    {
        int size = state.Length;
        Span<double> column = size <= Kernels.MostOnStack ? stackalloc double[size] : new double[size];
        for (int nudged = 0; nudged < size; nudged++)
        {
            double value = state[nudged];
            column.Clear();
            state[nudged] = value + Nudge;
            AddPulls(term, stage, state, rows, -1 / (2 * Nudge), column);
            state[nudged] = value - Nudge;
            AddPulls(term, stage, state, rows, 1 / (2 * Nudge), column);
            state[nudged] = value;

            // An entry off the diagonal is found twice, and gets the mean.
            for (int k = 0; k < size; k++)
            {
                Entry(target, positions[nudged], positions[k]) += k == nudged ? column[k] : column[k] / 2;
            }
        }
    }

    /// <summary>Adds the curvature that a child has left on its separator.</summary>
    public static void Add(PackedGaussian source, ReadOnlySpan<int> positions, PackedGaussian target)
    {
        for (int i = 0; i < positions.Length; i++)
        {
            GaussianRow row = source.Row(i);
            target.Row(positions[i]).PrecisionTimesMean += row.PrecisionTimesMean;
            for (int j = i; j < positions.Length; j++)
            {
                Entry(target, positions[i], positions[j]) += row.Precision[j - i];
            }
        }
    }

    /// <summary>
    /// Eliminates one pivot from the sum of the curvature S and the pivot's conditional row ρ, which becomes the
    /// conditional of that sum. With s for the pivot's row of S and h = ρ₀² + s₀, the rest of S gains
    /// (s₀ρρᵀ - ρ₀(ρsᵀ + sρᵀ) - ssᵀ) / h. No ρρᵀ is ever subtracted, so heavy rows cancel nothing.
    /// </summary>
    /// <returns>False if h was negative, and was replaced by a positive pivot.</returns>
    public static bool Eliminate(int pivot, PackedGaussian conditional, PackedGaussian curvature)
    {
        Span<double> root = conditional.Row(pivot).Cells;
        Span<double> bend = curvature.Row(pivot).Cells;
        double rootPivot = root[0];
        double ofRows = rootPivot * rootPivot;
        double whole = ofRows + bend[0];
        bool curvesUp = whole >= 0;
        if (!curvesUp)
        {
            // Keeping its ties to the other variables would make their pivots negative in turn, and ever larger.
            curvature.Row(pivot).OffDiagonal.Clear();
            bend[0] = -whole;
            whole = ofRows + bend[0];
        }

        if (whole == 0)
        {
            root.Clear();
            return true;
        }

        for (int k = 1; pivot + k < curvature.Size; k++)
        {
            Span<double> below = curvature.Row(pivot + k).Cells;
            Kernels.AddScaled(below, ((bend[0] * root[k]) - (rootPivot * bend[k])) / whole, root[k..]);
            Kernels.AddScaled(below, -((rootPivot * root[k]) + bend[k]) / whole, bend[k..]);
        }

        double scale = 1 / Math.Sqrt(whole);
        for (int k = 0; k < root.Length; k++)
        {
            root[k] = scale * ((rootPivot * root[k]) + bend[k]);
        }

        return curvesUp;
    }

    private static ref double Entry(PackedGaussian matrix, int row, int column) =>
        ref matrix.Row(Math.Min(row, column)).Cells[Math.Abs(row - column)];

    private static void AddPulls(
        Term term,
        Stage stage,
        ReadOnlySpan<double> state,
        ReadOnlySpan<RowState> states,
        double scale,
        Span<double> sum
    )
    {
        RowBuffer rows = RowBuffer.BorrowWithLosses();
        term.Linearise(stage, state, rows);
        for (int row = 0; row < rows.Count; row++)
        {
            ReadOnlySpan<int> columns = rows.Columns(row);
            ReadOnlySpan<double> values = rows.Values(row);
            for (int k = 0; k < columns.Length; k++)
            {
                sum[columns[k]] += scale * states[row].Multiplier * values[k];
            }
        }
    }
}
