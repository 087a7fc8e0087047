using ActorSE.Estimation;
using ActorSE.Power.Diagnostics;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Results;

/// <summary>Makes the <see cref="Estimate"/> of a conclusion.</summary>
internal static class GridResult
{
    /// <param name="model">The grid and its settings.</param>
    /// <param name="trial">The trial that stands as the estimate.</param>
    /// <param name="conclusion">Its solution and the verdict.</param>
    /// <param name="figures">What the host measured.</param>
    /// <param name="meters">The meters of every area, statuses and taps included, or none.</param>
    public static Estimate Of(
        GridModel model,
        GridTrial trial,
        Conclusion conclusion,
        RunFigures figures,
        IReadOnlyList<Measurement> meters
    )
    {
        Formulation formulation = trial.Formulation;
        var diagnosis = new GridDiagnosis(model, trial, conclusion);
        figures = figures with
        {
            DegreesOfFreedom = formulation.DegreesOfFreedom,
            HasExactDeviations = model.Policy.RequestedIsExact,
        };
        Residuals residuals = trial.ResidualsIn(conclusion.Solution);
        bool isAdjusted = conclusion.HasEstimate && formulation.Parameters.Count > 0;
        var estimate = new Estimate(isAdjusted ? residuals.Solved.Grid : formulation.Grid, model.Options, figures)
        {
            LostBuses = formulation.Lost,
        };
        if (!conclusion.HasEstimate)
        {
            return estimate with { Run = diagnosis.OfFailure(figures) };
        }

        estimate = EstimateAssembly.Complete(
            estimate,
            formulation,
            meters.Count == 0 ? [] : trial.Own.Meters,
            residuals
        );
        estimate = LoneVoltmeters.AddTo(estimate, trial, conclusion.Verdict.Remarks);

        GridState[] rivals = Array.ConvertAll(conclusion.Verdict.RivalStates, rival =>
            StateOf(model, conclusion, rival)
        );
        estimate = new RivalSpread(rivals, model.Grid.BaseMva).Widen(estimate);
        return estimate with
        {
            Measurements = WithSettings(estimate, meters),
            Run = diagnosis.OfEstimate(figures, diagnosis.OfState(estimate)),
        };
    }

    private static GridState StateOf(GridModel model, Conclusion conclusion, RivalState rival)
    {
        Grid grid = GridHypotheses.Switch(GridSettings.Apply(model.Grid, conclusion.Setup.Settings), rival.Hypotheses);
        return new SolvedGrid(
            grid,
            model.Options.Model,
            ParameterSet.Of(rival.Hypotheses, grid, []),
            rival.State
        ).State;
    }

    private static IReadOnlyList<MeasurementEstimate> WithSettings(Estimate estimate, IReadOnlyList<Measurement> meters)
    {
        if (meters.Count == estimate.Measurements.Count)
        {
            return estimate.Measurements;
        }

        List<MeasurementEstimate> fits = new(meters.Count);
        int next = 0;
        foreach (Measurement meter in meters)
        {
            bool isLost = estimate.LostBuses?[estimate.Grid.IndexOf(meter.Bus)] == true;
            fits.Add(
                meter.Type.IsSetting() ? GridSettings.Fit(estimate.Grid, meter, isLost) : estimate.Measurements[next++]
            );
        }

        return fits;
    }
}
