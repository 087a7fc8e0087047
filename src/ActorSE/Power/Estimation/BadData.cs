using ActorSE.Inference;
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
        if (!formulation.Observability.IsUsed[meter] || reading.IsExact)
        {
            return double.NaN;
        }

        int term = formulation.TermOfBus[reading.Bus];
        double share =
            1
            - solution.Readout(
                term,
                ((BusTerm)formulation.Problem.Terms[term]).ReadoutOfRow(formulation.RowOfMeter[meter])
            );
        return share > CriticalShare ? Math.Abs(residual) / (reading.Sigma * Math.Sqrt(share)) : double.NaN;
    }

    /// <summary>The worst of some meters that is over the limit and can be spared, or (-1, 0).</summary>
    public static (int Meter, double Score) Worst(
        Formulation formulation,
        Solution solution,
        IEnumerable<int> candidates
    )
    {
        var state = new GridState(formulation.Grid, formulation.Options.Model, solution.State);
        double Score(int meter) => Normalise(formulation, solution, meter, state.Misfit(formulation.Readings[meter]));

        return candidates
            .Select(meter => (Meter: meter, Score: Score(meter)))
            .Where(candidate => candidate.Score > formulation.Options.BadDataLimit)
            .OrderByDescending(candidate => candidate.Score)
            .FirstOrDefault(candidate => CanSpare(formulation, candidate.Meter), (-1, 0));
    }

    /// <summary>Whether more meters went than chance faults would account for.</summary>
    public static bool RemovedMany(Formulation formulation) =>
        formulation.Removed.Count >= Math.Max(3, formulation.MeterCount / 10.0);

    /// <summary>The estimate, with a warning for each removal that may have hit the wrong meter.</summary>
    public static Estimate WithDoubts(Estimate estimate, Formulation posed, CancellationToken cancellation)
    {
        if (posed.Removed.Count == 0 || !estimate.Converged)
        {
            return estimate;
        }

        EstimatorOptions exact = posed.Options with { Method = Method.GnBp, Graph = GraphKind.Tree };
        double[]? ScoresWithout(IReadOnlySet<int> removed)
        {
            var trial = new Formulation(
                posed.Grid,
                posed.Readings[..posed.MeterCount],
                exact,
                posed.Lost,
                removed,
                estimate.IsApproximate ? null : estimate.State
            );
            Solution solution = TreeSolver.Solve(trial.Problem, exact, withVariances: true, cancellation);
            var state = new GridState(posed.Grid, exact.Model, solution.State);
            return solution.Failure is null
                ?
                [
                    .. Enumerable
                        .Range(0, posed.MeterCount)
                        .Select(meter => Normalise(trial, solution, meter, state.Misfit(trial.Readings[meter]))),
                ]
                : null;
        }

        string IdOf(int meter) => estimate.Measurements[meter].Measurement.Id;
        IEnumerable<string> doubts = RemovedMany(posed)
            ?
            [
                $"Of {posed.MeterCount} meters, {posed.Removed.Count} were removed. So many errors usually have one cause, and the estimate may be wrong: check signs, units, sigmas and the case.",
            ]
            : Rivals
                .Find(posed.Removed, ScoresWithout)
                .Select(rivals => Rivals.Warning(IdOf(rivals.Key), rivals.Select(IdOf)));
        return estimate with { Warnings = [.. estimate.Warnings, .. doubts] };
    }

    // Losses can check a meter a little although some bus would be unobservable without it.
    private static bool CanSpare(Formulation formulation, int meter)
    {
        bool[] usable = [.. formulation.Observability.IsUsed];
        usable[meter] = false;
        return new ObservabilityAnalysis(
            formulation.Grid,
            formulation.Readings,
            usable,
            formulation.Options,
            formulation.Lost
        )
            .IsKnown.AsSpan()
            .SequenceEqual(formulation.Observability.IsKnown);
    }
}
