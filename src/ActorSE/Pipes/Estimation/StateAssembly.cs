using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Estimation;

/// <summary>Turns a solver's variables into nodes, links and residuals, in the network's units.</summary>
internal static class StateAssembly
{
    public static PipeState Assemble(PipeFormulation formulation, Solution solution)
    {
        (PipeLayout layout, PipeOptions options) = (formulation.Layout, formulation.Options);
        bool isExact = options.IsCentral || options.Graph == GraphKind.Tree;
        string advice = isExact
            ? "Check the readings, pipes and pumps there and their units, or try a higher --max-outer."
            : "Try --graph tree, which is exact; or more rounds (--max-inner).";
        var run = new RunFigures(
            solution.Failure is null ? null : $"{solution.Failure} {advice}",
            solution.Cost,
            formulation.DegreesOfFreedom,
            solution.Steps,
            solution.Rounds,
            solution.Messages
        )
        {
            HasExactDeviations = isExact,
        };
        var state = new PipeState(layout.Network, options, run) { LostNodes = formulation.Lost };
        if (!run.Converged)
        {
            return state;
        }

        Uncertain Of(int variable, double scale) =>
            !formulation.Observability.IsKnown[variable]
                ? Uncertain.Unknown
                : new(
                    scale * solution.State[variable],
                    scale * Math.Sqrt(variable < solution.Variances.Length ? solution.Variances[variable] : double.NaN)
                );

        NodeState Node(PipeNode node, int index)
        {
            Uncertain potential = Of(layout.Offsets[index], layout.PotentialScale);
            (double pressure, double slope) = layout.Network.Medium.PressureAt(node, potential.Value);
            double injection = formulation.Read(
                new PipeMeter("", PipeQuantity.Injection, index, -1, 0, 0),
                solution.State
            );
            return new NodeState(
                double.IsNaN(potential.Value) ? NodeStatus.Unobservable : NodeStatus.Ok,
                potential,
                new Uncertain(pressure, slope * potential.Deviation),
                double.IsNaN(injection)
                    ? Uncertain.Unknown
                    : new Uncertain(injection, layout.FlowScale * Math.Sqrt(solution.Readout(index, 0)))
            );
        }

        return state with
        {
            Nodes = [.. layout.Network.Nodes.Select(Node)],
            Flows = Array.ConvertAll(layout.VariableOf, variable =>
                variable < 0 ? default : Of(variable, layout.FlowScale)
            ),
            Meters =
            [
                .. formulation.Meters.Select(
                    (meter, index) =>
                        new MeterFit(
                            meter,
                            formulation.Statuses[index],
                            formulation.Read(meter, solution.State),
                            formulation.Score(index, solution)
                        )
                ),
            ],
        };
    }
}
