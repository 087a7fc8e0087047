using System.Numerics;
using ActorSE.Inference.Control;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Turns a solver's variables into buses, branches and residuals, in the user's units.</summary>
internal sealed class EstimateAssembly
{
    private readonly Formulation formulation;
    private readonly Solution solution;
    private readonly Grid grid;
    private readonly GridState state;
    private readonly bool isAc;

    private EstimateAssembly(Formulation formulation, Solution solution)
    {
        (this.formulation, this.solution, grid) = (formulation, solution, formulation.Grid);
        isAc = formulation.Options.Model == PowerModel.Ac;
        state = new GridState(
            grid,
            formulation.Options.Model,
            isAc ? WithPositiveMagnitudes(solution.State) : solution.State
        );
    }

    /// <summary>The estimate with its buses, branches and meters, from a solution that converged.</summary>
    public static Estimate Complete(
        Estimate estimate,
        Formulation formulation,
        IReadOnlyList<Measurement> meters,
        Solution solution
    )
    {
        if (formulation.Flows is { } flows)
        {
            return FlowAssembly.Complete(estimate, formulation, flows, meters, solution);
        }

        var assembly = new EstimateAssembly(formulation, solution);
        HashSet<int> held =
        [
            .. formulation
                .Observability.References.Where(reference => !reference.IsScaffold)
                .Select(reference => reference.Bus),
        ];
        return estimate with
        {
            State = assembly.state.Values,
            ReferenceBuses = [.. held.Select(bus => formulation.Grid.Buses[bus].Number)],
            Buses =
            [
                .. Enumerable
                    .Range(0, formulation.Grid.Buses.Count)
                    .Select(bus => assembly.Bus(bus, held.Contains(bus))),
            ],
            Branches =
            [
                .. Enumerable
                    .Range(0, formulation.Grid.Branches.Count)
                    .Select(k => new BranchEstimate(k + 1, assembly.Flow(2 * k), assembly.Flow((2 * k) + 1))),
            ],
            Measurements = [.. meters.Select(assembly.Fit)],
        };
    }

    // A voltage of -1 at angle θ is the voltage 1 at θ + 180°.
    private static double[] WithPositiveMagnitudes(double[] state)
    {
        double[] positive = [.. state];
        for (int angle = 0; angle < state.Length; angle += 2)
        {
            (positive[angle], positive[angle + 1]) = (
                state[angle] + (state[angle + 1] < 0 ? Math.PI : 0),
                Math.Abs(state[angle + 1])
            );
        }

        return positive;
    }

    private double Deviation(int variable) =>
        variable < solution.Variances.Length ? Math.Sqrt(solution.Variances[variable]) : double.NaN;

    private BusEstimate Bus(int bus, bool isHeld)
    {
        Bus data = grid.Buses[bus];
        int area = formulation.Options.Areas?.Of(data.Number) ?? 1;
        if (!formulation.Observability.IsKnown[bus])
        {
            const double None = double.NaN;
            return new BusEstimate(data.Number, formulation.StatusOf(bus), area, None, None, None, None, None, None);
        }

        Complex injection = state.Injection(bus) * grid.BaseMva;
        int first = formulation.Problem.Offsets[bus];
        double angle = isHeld ? double.DegreesToRadians(data.Angle) : state.Angle(bus);
        return new BusEstimate(
            data.Number,
            BusStatus.Ok,
            area,
            state.Magnitude(bus),
            double.RadiansToDegrees(isAc ? Angles.Wrap(angle) : angle),
            isAc ? Deviation(first + 1) : 0 * Deviation(first),
            isHeld ? 0 : double.RadiansToDegrees(Deviation(first)),
            injection.Real,
            double.IsNaN(injection.Real) ? double.NaN : injection.Imaginary
        );
    }

    private BranchFlow Flow(int end)
    {
        if (!grid.Topology.IsLive[end / 2])
        {
            return default;
        }

        Complex flow = state.Flow(end);
        if (double.IsNaN(flow.Real))
        {
            return new BranchFlow(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);
        }

        int bus = grid.Topology.Ends[end].Near,
            term = formulation.TermOfBus[bus];
        int readout = ((BusTerm)formulation.Problem.Terms[term]).ReadoutOfFlow(end);
        return new BranchFlow(
            flow.Real * grid.BaseMva,
            flow.Imaginary * grid.BaseMva,
            Math.Sqrt(solution.Readout(term, readout)) * grid.BaseMva,
            isAc ? Math.Sqrt(solution.Readout(term, readout + 1)) * grid.BaseMva : 0,
            flow.Magnitude / state.Magnitude(bus)
        );
    }

    private MeasurementEstimate Fit(Measurement meter, int index)
    {
        Reading reading = formulation.Readings[index];
        double estimate = state.Read(reading),
            residual = state.Residual(reading, estimate),
            normalised = BadData.Normalise(formulation, solution, index, residual);
        double scale = Units.PerUnit(grid, meter.Type, grid.Buses[reading.Bus], meter.Unit);
        return new MeasurementEstimate(
            meter,
            formulation.StatusOf(index, formulation.Observability.IsUsed[index]),
            estimate * scale,
            residual * scale,
            normalised
        );
    }
}
