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
        LinkSwitching switching = SteadyState.Settle(network, cancellation);
        var layout = new PipeLayout(switching.Network);
        PipeMeter[] all = Assumptions.Complete(layout, meters, options);
        HashSet<int> removed = [];

        // Bad data and wrong links are judged by exact beliefs, and so on a tree whichever graph is asked for.
        bool screens = options.BadDataLimit is not null || switching.CanSwitch;
        PipeOptions screening = screens ? options with { Graph = GraphKind.Tree } : options;
        PipeFormulation formulation;
        Solution? solution = null;
        for (int passes = 0; ;)
        {
            formulation = new PipeFormulation(layout, all, screening, null, removed, solution?.State);
            solution = await run.SolveAsync(formulation, pipeline.WantsDeviations || screens).ConfigureAwait(false);
            if (solution.Failure is not null || !screens)
            {
                break;
            }

            if (switching.Wrong(StateAssembly.Assemble(formulation, solution), layout.FlowScale) is [_, ..] wrong && passes++ < LinkSwitching.MostPasses)
            {
                switching.Switch(wrong);
                (layout, solution) = (new PipeLayout(switching.Network), null);
            }
            else if (formulation.Worst(solution, Enumerable.Range(0, all.Length)) is not ( >= 0 and int worst, _) || !removed.Add(worst))
            {
                break;
            }
        }

        if (screening.Graph != options.Graph && solution.Failure is null)
        {
            formulation = new PipeFormulation(layout, all, options, null, removed);
            await run.SolveAsync(formulation, pipeline.WantsDeviations).ConfigureAwait(false);
        }

        return PipeDiagnosis.Explain(run.Present(formulation), switching, layout.FlowScale);
    }
}
