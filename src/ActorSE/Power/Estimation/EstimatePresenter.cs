using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

internal static class EstimatePresenter
{
    public static Estimate Assemble(Formulation formulation, IReadOnlyList<Measurement> meters, Solution solution)
    {
        EstimatorOptions options = formulation.Options;
        ObservabilityAnalysis observability = formulation.Observability;
        int[] held =
        [
            .. observability.References.Where(reference => !reference.IsProvisional).Select(reference => reference.Bus),
        ];
        var estimate = new Estimate(formulation.Grid, options)
        {
            Failure = solution.Failure is null ? null : $"{solution.Failure} {Advice(options)}",
            Wrss = solution.Cost,
            DegreesOfFreedom = formulation.DegreesOfFreedom,
            HasExactDeviations = options.Method == Method.Wls || options.Graph == GraphKind.Tree,
            ReferenceBuses = [.. held.Select(bus => formulation.Grid.Buses[bus].Number)],
            OuterIterations = solution.Steps,
            InnerIterations = solution.Rounds,
            Messages = solution.Messages,
            LostBuses = formulation.Lost,
            Warnings = formulation.Grid.Warnings,
        };
        if (!estimate.Converged)
        {
            return estimate;
        }

        var state = new GridState(formulation.Grid, options.Model, solution.State);
        Func<Reading, double> misfit = formulation.Flows is { } flows
            ? meter => meter.Value - flows.Read(meter, solution.State)
            : state.Misfit;
        if (Diagnosis.BrokenConstraints(formulation, meters, misfit) is { } broken)
        {
            return estimate with
            {
                Failure =
                    options.IsApproximate && formulation.Flows is null
                        ? "AC-BP came to rest where the exact values do not all hold. Use --method gn-bp, or give them a sigma above 0."
                        : broken,
            };
        }

        estimate = EstimateAssembly.Complete(estimate, formulation, meters, solution);
        return estimate with { Warnings = [.. Diagnosis.Warnings(formulation, estimate)] };
    }

    private static string Advice(EstimatorOptions options) =>
        options switch
        {
            { Method: Method.AcBp } =>
                "Try a --start nearer the answer, or other --damping; or --method gn-bp, which is exact.",
            { Method: Method.GnBp, Graph: not GraphKind.Tree } =>
                $"Try --graph tree, which is exact{(options.Graph == GraphKind.Scalar ? ", or --graph link" : "")}; or more rounds (--max-inner), or other --damping.",
            _ =>
                "Check the meters there and the case's impedances and units, or try another --start or a higher --max-outer.",
        };
}
