using ActorSE.Estimation;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Results;

/// <summary>What is wrong with a state of a pipe network, whether it was solved or estimated.</summary>
internal static class PipeChecks
{
    public const int MostListed = 5;

    /// <summary>The gas nodes whose squared pressure is not positive, the lowest first.</summary>
    public static int[] WithoutGas(PipeEstimate state)
    {
        double Square(int node) => state.Nodes[node].Potential.Value;
        IEnumerable<int> nodes = Enumerable.Range(0, state.Network.Medium.IsGas ? state.Nodes.Count : 0);
        return [.. nodes.Where(node => Square(node) <= 0).OrderBy(Square)];
    }

    /// <summary>The pumps and the nodes that could not work as the state has them.</summary>
    public static IEnumerable<Finding> OfImplausibleValues(PipeEstimate state)
    {
        PipeNetwork network = state.Network;
        if (RunningPumps(state, (pump, flow) => flow < pump.LeastFlow) is [_, ..] choked)
        {
            string message =
                $"Pump {Spelling.List(choked, most: MostListed)} has a constant power and next to no flow, "
                + "so the heads beyond it mean nothing. Give it a curve, or close it.";
            yield return new Finding(FindingKind.Implausible, message) { Link = choked[0] };
        }

        if (RunningPumps(state, (pump, flow) => pump.IsAboveCurve(flow)) is [_, ..] above)
        {
            string message =
                $"Pump {Spelling.List(above, most: MostListed)} runs at less flow than its curve begins with, "
                + "so the first segment is extended. Add a point for zero flow.";
            yield return new Finding(FindingKind.Implausible, message) { Link = above[0] };
        }

        bool IsDry(int node) =>
            state.Nodes[node].Pressure.Value < 0 && network.Nodes[node] is { Potential: null, Injection: < 0 };
        int[] dry = [.. Enumerable.Range(0, state.Nodes.Count).Where(IsDry)];
        if (dry.Length > 0)
        {
            string message =
                $"The pressure is negative at node {network.List(dry)}, so the demand there could not really be met.";
            yield return new Finding(FindingKind.Implausible, message)
            {
                Node = network.Nodes[dry[0]].Id,
                Value = state.Nodes[dry[0]].Pressure.Value,
            };
        }
    }

    /// <summary>What to try after a solve that did not converge.</summary>
    public static string ConvergenceAdvice(PipeOptions options) =>
        options.HasExactBeliefs
            ? "Check the readings, pipes and pumps there and their units, or try a higher --max-outer."
            : "Try --graph tree, which is exact; or more rounds (--max-inner).";

    private static string[] RunningPumps(PipeEstimate state, Func<PumpLaw, double, bool> isOdd) =>
        [
            .. state
                .Network.Links.Where(
                    (link, index) =>
                        link is { IsOpen: true, Law: PumpLaw pump } && isOdd(pump, state.Flows[index].Value)
                )
                .Select(link => link.Id),
        ];
}
