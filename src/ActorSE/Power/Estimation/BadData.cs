using ActorSE.Inference.Control;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>The largest normalised residual test. Each residual's variance comes from the belief of the clique that holds its meter.</summary>
internal static class BadData
{
    // A meter whose residual has less of its variance than this is checked by no other.
    private const double CriticalShare = 1e-6;

    /// <summary>A residual in its own standard deviations, or NaN if the meter is unused, exact or critical.</summary>
    public static double Normalise(Formulation formulation, Solution solution, int meter, double residual)
    {
        ref readonly Reading reading = ref formulation.Readings[meter];
        if (!formulation.Coverage.IsUsed[meter] || reading.IsExact)
        {
            return double.NaN;
        }

        int term = formulation.TermOfBus[reading.Bus];
        double share = 1 - solution.Readout(term, ((BusTerm)formulation.Problem.Terms[term]).ReadoutOfRow(formulation.RowOfMeter[meter]));
        return share > CriticalShare ? Math.Abs(residual) / (reading.Sigma * Math.Sqrt(share)) : double.NaN;
    }

    /// <summary>The worst of some meters that is over the limit and can be spared, or (-1, 0).</summary>
    public static (int Meter, double Score) Worst(Formulation formulation, Solution solution, IEnumerable<int> candidates)
    {
        var state = new GridState(formulation.Grid, formulation.Options.Model, solution.State);
        double Score(int meter) => Normalise(formulation, solution, meter, state.Misfit(formulation.Readings[meter]));

        return candidates.Select(meter => (Meter: meter, Score: Score(meter)))
            .Where(candidate => candidate.Score > formulation.Options.BadDataLimit)
            .OrderByDescending(candidate => candidate.Score)
            .FirstOrDefault(candidate => CanSpare(formulation, candidate.Meter), (-1, 0));
    }

    // Losses can check a meter a little although some bus would be unobservable without it.
    private static bool CanSpare(Formulation formulation, int meter)
    {
        bool[] usable = [.. formulation.Coverage.IsUsed];
        usable[meter] = false;
        return new Coverage(formulation.Grid, formulation.Readings, usable, formulation.Options, formulation.Lost).IsKnown.AsSpan().SequenceEqual(formulation.Coverage.IsKnown);
    }
}
