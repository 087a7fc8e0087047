using ActorSE.Estimation;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;
using ActorSE.Pipes.Results;

namespace ActorSE.Pipes;

/// <summary>
/// The pressures and flows of a network in which each node has a known pressure or a known injection. It is an estimate
/// from just enough perfect meters, repeated until no check valve, pump or control wants to switch.
/// </summary>
public static class SteadyState
{
    // Of the usual flow and pressure. Weights do not change the answer.
    private const double ConditionSigma = 1e-4;

    /// <summary>Solves on the calling thread, with the default settings.</summary>
    /// <exception cref="InputException">The network has no steady state, and the reason is known.</exception>
    public static PipeEstimate Solve(PipeNetwork network, CancellationToken cancellation = default) =>
        SolveAsync(network, new PipeOptions(), new SessionOptions(), cancellation).GetAwaiter().GetResult();

    /// <summary>
    /// The links as they stand at the demands of the file, or as far as they got if it has no steady state.
    /// </summary>
    internal static LinkSwitching Settle(PipeNetwork network)
    {
        var switching = new LinkSwitching(network);
        try
        {
            if (switching.CanSwitch)
            {
                SolveAsync(switching, new PipeOptions(), new SessionOptions(), CancellationToken.None)
                    .GetAwaiter()
                    .GetResult();
            }
        }
        catch (InputException)
        {
            // The meters may tell of demands that can be met. The estimate is checked against its links in any case.
        }

        return switching;
    }

    /// <exception cref="InputException">The network has no steady state, and the reason is known.</exception>
    internal static Task<PipeEstimate> SolveAsync(
        PipeNetwork network,
        PipeOptions options,
        SessionOptions session,
        CancellationToken cancellation
    ) => SolveAsync(new LinkSwitching(network), options, session, cancellation);

    /// <summary>
    /// A perfect meter for each node. A part that is cut off has none at its first, which takes up whatever the others
    /// need.
    /// </summary>
    internal static IEnumerable<PipeMeter> Conditions(PipeLayout layout, int[][] cutOff)
    {
        HashSet<int> free = [.. cutOff.Select(part => part[0])];
        double pressureScale = layout.Network.Medium.IsGas ? Math.Sqrt(layout.PotentialScale) : layout.PotentialScale;
        foreach ((int index, PipeNode node) in layout.Network.Nodes.Index().Where(node => !free.Contains(node.Index)))
        {
            yield return node.Potential is null
                ? new PipeMeter(
                    node.Id,
                    PipeQuantity.Injection,
                    index,
                    -1,
                    node.Injection,
                    ConditionSigma * layout.FlowScale
                )
                : Assumptions.KnownPotential(layout.Network, index, ConditionSigma * pressureScale);
        }
    }

    private static async Task<PipeEstimate> SolveAsync(
        LinkSwitching switching,
        PipeOptions options,
        SessionOptions session,
        CancellationToken cancellation
    )
    {
        SteadyStateChecks.RequireConditions(switching.Network);
        var host = new LocalHost(session);
        await using var stopping = host.ConfigureAwait(false);
        SolveLog log = host.BeginLog(cancellation);
        for (int pass = 0; ; pass++)
        {
            var layout = new PipeLayout(switching.Network);
            PipeNetwork network = layout.Network;
            int[][] cutOff = Array.FindAll(network.Parts(link => link.IsOpen), part =>
                part.All(node => network.Nodes[node].Potential is null)
            );
            PipeObservability observability = PipeObservability.WithoutPotentialIn(layout, cutOff);
            var formulation = new PipeFormulation(
                layout,
                [.. Conditions(layout, cutOff)],
                options,
                observability: observability
            );
            var posed = new PosedProblem(formulation.Problem, options) { IsCentral = options.IsCentral };
            Solution solution = await log.SolveAsync(posed, wantsVariances: false).ConfigureAwait(false);
            if (solution.Failure is not null)
            {
                return Failed(
                    formulation,
                    Figures(log, formulation, solution),
                    $"{solution.Failure} {PipeChecks.ConvergenceAdvice(options)}"
                );
            }

            PipeEstimate state = StateAssembly.Assemble(formulation, solution);
            string[] switched = switching.Update(state, cutOff, layout.FlowScale);
            if (switched.Length == 0)
            {
                return SteadyStateChecks.Conclude(
                    state with
                    {
                        Meters = [],
                        Run = Figures(log, formulation, solution),
                    },
                    cutOff
                );
            }

            if (pass == Settling.MostPasses)
            {
                string reason =
                    $"Link {Spelling.List(switched)} keeps opening and closing. Check its controls, or fix its status.";
                return Failed(formulation, Figures(log, formulation, solution), reason);
            }
        }
    }

    private static RunFigures Figures(SolveLog log, PipeFormulation formulation, Solution solution) =>
        log.Figures(solution, () => formulation.Problem) with
        {
            DegreesOfFreedom = formulation.DegreesOfFreedom,
            HasExactDeviations = formulation.Options.HasExactBeliefs,
        };

    private static PipeEstimate Failed(PipeFormulation formulation, RunFigures figures, string reason) =>
        new(formulation.Layout.Network, formulation.Options, figures.FailedFor(reason));
}
