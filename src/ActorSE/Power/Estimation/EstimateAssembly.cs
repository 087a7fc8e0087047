using System.Numerics;
using ActorSE.Inference;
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

    public static Estimate Assemble(Formulation formulation, IReadOnlyList<Measurement> meters, Solution solution)
    {
        EstimatorOptions options = formulation.Options;
        Coverage coverage = formulation.Coverage;
        int[] held =
        [
            .. coverage.References.Where(reference => !reference.IsScaffold).Select(reference => reference.Bus),
        ];
        var estimate = new Estimate(formulation.Grid, options)
        {
            Failure = solution.Failure is null ? null : $"{solution.Failure} {Advice(options)}",
            Wrss = solution.Cost,
            DegreesOfFreedom = formulation.DegreesOfFreedom,
            HasExactDeviations = options.Method == Method.Wls || options.Graph == GraphKind.Tree,
            ReferenceBuses = [.. held.Select(bus => formulation.Grid.Buses[bus].Number)],
            OuterIterations = solution.Steps,
            InnerIterations = solution.Rounds,
            Messages = solution.Messages,
            LostBuses = formulation.Lost,
            Warnings = formulation.Grid.Warnings,
        };
        if (!estimate.Converged)
        {
            return estimate;
        }

        if (formulation.Flows is { } flows)
        {
            return
                Diagnosis.BrokenConstraints(formulation, meters, meter =>
                    meter.Value - flows.Read(meter, solution.State)
                )
                    is { } contradiction
                ? estimate with
                {
                    Failure = contradiction,
                }
                : FlowAssembly.Complete(estimate, formulation, flows, meters, solution);
        }

        var assembly = new EstimateAssembly(formulation, solution);
        if (Diagnosis.BrokenConstraints(formulation, meters, assembly.state.Misfit) is { } broken)
        {
            return estimate with
            {
                Failure = options.IsApproximate
                    ? "AC-BP came to rest where the exact values do not all hold. Use --method gn-bp, or give them a sigma above 0."
                    : broken,
            };
        }

        HashSet<int> heldSet = [.. held];
        estimate = estimate with
        {
            State = assembly.state.Values,
            Buses =
            [
                .. Enumerable
                    .Range(0, formulation.Grid.Buses.Count)
                    .Select(bus => assembly.Bus(bus, heldSet.Contains(bus))),
            ],
            Branches =
            [
                .. Enumerable
                    .Range(0, formulation.Grid.Branches.Count)
                    .Select(k => new BranchEstimate(k + 1, assembly.Flow(2 * k), assembly.Flow((2 * k) + 1))),
            ],
            Measurements = [.. meters.Select(assembly.Fit)],
        };
        return estimate with { Warnings = [.. Diagnosis.Warnings(formulation, estimate)] };
    }

    private static string Advice(EstimatorOptions options) =>
        options switch
        {
            { Method: Method.AcBp } =>
                "Try a --start nearer the answer, or other --damping; or --method gn-bp, which is exact.",
            { Method: Method.GnBp, Graph: not GraphKind.Tree } =>
                $"Try --graph tree, which is exact{(options.Graph == GraphKind.Scalar ? ", or --graph link" : "")}; or more rounds (--max-inner), or other --damping.",
            _ =>
                "Check the meters there and the case's impedances and units, or try another --start or a higher --max-outer.",
        };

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
        if (!formulation.Coverage.IsKnown[bus])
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
            formulation.StatusOf(index, formulation.Coverage.IsUsed[index]),
            estimate * scale,
            residual * scale,
            normalised
        );
    }
}
