using ActorSE.Inference.Control;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Turns the solution of a <see cref="FlowModel"/> into buses, branches and residuals.</summary>
internal sealed class FlowAssembly(Formulation formulation, FlowModel model, Solution solution)
{
    private const double None = double.NaN;

    private readonly Grid grid = formulation.Grid;
    private readonly Topology topology = formulation.Grid.Topology;

    public Estimate Complete(Estimate estimate, IReadOnlyList<Measurement> meters)
    {
        int[] references = References();
        return estimate with
        {
            Buses = [.. Angles(references).Select(Bus)],
            Branches = [.. Enumerable.Range(0, grid.Branches.Count).Select(Branch)],
            Measurements = [.. meters.Select(Fit)],
            ReferenceBuses = Array.ConvertAll(references, bus => grid.Buses[bus].Number),
        };
    }

    // One for each electrical island.
    private int[] References()
    {
        IEnumerable<int> live = Enumerable.Range(0, grid.Buses.Count).Where(bus => !topology.IsIsolated[bus]);
        (bool, BusType) Fitness(int bus) => (formulation.Lost?[bus] != true, grid.Buses[bus].Type);
        return [.. live.GroupBy(bus => topology.IslandOf[bus]).Select(island => island.MaxBy(Fitness))];
    }

    // The flows give no single angle to a bus in a loop. It gets that of the path of least reactance from the
    // reference, whose errors count least.
    private double[] Angles(int[] references)
    {
        double[] angles = [.. Enumerable.Repeat(None, grid.Buses.Count)];
        var reached = new PriorityQueue<(int Bus, double Angle), double>();
        foreach (int bus in references)
        {
            reached.Enqueue((bus, double.DegreesToRadians(grid.Buses[bus].Angle)), 0);
        }

        while (reached.TryDequeue(out (int Bus, double Angle) next, out double length))
        {
            if (!double.IsNaN(angles[next.Bus]))
            {
                continue;
            }

            angles[next.Bus] = next.Angle;
            foreach (int end in topology.EndsAt[next.Bus])
            {
                BranchEnd branch = topology.Ends[end];
                if (topology.IsSwitchEnd(end))
                {
                    // Ahead of every line, so that a node has one angle.
                    reached.Enqueue((branch.Far, next.Angle), Math.BitDecrement(length));
                }
                else if (model.IsKnown(end))
                {
                    double farAngle = next.Angle - model.Across(end, solution.State);
                    reached.Enqueue((branch.Far, farAngle), length + Math.Pow(branch.DcSusceptance, -2));
                }
            }
        }

        return angles;
    }

    private double Megawatts(int bus, int end) =>
        grid.BaseMva * model.Read(new Reading(MeterType.ActivePower, bus, end, 0, 0), solution.State);

    private BusEstimate Bus(double angle, int bus)
    {
        int number = grid.Buses[bus].Number;
        int area = formulation.Options.Areas?.Of(number) ?? 1;
        if (!double.IsFinite(angle))
        {
            BusStatus status = topology.IsIsolated[bus] ? BusStatus.Isolated : BusStatus.Unobservable;
            return new BusEstimate(number, status, area, None, None, None, None, None, None);
        }

        return new BusEstimate(
            number,
            BusStatus.Ok,
            area,
            Magnitude: 1,
            Angle: double.RadiansToDegrees(angle),
            MagnitudeDeviation: 0,
            AngleDeviation: None,
            ActiveInjection: Megawatts(bus, -1),
            ReactiveInjection: 0
        );
    }

    private BranchEstimate Branch(int branch) =>
        new(branch + 1, Flow(Topology.FromEnd(branch)), Flow(Topology.ToEnd(branch)));

    private BranchFlow Flow(int end)
    {
        if (!topology.IsLiveEnd(end))
        {
            return default;
        }

        if (!model.IsKnown(end))
        {
            return new BranchFlow(None, None, None, None, None);
        }

        double flow = Megawatts(topology.Ends[end].Near, end);
        double deviation = grid.BaseMva * model.Deviation(end, solution.Variances);
        return new BranchFlow(flow, 0, deviation, 0, Math.Abs(flow) / grid.BaseMva);
    }

    private MeasurementEstimate Fit(Measurement meter, int index)
    {
        Reading reading = formulation.Readings[index];
        double scale = Units.PerUnit(grid, meter.Type, grid.Buses[reading.Bus], meter.Unit);
        double value = reading.Type == MeterType.ActivePower ? model.Read(reading, solution.State) * scale : None;
        MeterStatus status = formulation.StatusOf(index, model.IsUsed[index]);
        return new MeasurementEstimate(meter, status, value, meter.Value - value, None);
    }
}
