using ActorSE.Inference;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes;

/// <summary>Estimates the pressures and flows of a gas or water network from its meters.</summary>
internal static class PipeEstimator
{
    /// <exception cref="InputException">Some connected part has no known pressure.</exception>
    public static async Task<PipeState> EstimateAsync(
        Pipeline pipeline,
        PipeNetwork network,
        IReadOnlyList<PipeMeter> meters,
        PipeOptions options,
        CancellationToken cancellation
    )
    {
        await using var run = new PipeRun(pipeline, cancellation);
        LinkSwitching switching = SteadyState.Settle(network, cancellation);
        var layout = new PipeLayout(switching.Network);
        PipeMeter[] all = Assumptions.Complete(layout, meters, options);
        PipeFit? fit =
            options.BadDataLimit is not null || switching.CanSwitch
                ? await new PipeScreening(run, all, options with { Graph = GraphKind.Tree })
                    .RunAsync(switching)
                    .ConfigureAwait(false)
                : null;
        PipeFormulation formulation;
        if (fit is not null && (options.Graph == GraphKind.Tree || fit.Solution.Failure is not null))
        {
            formulation = fit.Formulation;
        }
        else
        {
            formulation = new PipeFormulation(fit?.Formulation.Layout ?? layout, all, options, null, fit?.Removed);
            await run.SolveAsync(formulation, pipeline.WantsDeviations).ConfigureAwait(false);
        }

        return PipeDiagnosis.Explain(run.Present(formulation), fit?.Switching ?? switching, formulation, cancellation);
    }
}
