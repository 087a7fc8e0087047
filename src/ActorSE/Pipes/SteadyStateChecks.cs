using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;
using ActorSE.Pipes.Results;
using static System.FormattableString;

namespace ActorSE.Pipes;

/// <summary>Refuses a network that has no steady state, before the solve or after it, and says why.</summary>
internal static class SteadyStateChecks
{
    // Of the whole supply. Rounded nominations do not balance exactly.
    private const double NominationSlack = 1e-4;

    private const int MostOverdeterminedListed = 10;

    /// <exception cref="InputException">The given pressures and flows do not fix one state.</exception>
    public static void RequireConditions(PipeNetwork network)
    {
        PipeNode[] nodes = network.Nodes;
        string entry = (nodes.FirstOrDefault(node => node.Injection > 0) ?? nodes[0]).Id;
        string remedy = network.Medium.IsGas
            ? $"Give one with --pressure NODE=BAR, such as --pressure {entry}=60."
            : "Connect it to a reservoir or a tank.";
        Assumptions.RequirePressure(network, node => nodes[node].Potential is not null, remedy);

        int[] open =
        [
            .. Enumerable
                .Range(0, nodes.Length)
                .Where(node => nodes[node] is { Potential: null, Injection: double.NaN }),
        ];
        if (open.Length > 0)
        {
            throw new InputException(
                $"{network.Name} has no single flow or pressure for node {network.List(open)}. "
                    + "Give --nomination FILE.scn with a fixed flow for each entry and exit, or --pressure NODE=BAR."
            );
        }

        foreach (int[] part in network.Parts(link => link.IsOpen && link.Law == LinkLaw.Lossless))
        {
            int[] differing =
            [
                .. part.Where(node => nodes[node].Potential is not null)
                    .DistinctBy(node => nodes[node].Potential)
                    .Take(2),
            ];
            if (differing.Length > 1)
            {
                throw new InputException(
                    $"In {network.Name}, only lossless links lie between nodes {network.List(differing)}, "
                        + "so their pressures cannot differ. Give just one of them."
                );
            }
        }
    }

    /// <summary>The state as it is reported, with its findings.</summary>
    /// <exception cref="InputException">Some demand cannot be met.</exception>
    public static PipeEstimate Conclude(PipeEstimate state, int[][] cutOff)
    {
        PipeNetwork network = state.Network;
        RequireSupply(network, cutOff);
        if (PipeChecks.WithoutGas(state) is [int lowest, ..] empty)
        {
            throw new InputException(
                $"{network.Name} cannot carry this demand: "
                    + $"it would need a negative squared pressure at node {network.List(empty)}, "
                    + Invariant($"down to {state.Nodes[lowest].Potential.Value:G4} bar². ")
                    + "Raise the known pressure or the coefficient, or lower the demand."
            );
        }

        state = state with { Nodes = [.. state.Nodes.Zip(network.Nodes, AsReported)] };
        return state with
        {
            Run = state.Run with
            {
                Findings =
                [
                    .. OfIsolatedNodes(state),
                    .. OfOverdeterminedNodes(state),
                    .. PipeChecks.OfImplausibleValues(state),
                ],
            },
        };
    }

    // What was given is reported as given, without the rounding of a sum.
    private static NodeState AsReported(NodeState found, PipeNode given) =>
        found with
        {
            Status = found.Status == NodeStatus.Ok ? NodeStatus.Ok : NodeStatus.Isolated,
            Injection = given.Potential is null ? new Uncertain(given.Injection, double.NaN) : found.Injection,
        };

    private static void RequireSupply(PipeNetwork network, int[][] cutOff)
    {
        int[] starved = [.. cutOff.SelectMany(part => part).Where(node => network.Nodes[node].Injection != 0)];
        if (starved.Length == 0)
        {
            return;
        }

        HashSet<int> inside = [.. cutOff.Where(part => part.Intersect(starved).Any()).SelectMany(part => part)];
        PipeLink[] closed = [.. network.Links.Where(link => inside.Contains(link.From) != inside.Contains(link.To))];
        string selfActing = closed.Any(link => link.BlocksForward || link.BlocksBackward)
            ? "A link also closes rather than drain an empty tank, fill a full one, "
                + "or let a pump or a check valve run backwards. "
            : "";
        throw new InputException(
            $"In {network.Name}, node {network.List(starved)} has a demand but is cut off from every known pressure, "
                + $"since link {Spelling.List(closed.Select(link => link.Id), most: PipeChecks.MostListed)} is closed. "
                + $"{selfActing}Open a way to it, or remove the demand."
        );
    }

    private static IEnumerable<Finding> OfIsolatedNodes(PipeEstimate state)
    {
        int[] isolated =
        [
            .. Enumerable.Range(0, state.Nodes.Count).Where(node => state.Nodes[node].Status == NodeStatus.Isolated),
        ];
        if (isolated.Length > 0)
        {
            yield return new Finding(
                FindingKind.Isolated,
                $"Closed links cut node {state.Network.List(isolated)} off from every known pressure."
            );
        }
    }

    private static IEnumerable<Finding> OfOverdeterminedNodes(PipeEstimate state)
    {
        double supply = state.Nodes.Sum(node => node.Injection.Value > 0 ? node.Injection.Value : 0);
        double slack = NominationSlack * (1 + supply);
        var overruled = state
            .Network.Nodes.Zip(state.Nodes)
            .Where(node =>
                state.Network.Medium.IsGas && Math.Abs(node.First.Injection - node.Second.Injection.Value) > slack
            );
        foreach ((PipeNode given, NodeState found) in overruled.Take(MostOverdeterminedListed))
        {
            string message =
                $"Node {given.Id} has both a fixed pressure and a fixed flow. The pressure holds, "
                + Invariant($"so its injection is {found.Injection.Value:G6} and not {given.Injection:G6}. ")
                + "Fix just one of them.";
            yield return new Finding(FindingKind.ModelNote, message) { Node = given.Id, Value = found.Injection.Value };
        }
    }
}
