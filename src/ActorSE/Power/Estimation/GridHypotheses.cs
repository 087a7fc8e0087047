using ActorSE.Estimation;
using ActorSE.Power.Diagnostics;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>What the workflow's hypotheses do to a grid and its readings.</summary>
internal static class GridHypotheses
{
    /// <summary>In per unit or radians: the sigma of an exact value that has been softened.</summary>
    public const double SoftSigma = 1e-5;

    /// <summary>An ammeter that cannot tell its current from none counts as reading zero.</summary>
    public static Hypothesis FaintCurrentsAreZero { get; } = Hypothesis.Fallback(0);

    public static Reading[] Apply(Trial trial, Grid grid, Reading[] readings)
    {
        foreach (Hypothesis hypothesis in trial.Hypotheses)
        {
            readings = hypothesis.Kind switch
            {
                HypothesisKind.Fallback => IdleAmmeters.SilenceFaint(readings),
                HypothesisKind.SoftConstraints => Array.ConvertAll(readings, Soften),
                HypothesisKind.SystematicError => SystematicErrors.Undo(hypothesis, grid, readings),
                _ => readings,
            };
        }

        return readings;
    }

    /// <summary>The grid with every branch switched whose status is taken to be wrong.</summary>
    public static Grid Switch(Grid grid, Hypothesis[] hypotheses)
    {
        Branch[]? branches = null;
        foreach (Hypothesis wrong in hypotheses.Where(hypothesis => hypothesis.Kind == HypothesisKind.WrongStatus))
        {
            branches ??= [.. grid.Branches];
            branches[wrong.Index] = branches[wrong.Index] with { InService = !grid.Branches[wrong.Index].InService };
        }

        return branches is null ? grid : grid.With(branches);
    }

    /// <summary>The readings, and after them the zero injections that would otherwise be added as exact.</summary>
    public static Reading[] WithSoftZeroInjections(Grid grid, Reading[] readings, EstimatorOptions options) =>
        [.. readings, .. ZeroInjections.Of(grid, readings, options.ZeroInjections).Select(Soften)];

    private static Reading Soften(Reading reading) => reading with { Sigma = Math.Max(reading.Sigma, SoftSigma) };
}
