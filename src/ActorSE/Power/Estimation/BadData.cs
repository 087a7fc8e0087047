using ActorSE.Estimation;
using ActorSE.Inference.Control;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// Normalised residuals of a grid's meters. Each variance comes from the belief of the clique that holds the meter.
/// </summary>
internal static class BadData
{
    // A meter whose residual has less of its variance than this is checked by no other.
    private const double CriticalShare = 1e-6;

    /// <summary>A residual in its own standard deviations, or NaN if the meter is unused, exact or critical.</summary>
    public static double Normalise(Formulation formulation, Solution solution, int meter, double residual)
    {
        ref readonly Reading reading = ref formulation.Readings[meter];
        if (!formulation.Observability.IsUsed[meter] || reading.IsExact)
        {
            return double.NaN;
        }

        int term = formulation.TermOfBus[reading.Bus];
        int readout = ((BusTerm)formulation.Problem.Terms[term]).ReadoutOfRow(formulation.RowOfMeter[meter]);
        return NormalisedResidual.Of(residual / reading.Sigma, solution.Readout(term, readout), CriticalShare);
    }

    /// <summary>Losses can check a meter a little although some bus would be unobservable without it.</summary>
    public static bool CanSpare(Formulation formulation, int meter)
    {
        bool[] usable = [.. formulation.Observability.IsUsed];
        usable[meter] = false;
        var without = new ObservabilityAnalysis(
            formulation.Grid,
            formulation.Readings,
            usable,
            formulation.Options,
            formulation.Lost
        );
        return without.IsKnown.AsSpan().SequenceEqual(formulation.Observability.IsKnown);
    }
}
