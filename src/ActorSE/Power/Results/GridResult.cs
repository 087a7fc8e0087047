using ActorSE.Estimation;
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
        var estimate = new Estimate(formulation.Grid, model.Options, figures) { LostBuses = formulation.Lost };
        if (!conclusion.HasEstimate)
        {
            return estimate with { Run = diagnosis.OfFailure(figures) };
        }

        estimate = EstimateAssembly.Complete(
            estimate,
            formulation,
            meters.Count == 0 ? [] : trial.Own.Meters,
            conclusion.Solution
        );
        estimate = LoneVoltmeters.AddTo(estimate, trial, conclusion.Verdict.Remarks);
        return estimate with
        {
            Measurements = WithSettings(estimate, meters),
            Run = diagnosis.OfEstimate(figures, diagnosis.OfState(estimate)),
        };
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
