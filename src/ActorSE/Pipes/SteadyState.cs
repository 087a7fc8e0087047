using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;
using static System.FormattableString;

namespace ActorSE.Pipes;

/// <summary>
/// The pressures and flows of a network in which each node has a known pressure or a known injection. It is an estimate
/// from just enough perfect meters, repeated until no check valve, pump or control wants to switch.
/// </summary>
internal static class SteadyState
{
    // Of the usual flow and pressure. Weights do not change the answer.
    private const double ConditionSigma = 1e-4;

    // Of the whole supply. Rounded nominations do not balance exactly.
    private const double NominationSlack = 1e-4;

    public static PipeState Solve(PipeNetwork network, CancellationToken cancellation = default) =>
        SolveAsync(new Pipeline(InlineEngine.Instance), network, new PipeOptions(), cancellation)
            .GetAwaiter()
            .GetResult();

    /// <summary>The links as they stand at the demands of the file, or as far as they got if it has no steady state.</summary>
    public static LinkSwitching Settle(PipeNetwork network, CancellationToken cancellation)
    {
        var switching = new LinkSwitching(network);
        try
        {
            _ = switching.CanSwitch
                ? SolveAsync(new Pipeline(InlineEngine.Instance), network, switching, new PipeOptions(), cancellation)
                    .GetAwaiter()
                    .GetResult()
                : null;
        }
        catch (InputException)
        {
            // The meters may tell of demands that can be met. The estimate is checked against its links in any case.
        }

        return switching;
    }

    /// <exception cref="InputException">The network has no steady state, and the reason is known.</exception>
    public static Task<PipeState> SolveAsync(
        Pipeline pipeline,
        PipeNetwork network,
        PipeOptions options,
        CancellationToken cancellation
    ) => SolveAsync(pipeline, network, new LinkSwitching(network), options, cancellation);

    private static async Task<PipeState> SolveAsync(
        Pipeline pipeline,
        PipeNetwork network,
        LinkSwitching switching,
        PipeOptions options,
        CancellationToken cancellation
    )
    {
        CheckConditions(network);
        await using var run = new PipeRun(pipeline, cancellation);
        for (int pass = 0; ; pass++)
        {
            var layout = new PipeLayout(switching.Network);
            int[][] cutOff =
            [
                .. layout
                    .Network.Parts(link => link.IsOpen)
                    .Where(part => part.All(node => network.Nodes[node].Potential is null)),
            ];
            var formulation = new PipeFormulation(
                layout,
                [.. Conditions(layout, cutOff)],
                options,
                observability: PipeObservability.WithoutPotentialIn(layout, cutOff)
            );
            Solution solution = await run.SolveAsync(formulation, wantsVariances: false).ConfigureAwait(false);
            string[] switched = solution.Failure is null
                ? switching.Update(StateAssembly.Assemble(formulation, solution), cutOff, layout.FlowScale)
                : [];
            if (switched.Length == 0)
            {
                return Conclude(run.Present(formulation) with { Meters = [] }, cutOff);
            }

            if (pass == LinkSwitching.MostPasses)
            {
                RunFigures figures = run.Present(formulation).Run;
                return new PipeState(
                    network,
                    options,
                    figures with
                    {
                        Failure =
                            $"Link {Spelling.List(switched)} keeps opening and closing. Check its controls, or fix its status.",
                    }
                );
            }
        }
    }

    private static void CheckConditions(PipeNetwork network)
    {
        PipeNode[] nodes = network.Nodes;
        Assumptions.RequirePressure(
            network,
            node => nodes[node].Potential is not null,
            network.Medium.IsGas
                ? $"Give one with --pressure NODE=BAR, such as --pressure {(nodes.FirstOrDefault(node => node.Injection > 0) ?? nodes[0]).Id}=60."
                : "Connect it to a reservoir or a tank."
        );
        if (
            Enumerable
                .Range(0, nodes.Length)
                .Where(node => nodes[node] is { Potential: null, Injection: double.NaN })
                .ToArray()
            is [_, ..] open
        )
        {
            throw new InputException(
                $"{network.Name} has no single flow or pressure for node {network.List(open)}. Give --nomination FILE.scn with a fixed flow for each entry and exit, or --pressure NODE=BAR."
            );
        }

        foreach (
            int[] known in network
                .Parts(link => link.IsOpen && link.Law == LinkLaw.Lossless)
                .Select(part => part.Where(node => nodes[node].Potential is not null).ToArray())
        )
        {
            if (known.DistinctBy(node => nodes[node].Potential).Take(2).ToArray() is [_, _] differing)
            {
                throw new InputException(
                    $"In {network.Name}, only lossless links lie between nodes {network.List(differing)}, so their pressures cannot differ. Give just one of them."
                );
            }
        }
    }

