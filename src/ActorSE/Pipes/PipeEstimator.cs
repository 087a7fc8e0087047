using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes;

/// <summary>Estimates the pressures and flows of a gas or water network from its meters.</summary>
internal static class PipeEstimator
{
    /// <exception cref="InputException">Some connected part has no known pressure.</exception>
    public static async Task<PipeState> EstimateAsync(Pipeline pipeline, PipeNetwork network, IReadOnlyList<PipeMeter> meters, PipeOptions options, CancellationToken cancellation)
    {
        await using var run = new PipeRun(pipeline, cancellation);
        var layout = new PipeLayout(SteadyState.Settle(network, cancellation));
        PipeMeter[] all = Assumptions.Complete(layout, meters, options);
        HashSet<int> removed = [];

        // Normalised residuals need exact beliefs, so bad data is looked for on a tree whichever graph is asked for.
        PipeOptions screening = options.BadDataLimit is null ? options : options with { Graph = GraphKind.Tree };
        var formulation = new PipeFormulation(layout, all, screening);
        Solution solution = await run.SolveAsync(formulation, pipeline.WantsDeviations || options.BadDataLimit is not null).ConfigureAwait(false);
        while (solution.Failure is null && formulation.Worst(solution, Enumerable.Range(0, all.Length)) is ( >= 0 and int worst, _))
        {
            removed.Add(worst);
            formulation = new PipeFormulation(layout, all, screening, null, removed, solution.State);
            solution = await run.SolveAsync(formulation, wantsVariances: true).ConfigureAwait(false);
        }

        if (screening.Graph != options.Graph && solution.Failure is null)
        {
            formulation = new PipeFormulation(layout, all, options, null, removed);
            await run.SolveAsync(formulation, pipeline.WantsDeviations).ConfigureAwait(false);
        }

        return PipeDiagnosis.Explain(run.Present(formulation), layout.FlowScale);
    }
}
