using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Solving;

/// <summary>The estimator's own equation for one meter, with no weight.</summary>
internal sealed class MeterProbe(Grid grid, Reading meter)
{
    private readonly BusTerm term = BusTerm.Create(
        new Metering(grid, PowerModel.Ac, [meter with { Sigma = 1 }]),
        new BusShape(
            grid,
            meter.Bus,
            BusShape.EndsRead(meter, grid.Topology.EndsAt[meter.Bus]),
            (RowSource[])[new RowSource(0)]
        )
    );

    /// <summary>The buses whose voltages make the state, by index.</summary>
    public int[] Buses => term.Sites;

    /// <summary>Reading minus model, and its derivatives. It uses the thread's row buffer.</summary>
    public double Residual(Stage stage, ReadOnlySpan<double> state, Span<double> gradient)
    {
        RowBuffer rows = RowBuffer.Borrow();
        term.Linearise(stage, state, rows);
        gradient.Clear();
        for (int k = 0; k < rows.Columns(0).Length; k++)
        {
            gradient[rows.Columns(0)[k]] -= rows.Values(0)[k];
        }

        double residual = rows.Residual(0);

        // The factor that asked may be about to write its own rows there, and borrowing empties it.
        RowBuffer.Borrow();
        return residual;
    }
}
