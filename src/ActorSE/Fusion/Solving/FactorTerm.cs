using ActorSE.Inference;

namespace ActorSE.Fusion.Solving;

/// <summary>
/// A factor as the solver's rows. It has a readout for each residual: the part of its test that the estimate explains.
/// </summary>
internal sealed class FactorTerm(Factor factor, VariableTable table) : Term(table.SitesOf(factor))
{
    private const int MostOnStack = 128;

    private readonly int[] columns = table.ColumnsOf(factor.Variables);

    public override int ReadoutCount => factor.ResidualCount;

    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        Noise noise = factor.Noise;
        Linearisation at = Evaluate(state, stage == Stage.Start).Mixed(noise.Whitener);

        // No current flows at a flat start, so a factor on voltages may have no derivative there yet.
        if (stage == Stage.Start && !at.IsFinite)
        {
            return;
        }

        for (int row = 0; row < at.Residuals.Length; row++)
        {
            if (!noise.IsSilent(row))
            {
                Put(at.Row(row), stage, rows);
                rows.EndRow(at.Residuals[row], noise.Weight(row), noise.IsExact(row));
            }
        }
    }

    public override void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows)
    {
        Linearisation at = Evaluate(state, atStart: false).Mixed(factor.Noise.Tester);
        for (int row = 0; row < at.Residuals.Length; row++)
        {
            Put(at.Row(row), Stage.Readout, rows);
            rows.EndRow(0, 1);
        }
    }

    public override IEnumerable<SingleRow> Split() =>
        throw new NotSupportedException("Fusion does not run on the scalar graph.");

    private Linearisation Evaluate(ReadOnlySpan<double> state, bool atStart)
    {
        Span<double> values = state.Length <= MostOnStack ? stackalloc double[state.Length] : new double[state.Length];
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = state[k] * table.Scales[columns[k]];
        }

        return Linearisation.Of(factor, values, atStart);
    }

    // The solver wants the derivative of the model, which is that of the residual with its sign turned.
    private void Put(ReadOnlySpan<double> derivatives, Stage stage, RowBuffer rows)
    {
        for (int k = 0; k < derivatives.Length; k++)
        {
            bool restsAtThisStage = stage == Stage.Start && table.IsMagnitude(columns[k]);
            if (derivatives[k] != 0 && !restsAtThisStage)
            {
                rows.Put(k, -derivatives[k] * table.Scales[columns[k]]);
            }
        }
    }
}
