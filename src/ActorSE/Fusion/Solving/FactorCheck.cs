using ActorSE.Estimation;
using static System.FormattableString;

namespace ActorSE.Fusion.Solving;

/// <summary>Tries a factor out before a solve, where a mistake can still be given a name.</summary>
internal static class FactorCheck
{
    // As a fraction of a variable's scale.
    private const double Step = 1e-6;

    private const double RelativeSlack = 1e-3;

    /// <summary>Checks a factor, and returns what its residuals depend on near the start.</summary>
    /// <exception cref="InputException">It is not finite there, or its Jacobian is not the derivative of its residuals.</exception>
    public static IEnumerable<SparseRow> Rows(Factor factor, VariableTable table, bool checksJacobian)
    {
        int[] columns = table.ColumnsOf(factor.Variables);
        double[] start = Array.ConvertAll(columns, column => table.Start[column]),
            state = Array.ConvertAll(columns, table.NearStart);
        Linearisation atStart = Linearisation.Of(factor, start),
            at = Linearisation.Of(factor, state);

        // The start may be at the edge of the factor's domain. Voltages have moved on by the time that they count.
        (state, at) = at.IsFinite ? (state, at) : (start, atStart);
        RequireFinite(factor, Array.Exists(columns, table.IsVoltage) ? at : atStart, columns, table);
        for (int entry = 0; checksJacobian && factor is not ReadingFactor && entry < columns.Length; entry++)
        {
            CompareWithDifferences(factor, at, state, entry, columns[entry], table);
        }

        return Enumerable
            .Range(0, factor.ResidualCount)
            .Where(row => !factor.Noise.IsSilent(row))
            .Select(row => new SparseRow(columns, at.Row(row).ToArray()));
    }

    private static void RequireFinite(Factor factor, Linearisation at, int[] columns, VariableTable table)
    {
        if (Array.FindIndex(at.Residuals, value => !double.IsFinite(value)) is >= 0 and int row)
        {
            throw Factor.Error(
                factor.Name,
                $"residual {row} is not set, or not finite, at the start. Set every residual in Evaluate, and start the variables where it is defined."
            );
        }

        if (Array.FindIndex(at.Cells, value => !double.IsFinite(value)) is >= 0 and int cell)
        {
            throw Factor.Error(
                factor.Name,
                $"the derivative of residual {cell / columns.Length} by {table.Describe(columns[cell % columns.Length])} is not finite at the start. Start the variables elsewhere."
            );
        }
    }

    private static void CompareWithDifferences(
        Factor factor,
        Linearisation at,
        double[] state,
        int entry,
        int column,
        VariableTable table
    )
    {
        double step = Step * table.Scales[column];
        double[] Shifted(double shift)
        {
            double[] moved = [.. state];
            moved[entry] += shift;
            return Linearisation.Of(factor, moved).Residuals;
        }

        double[] above = Shifted(step),
            below = Shifted(-step);
        for (int row = 0; row < above.Length; row++)
        {
            // The gap between the two one-sided differences covers curvature and kinks. The last part covers rounding.
            double forward = (above[row] - at.Residuals[row]) / step,
                backward = (at.Residuals[row] - below[row]) / step;
            double expected = (forward + backward) / 2,
                given = at.Row(row)[entry],
                size = Math.Abs(at.Residuals[row]);
            for (int other = 0; other < state.Length; other++)
            {
                size += Math.Abs(at.Row(row)[other] * state[other]);
            }

            if (
                Math.Abs(given - expected)
                > (RelativeSlack * Math.Abs(expected)) + Math.Abs(forward - backward) + (1e-13 * size / step)
            )
            {
                string remedy =
                    Math.Abs(given + expected) <= RelativeSlack * Math.Abs(expected)
                        ? "Turn its sign: the Jacobian is of the residual, not of the model."
                        : $"Correct it, or set {nameof(FusionOptions.CheckJacobians)} to false if it is meant as an approximation.";
                throw Factor.Error(
                    factor.Name,
                    Invariant(
                        $"Jacobian [{row}, {entry}] is {given:G6}, but near the start residual {row} changes by {expected:G6} for each unit of {table.Describe(column)}. {remedy}"
                    )
                );
            }
        }
    }
}
