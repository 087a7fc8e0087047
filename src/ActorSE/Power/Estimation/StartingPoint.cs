using System.Numerics;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>The state at which an iteration begins.</summary>
internal sealed class StartingPoint
{
    /// <summary>The start needs a phasor's angle only to the nearest 15°, so an area tells others no more.</summary>
    public const double Coarseness = Math.PI / 12;

    private readonly Grid grid;
    private readonly StateLayout layout;

    // By bus. The angle is NaN until the bus has a voltage.
    private readonly double[] angles;
    private readonly double[] magnitudes;

    private StartingPoint(Grid grid, PowerModel model)
    {
        this.grid = grid;
        layout = new StateLayout(grid, model);
        angles = [.. Enumerable.Repeat(double.NaN, grid.Buses.Count)];
        magnitudes = [.. Enumerable.Repeat(1.0, grid.Buses.Count)];
    }

    /// <summary>The grid's own variables. Any others that <paramref name="last"/> has are left out.</summary>
    public static double[] Find(
        Grid grid,
        Reading[] readings,
        ObservabilityAnalysis observability,
        EstimatorOptions options,
        double[]? last
    )
    {
        var start = new StartingPoint(grid, options.Model);
        if (last is null)
        {
            start.TakeGiven(options);
        }
        else
        {
            start.TakeLast(last);
        }

        if (start.angles.AsSpan().Contains(double.NaN))
        {
            start.FillGaps();
        }

        if (options.Model == PowerModel.Ac)
        {
            start.TurnToReferences(readings, observability);
        }

        return start.ToState(last);
    }

    /// <summary>A phasor's angle as a whole number of <see cref="Coarseness"/>.</summary>
    public static int CoarseAngle(double radians) => (int)Math.Round(Angles.Wrap(radians) / Coarseness);

    private static Voltage? Given(Bus bus, EstimatorOptions options)
    {
        if (options.StartVoltages is { } voltages)
        {
            return voltages.TryGetValue(bus.Number, out Voltage voltage) ? voltage : null;
        }

        return options.Start == StartKind.Case ? new Voltage(bus.Magnitude, bus.Angle) : null;
    }

    private void TakeGiven(EstimatorOptions options)
    {
        for (int bus = 0; bus < angles.Length; bus++)
        {
            if (Given(grid.Buses[bus], options) is { Magnitude: > 0 } voltage && double.IsFinite(voltage.Angle))
            {
                angles[bus] = double.DegreesToRadians(voltage.Angle);
                magnitudes[bus] = voltage.Magnitude;
            }
        }
    }

    private void TakeLast(double[] last)
    {
        for (int bus = 0; bus < angles.Length; bus++)
        {
            angles[bus] = last[layout.AngleOf(bus)];
            if (layout.HasMagnitudes && !double.IsNaN(angles[bus]))
            {
                magnitudes[bus] = last[layout.MagnitudeOf(bus)];
            }
        }
    }

    private void FillGaps()
    {
        var plain = new Queue<int>();
        var shifted = new Queue<int>();
        void QueueEndsAt(int bus)
        {
            foreach (int end in grid.Topology.EndsAt[bus])
            {
                Queue<int> queue = grid.Topology.Ends[end].Shift == 0 ? plain : shifted;
                queue.Enqueue(end);
            }
        }

        // Gives each bus without a voltage a neighbour's. A phase shift is crossed only where there is no way round
        // it, so that a transformer's vector group is followed and a phase shifter inside a mesh is not.
        void Spread()
        {
            while (plain.TryDequeue(out int end) || shifted.TryDequeue(out end))
            {
                ref readonly BranchEnd branch = ref grid.Topology.Ends[end];
                if (double.IsNaN(angles[branch.Far]))
                {
                    angles[branch.Far] = angles[branch.Near] - branch.Shift;
                    magnitudes[branch.Far] = magnitudes[branch.Near];
                    QueueEndsAt(branch.Far);
                }
            }
        }

        for (int bus = 0; bus < angles.Length; bus++)
        {
            if (!double.IsNaN(angles[bus]))
            {
                QueueEndsAt(bus);
            }
        }

        Spread();

        // What is left are islands with no voltage at all.
        for (int bus = 0; bus < angles.Length; bus++)
        {
            if (double.IsNaN(angles[bus]))
            {
                angles[bus] = 0;
                QueueEndsAt(bus);
                Spread();
            }
        }
    }

    // Turns each island to its reference or its phasors, so that no angle residual begins near the wrap at 180°.
    private void TurnToReferences(Reading[] readings, ObservabilityAnalysis observability)
    {
        int[] islandOf = grid.Topology.IslandOf;
        var offsets = new Complex[angles.Length];
        for (int meter = 0; meter < readings.Length; meter++)
        {
            ref readonly Reading reading = ref readings[meter];
            if (reading.Type == MeterType.VoltageAngle && observability.IsUsed[meter])
            {
                double offset = (CoarseAngle(reading.Value) * Coarseness) - angles[grid.Topology.NodeOf(reading.Bus)];
                offsets[islandOf[reading.Bus]] += Complex.FromPolarCoordinates(1, offset);
            }
        }

        // A smaller turn than this is within the coarseness, and would only spoil a warm start.
        double[] turns = Array.ConvertAll(offsets, sum => Math.Abs(sum.Phase) > Coarseness ? sum.Phase : 0);

        // In reverse, so that the first reference of an island counts.
        foreach ((int bus, _) in Enumerable.Reverse(observability.References))
        {
            turns[islandOf[bus]] = double.DegreesToRadians(grid.Buses[bus].Angle) - angles[grid.Topology.NodeOf(bus)];
        }

        for (int bus = 0; bus < angles.Length; bus++)
        {
            angles[bus] += turns[islandOf[bus]];
        }
    }

    private double[] ToState(double[]? last)
    {
        double[] state = new double[layout.VariableCount];
        for (int bus = 0; bus < angles.Length; bus++)
        {
            int node = grid.Topology.NodeOf(bus);
            state[layout.AngleOf(bus)] = angles[node];
            if (layout.HasMagnitudes)
            {
                state[layout.MagnitudeOf(bus)] = magnitudes[node];
            }
        }

        // A switch keeps the power that it last had, if it had any.
        for (int variable = layout.FirstOf(angles.Length); last is not null && variable < state.Length; variable++)
        {
            state[variable] = double.IsNaN(last[variable]) ? 0 : last[variable];
        }

        return state;
    }
}
