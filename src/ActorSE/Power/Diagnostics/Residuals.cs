using ActorSE.Estimation;
using ActorSE.Inference.Control;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Diagnostics;

/// <summary>
/// How a grid's meters fit one solution. The review and the result share it, and with it the flows.
/// </summary>
internal sealed class Residuals(Formulation formulation, Solution solution)
{
    // A meter whose residual has less of its variance than this is checked by no other.
    private const double CriticalShare = 1e-6;

    public Solution Solution => solution;

    public SolvedGrid Solved =>
        field ??= new SolvedGrid(formulation.Grid, formulation.Options.Model, formulation.Parameters, solution.State);

    /// <summary>What the meter should read.</summary>
    public double EstimateOf(int meter)
    {
        ref readonly Reading reading = ref formulation.Readings[meter];
        return formulation.Flows?.Read(reading, solution.State) ?? Solved.State.Read(reading);
    }

    /// <summary>Reading minus estimate.</summary>
    public double Of(int meter)
    {
        ref readonly Reading reading = ref formulation.Readings[meter];
        return reading.Kind.Residual(formulation.Options.Model, reading.Value, EstimateOf(meter));
    }

    /// <summary>The size of a residual in the meter's sigmas.</summary>
    public double InSigmas(int meter) => Math.Abs(Of(meter)) * formulation.Readings[meter].Weight;

    /// <summary>
    /// A residual in its own standard deviations, or NaN if the meter is unused, exact or critical. The variance comes
    /// from the belief of the clique that holds the meter.
    /// </summary>
    public double Normalised(int meter)
    {
        ref readonly Reading reading = ref formulation.Readings[meter];
        if (!formulation.Observability.IsUsed[meter] || reading.IsExact)
        {
            return double.NaN;
        }

        int term = formulation.TermOfBus[reading.Bus];
        int readout = ((BusTerm)formulation.Problem.Terms[term]).ReadoutOfRow(formulation.RowOfMeter[meter]);
        return NormalisedResidual.Of(InSigmas(meter), solution.Readout(term, readout), CriticalShare);
    }
}
