using System.Numerics;
using ActorSE.Inference.Control;
using ActorSE.Power.Diagnostics;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Turns a solver's variables into buses, branches and residuals, in the user's units.</summary>
internal sealed class EstimateAssembly
{
    private const double None = double.NaN;

    private readonly Formulation formulation;
    private readonly Residuals residuals;
    private readonly Solution solution;
    private readonly Grid grid;
    private readonly StateLayout layout;
    private readonly GridState state;
    private readonly SwitchObservability? switches;

    // By node, the angle that a reference holds.
    private readonly Dictionary<int, double> heldAngles = [];

    private EstimateAssembly(Formulation formulation, Residuals residuals)
    {
        this.formulation = formulation;
        this.residuals = residuals;
        solution = residuals.Solution;
        grid = formulation.Grid;
        layout = formulation.Layout;
        switches = formulation.Observability.Switches;
        state = residuals.Solved.State;
        foreach (int bus in formulation.Observability.HeldBuses)
        {
            heldAngles[grid.Topology.NodeOf(bus)] = double.DegreesToRadians(grid.Buses[bus].Angle);
        }
    }

    /// <summary>The estimate with its buses, branches and meters, from a solution that converged.</summary>
    public static Estimate Complete(
        Estimate estimate,
        Formulation formulation,
        IReadOnlyList<Measurement> meters,
        Residuals residuals
    )
    {
        if (formulation.Flows is { } flows)
        {
            return new FlowAssembly(formulation, flows, residuals.Solution).Complete(estimate, meters);
        }

        Grid grid = formulation.Grid;
        var assembly = new EstimateAssembly(formulation, residuals);
        return estimate with
        {
            State = assembly.state.Values,
            ReferenceBuses = [.. formulation.Observability.HeldBuses.Select(bus => grid.Buses[bus].Number)],
            Buses = [.. Enumerable.Range(0, grid.Buses.Count).Select(assembly.Bus)],
            Branches = [.. Enumerable.Range(0, grid.Branches.Count).Select(assembly.Branch)],
            Measurements = [.. meters.Select(assembly.Fit)],
        };
    }

    private double Deviation(int variable) =>
        variable < solution.Variances.Length ? Math.Sqrt(solution.Variances[variable]) : None;

    private double MagnitudeDeviation(int node)
    {
        if (layout.HasMagnitudes)
        {
            return Deviation(layout.MagnitudeOf(node));
        }

        // The DC model's magnitudes are exact, but only a run with deviations says so.
        return double.IsFinite(Deviation(layout.AngleOf(node))) ? 0 : None;
    }

    // The power into an end, or with -1 the injection, without any part that rests on a pinned switch.
    private Complex Determined(Complex power, int bus, int end)
    {
        if (double.IsNaN(power.Real))
        {
            return new Complex(None, None);
        }

        return new Complex(
            switches?.Determines(bus, end, Potential.Angle) == false ? None : power.Real,
            switches?.Determines(bus, end, Potential.Magnitude) == false ? None : power.Imaginary
        );
    }

    private BusEstimate Bus(int bus)
    {
        int number = grid.Buses[bus].Number;
        int area = formulation.Options.Areas?.Of(number) ?? 1;
        if (!formulation.Observability.IsKnown[bus])
        {
            return new BusEstimate(number, formulation.StatusOf(bus), area, None, None, None, None, None, None);
        }

        int node = grid.Topology.NodeOf(bus);
        bool isHeld = heldAngles.TryGetValue(node, out double heldAngle);
        double angle = isHeld ? heldAngle : state.Angle(bus);
        Complex injection = Determined(state.Injection(bus), bus, -1);
        return new BusEstimate(
            number,
            BusStatus.Ok,
            area,
            Magnitude: state.Magnitude(bus),
            Angle: double.RadiansToDegrees(layout.HasMagnitudes ? Angles.Wrap(angle) : angle),
            MagnitudeDeviation: MagnitudeDeviation(node),
            AngleDeviation: isHeld ? 0 : double.RadiansToDegrees(Deviation(layout.AngleOf(node))),
            ActiveInjection: injection.Real * grid.BaseMva,
            ReactiveInjection: injection.Imaginary * grid.BaseMva
        );
    }

    private BranchEstimate Branch(int branch) =>
        new(branch + 1, Flow(Topology.FromEnd(branch)), Flow(Topology.ToEnd(branch)));

    private BranchFlow Flow(int end)
    {
        if (!grid.Topology.IsLiveEnd(end))
        {
            return default;
        }

        int bus = grid.Topology.Ends[end].Near;
        Complex flow = Determined(state.Flow(end), bus, end);
        bool hasActive = !double.IsNaN(flow.Real);
        bool hasReactive = !double.IsNaN(flow.Imaginary);
        if (!hasActive && !(hasReactive && layout.HasMagnitudes))
        {
            return new BranchFlow(None, None, None, None, None);
        }

        return new BranchFlow(
            Active: flow.Real * grid.BaseMva,
            Reactive: flow.Imaginary * grid.BaseMva,
            ActiveDeviation: hasActive ? FlowDeviation(end, Potential.Angle) : None,
            ReactiveDeviation: hasReactive ? FlowDeviation(end, Potential.Magnitude) : None,
            Current: flow.Magnitude / state.Magnitude(bus)
        );
    }

    // In MW or Mvar.
    private double FlowDeviation(int end, Potential potential)
    {
        if (potential == Potential.Magnitude && !layout.HasMagnitudes)
        {
            return 0;
        }

        int term = formulation.TermOfBus[grid.Topology.Ends[end].Near];
        int readout = ((BusTerm)formulation.Problem.Terms[term]).ReadoutOfFlow(end, potential);
        return Math.Sqrt(solution.Readout(term, readout)) * grid.BaseMva;
    }

    private MeasurementEstimate Fit(Measurement meter, int index)
    {
        Reading reading = formulation.Readings[index];
        double estimate = switches?.Determines(reading) == false ? None : residuals.EstimateOf(index);
        double residual = state.Residual(reading, estimate);
        double scale = Units.PerUnit(grid, meter.Type, grid.Buses[reading.Bus], meter.Unit);
        return new MeasurementEstimate(
            meter,
            formulation.StatusOf(index, formulation.Observability.IsUsed[index]),
            estimate * scale,
            residual * scale,
            residuals.Normalised(index)
        );
    }
}
