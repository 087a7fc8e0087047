using ActorSE.Inference.Control;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Turns the solution of a <see cref="FlowModel"/> into buses, branches and residuals.</summary>
internal static class FlowAssembly
{
    public static Estimate Complete(
        Estimate estimate,
        Formulation formulation,
        FlowModel model,
        IReadOnlyList<Measurement> meters,
        Solution solution
    )
    {
        Grid grid = formulation.Grid;
        double[] angles = Angles(formulation, model, solution.State);
        double Megawatts(int bus, int end) =>
            grid.BaseMva * model.Read(new Reading(MeterType.ActivePower, bus, end, 0, 0), solution.State);

        BusEstimate Bus(Bus bus, int index)
        {
            double zero = 0 * angles[index];
            BusStatus status =
                zero == 0 ? BusStatus.Ok
                : grid.Topology.IsIsolated[index] ? BusStatus.Isolated
                : BusStatus.Unobservable;
            return new BusEstimate(
                bus.Number,
                status,
                formulation.Options.Areas?.Of(bus.Number) ?? 1,
                1 + zero,
                double.RadiansToDegrees(angles[index]),
                zero,
                double.NaN,
                Megawatts(index, -1) + zero,
                zero
            );
        }

        BranchFlow Flow(int end) =>
            !grid.Topology.IsLive[end / 2] ? default
            : Megawatts(grid.Topology.Ends[end].Near, end) is var flow && model.IsKnown(end)
                ? new BranchFlow(
                    flow,
                    0,
                    grid.BaseMva * model.Deviation(end, solution.Variances),
                    0,
                    Math.Abs(flow) / grid.BaseMva
                )
            : new BranchFlow(flow, flow, flow, flow, flow);

        MeasurementEstimate Fit(Measurement meter, int index)
        {
            Reading reading = formulation.Readings[index];
            double value =
                reading.Type == MeterType.ActivePower
                    ? model.Read(reading, solution.State)
                        * Units.PerUnit(grid, meter.Type, grid.Buses[reading.Bus], meter.Unit)
                    : double.NaN;
            return new MeasurementEstimate(
                meter,
                formulation.StatusOf(index, model.IsUsed[index]),
                value,
                meter.Value - value,
                double.NaN
            );
        }

        return estimate with
        {
            Buses = [.. grid.Buses.Select(Bus)],
            Branches = [.. grid.Branches.Select((_, k) => new BranchEstimate(k + 1, Flow(2 * k), Flow((2 * k) + 1)))],
            Measurements = [.. meters.Select(Fit)],
            ReferenceBuses = [.. Roots(formulation).Select(bus => grid.Buses[bus].Number)],
        };
    }

    private static IEnumerable<int> Roots(Formulation formulation)
    {
        Grid grid = formulation.Grid;
        return Enumerable
            .Range(0, grid.Buses.Count)
            .Where(bus => !grid.Topology.IsIsolated[bus])
            .GroupBy(
                bus => grid.Topology.IslandOf[bus],
                (_, island) => island.MaxBy(bus => (formulation.Lost?[bus] != true, grid.Buses[bus].Type))
            );
    }

    // The flows give no single angle to a bus in a loop. It gets that of the path of least reactance from the reference, whose errors count least.
    private static double[] Angles(Formulation formulation, FlowModel model, double[] state)
    {
        Grid grid = formulation.Grid;
        double[] angles = [.. grid.Buses.Select(_ => double.NaN)];
        var reached = new PriorityQueue<(int Bus, double Angle), double>(
            Roots(formulation).Select(bus => ((bus, double.DegreesToRadians(grid.Buses[bus].Angle)), 0.0))
        );
        while (reached.TryDequeue(out (int Bus, double Angle) next, out double length))
        {
            if (double.IsNaN(angles[next.Bus]))
            {
                angles[next.Bus] = next.Angle;
                reached.EnqueueRange(
                    grid.Topology.EndsAt[next.Bus]
                        .Where(model.IsKnown)
                        .Select(end =>
                            (
                                (grid.Topology.Ends[end].Far, next.Angle - model.Across(end, state)),
                                length + Math.Pow(grid.Topology.Ends[end].DcSusceptance, -2)
                            )
                        )
                );
            }
        }

        return angles;
    }
}
