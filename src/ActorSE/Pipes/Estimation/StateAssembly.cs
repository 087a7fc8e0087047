using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Estimation;

/// <summary>Turns a solver's variables into nodes, links and residuals, in the network's units.</summary>
internal sealed class StateAssembly(PipeFormulation formulation, Solution solution)
{
    private readonly PipeLayout layout = formulation.Layout;

    /// <summary>The state of a solution that converged, with no findings.</summary>
    public static PipeEstimate Assemble(PipeFormulation formulation, Solution solution) =>
        Complete(
            new PipeEstimate(formulation.Layout.Network, formulation.Options, RunFigures.Of(solution)),
            formulation,
            solution
        );

    /// <summary>The estimate with its nodes, flows and meters.</summary>
    public static PipeEstimate Complete(PipeEstimate estimate, PipeFormulation formulation, Solution solution)
    {
        var assembly = new StateAssembly(formulation, solution);
        return estimate with
        {
            Nodes = [.. formulation.Layout.Network.Nodes.Select(assembly.Node)],
            Flows = Array.ConvertAll(formulation.Layout.VariableOf, assembly.Flow),
            Meters = [.. formulation.Meters.Select(assembly.Fit)],
        };
    }

    private Uncertain Variable(int variable, double scale)
    {
        double variance = variable < solution.Variances.Length ? solution.Variances[variable] : double.NaN;
        return formulation.Observability.IsKnown[variable]
            ? new Uncertain(scale * solution.State[variable], scale * Math.Sqrt(variance))
            : Uncertain.Unknown;
    }

    private NodeState Node(PipeNode node, int index)
    {
        Uncertain potential = Variable(layout.Offsets[index], layout.PotentialScale);
        (double pressure, double slope) = layout.Network.Medium.PressureAt(node, potential.Value);
        double injection = formulation.Read(new PipeMeter("", PipeQuantity.Injection, index, -1, 0, 0), solution.State);
        double injectionDeviation = layout.FlowScale * Math.Sqrt(solution.Readout(index, 0));
        return new NodeState(
            potential.IsKnown ? NodeStatus.Ok : NodeStatus.Unobservable,
            potential,
            new Uncertain(pressure, slope * potential.Deviation),
            double.IsNaN(injection) ? Uncertain.Unknown : new Uncertain(injection, injectionDeviation)
        );
    }

    // A closed link has no variable, and carries exactly nothing.
    private Uncertain Flow(int variable) => variable < 0 ? default : Variable(variable, layout.FlowScale);

    private MeterFit Fit(PipeMeter meter, int index) =>
        new(
            meter,
            formulation.Statuses[index],
            formulation.Read(meter, solution.State),
            formulation.Score(index, solution)
        );
}
