using ActorSE.Estimation;
using static System.FormattableString;

namespace ActorSE.Fusion.Solving;

/// <summary>Tries a factor out before a solve, where a mistake can still be given a name.</summary>
internal static class FactorCheck
{
    // As a fraction of a variable's scale.
    private const double Step = 1e-6;

    private const double RelativeSlack = 1e-3;
    private const double RoundingSlack = 1e-13;

    /// <summary>Checks a factor, and returns what its residuals depend on near the start.</summary>
    /// <exception cref="InputException">
    /// It is not finite there, or its Jacobian is not the derivative of its residuals.
    /// </exception>
    public static IEnumerable<SparseRow> Rows(Factor factor, VariableTable table, bool checksJacobian)
    {
        int[] columns = table.ColumnsOf(factor.Variables);
        double[] start = Array.ConvertAll(columns, column => table.Start[column]);
        double[] state = Array.ConvertAll(columns, table.NearStart);
        Linearisation atStart = Linearisation.Of(factor, start);
        Linearisation at = Linearisation.Of(factor, state);

        // The start may be at the edge of the factor's domain, and the point near it outside.
        if (!at.IsFinite)
        {
            state = start;
            at = atStart;
        }

        // Voltages have moved on from the start by the time that they count.
        RequireFinite(factor, Array.Exists(columns, table.IsVoltage) ? at : atStart, columns, table);
        if (checksJacobian && factor is not ReadingFactor)
        {
            for (int entry = 0; entry < columns.Length; entry++)
            {
                CompareWithDifferences(factor, at, state, entry, columns[entry], table);
            }
        }

        return Enumerable
            .Range(0, factor.ResidualCount)
            .Where(row => !factor.Noise.IsSilent(row))
            .Select(row => new SparseRow(columns, at.Row(row).ToArray()));
    }

    private static void RequireFinite(Factor factor, Linearisation at, int[] columns, VariableTable table)
    {
        int row = Array.FindIndex(at.Residuals, value => !double.IsFinite(value));
        if (row >= 0)
        {
            throw Factor.Error(
                factor.Name,
                $"residual {row} is not set, or not finite, at the start. "
                    + "Set every residual in Evaluate, and start the variables where it is defined."
            );
        }

        int cell = Array.FindIndex(at.Cells, value => !double.IsFinite(value));
        if (cell >= 0)
        {
            (int residual, int entry) = Math.DivRem(cell, columns.Length);
            throw Factor.Error(
                factor.Name,
                $"the derivative of residual {residual} by {table.Describe(columns[entry])} "
                    + "is not finite at the start. Start the variables elsewhere."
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

        double[] above = Shifted(step);
        double[] below = Shifted(-step);
        for (int row = 0; row < above.Length; row++)
        {
            double forward = (above[row] - at.Residuals[row]) / step;
            double backward = (at.Residuals[row] - below[row]) / step;
            double expected = (forward + backward) / 2;
            double given = at.Row(row)[entry];

            // The gap between the two one-sided differences covers curvature and kinks.
            double rounding = RoundingSlack * SizeOfTerms(at, row, state) / step;
            double slack = (RelativeSlack * Math.Abs(expected)) + Math.Abs(forward - backward) + rounding;
            if (Math.Abs(given - expected) > slack)
            {
                throw Factor.Error(
                    factor.Name,
                    Invariant($"Jacobian [{row}, {entry}] is {given:G6}, but near the start residual {row} ")
                        + Invariant($"changes by {expected:G6} for each unit of {table.Describe(column)}. ")
                        + Remedy(given, expected)
                );
            }
        }
    }

    /// <summary>How large the numbers are that a residual is summed from, which sets its rounding error.</summary>
    private static double SizeOfTerms(Linearisation at, int row, double[] state)
    {
        double size = Math.Abs(at.Residuals[row]);
        for (int entry = 0; entry < state.Length; entry++)
        {
            size += Math.Abs(at.Row(row)[entry] * state[entry]);
        }

        return size;
    }

    private static string Remedy(double given, double expected) =>
        Math.Abs(given + expected) <= RelativeSlack * Math.Abs(expected)
            ? "Turn its sign: the Jacobian is of the residual, not of the model."
            : $"Correct it, or set {nameof(FusionOptions.CheckJacobians)} to false if it is meant as an approximation.";
}