    /// <summary>A perfect meter for each node. A part that is cut off has none at its first, which takes up whatever the others need.</summary>
    public static IEnumerable<PipeMeter> Conditions(PipeLayout layout, int[][] cutOff)
    {
        HashSet<int> free = [.. cutOff.Select(part => part[0])];
        double pressureScale = layout.Network.Medium.IsGas ? Math.Sqrt(layout.PotentialScale) : layout.PotentialScale;
        return layout
            .Network.Nodes.Index()
            .Where(node => !free.Contains(node.Index))
            .Select(node =>
                node.Item.Potential is null
                    ? new PipeMeter(
                        node.Item.Id,
                        PipeQuantity.Injection,
                        node.Index,
                        -1,
                        node.Item.Injection,
                        ConditionSigma * layout.FlowScale
                    )
                    : Assumptions.KnownPotential(layout.Network, node.Index, ConditionSigma * pressureScale)
            );
    }

    private static PipeState Conclude(PipeState state, int[][] cutOff)
    {
        PipeNetwork network = state.Network;
        if (!state.Run.Converged)
        {
            return state;
        }

        if (
            cutOff.SelectMany(part => part).Where(node => network.Nodes[node].Injection != 0).ToArray()
            is [_, ..] starved
        )
        {
            HashSet<int> inside = [.. cutOff.Where(part => part.Intersect(starved).Any()).SelectMany(part => part)];
            PipeLink[] closed =
            [
                .. network.Links.Where(link => inside.Contains(link.From) != inside.Contains(link.To)),
            ];
            throw new InputException(
                $"In {network.Name}, node {network.List(starved)} has a demand but is cut off from every known pressure, since link {Spelling.List(closed.Select(link => link.Id), most: 5)} is closed. "
                    + (
                        closed.Any(link => link.BlocksForward || link.BlocksBackward)
                            ? "A link also closes rather than drain an empty tank, fill a full one, or let a pump or a check valve run backwards. "
                            : ""
                    )
                    + "Open a way to it, or remove the demand."
            );
        }

        if (PipeDiagnosis.WithoutGas(state) is [int lowest, ..] empty)
        {
            throw new InputException(
                Invariant(
                    $"{network.Name} cannot carry this demand: it would need a negative squared pressure at node {network.List(empty)}, down to {state.Nodes[lowest].Potential.Value:G4} bar². Raise the known pressure or the coefficient, or lower the demand."
                )
            );
        }

        // What was given is reported as given, without the rounding of a sum.
        NodeState[] nodes =
        [
            .. state.Nodes.Zip(network.Nodes, (found, node) =>
                found with
                {
                    Status = found.Status == NodeStatus.Ok ? NodeStatus.Ok : NodeStatus.Isolated,
                    Injection = node.Potential is null ? new Uncertain(node.Injection, double.NaN) : found.Injection,
                }
            ),
        ];
        return state with
        {
            Nodes = nodes,
            Run = state.Run with
            {
                Warnings =
                [
                    .. Warnings(network, nodes),
                    .. PipeDiagnosis.OfPumps(state),
                    .. PipeDiagnosis.OfDryNodes(network, nodes),
                ],
            },
        };
    }

    private static IEnumerable<string> Warnings(PipeNetwork network, NodeState[] nodes)
    {
        if (
            Enumerable.Range(0, nodes.Length).Where(node => nodes[node].Status == NodeStatus.Isolated).ToArray()
            is [_, ..] isolated
        )
        {
            yield return $"Closed links cut node {network.List(isolated)} off from every known pressure.";
        }

        double slack = NominationSlack * (1 + nodes.Sum(node => node.Injection.Value > 0 ? node.Injection.Value : 0));
        foreach (
            (PipeNode given, NodeState found) in network
                .Nodes.Zip(nodes)
                .Where(node =>
                    network.Medium.IsGas && Math.Abs(node.First.Injection - node.Second.Injection.Value) > slack
                )
                .Take(10)
        )
        {
            yield return Invariant(
                $"Node {given.Id} has both a fixed pressure and a fixed flow. The pressure holds, so its injection is {found.Injection.Value:G6} and not {given.Injection:G6}. Fix just one of them."
            );
        }
    }
}
