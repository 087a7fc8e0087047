using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>The rows of MATPOWER's DC model at a bus that has only lines, active powers and angles.</summary>
internal sealed class DcBusTerm(Metering metering, BusShape shape) : BusTerm(metering, shape)
{
    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (ref readonly MeterRow row in Rows.AsSpan())
        {
            if (row.Reads == TerminalQuantity.Angle)
            {
                rows.Put(StateLayout.AnglePart, 1);
                End(row, row.Value - state[StateLayout.AnglePart], rows);
            }
            else
            {
                End(row, row.Value - PutLinearPower(row.Branch, isStart: false, state, rows), rows);
            }
        }
    }

    public override void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows)
    {
        for (int branch = 0; branch < Branches.Length; branch++)
        {
            PutLinearPower(branch, isStart: false, state, rows);
            rows.EndRow(0, 1);
        }

        Linearise(Stage.Readout, state, rows);
    }
}
