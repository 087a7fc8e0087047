using System.Numerics;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>The voltages at which an iteration begins.</summary>
internal static class StartingPoint
{
    /// <summary>The start needs a phasor's angle only to the nearest 15°, and that is all that an area tells others of it.</summary>
    public const double Coarseness = Math.PI / 12;

    public static double[] Find(
        Grid grid,
        Reading[] readings,
        ObservabilityAnalysis observability,
        EstimatorOptions options,
        double[]? last
    )
    {
        int count = grid.Buses.Count,
            dimension = options.Model.Dimension();
        double[] angles = [.. Enumerable.Repeat(double.NaN, count)],
            magnitudes = [.. Enumerable.Repeat(1.0, count)];
        for (int bus = 0; bus < count; bus++)
        {
            if (last is not null)
            {
                (angles[bus], magnitudes[bus]) = (
                    last[dimension * bus],
                    double.IsNaN(last[dimension * bus]) ? 1 : last[(dimension * bus) + dimension - 1]
                );
            }
            else if (Given(grid.Buses[bus], options) is { Magnitude: > 0 } voltage && double.IsFinite(voltage.Angle))
            {
                (angles[bus], magnitudes[bus]) = (double.DegreesToRadians(voltage.Angle), voltage.Magnitude);
            }
        }

        if (angles.AsSpan().Contains(double.NaN))
        {
            Spread(grid.Topology, angles, magnitudes);
        }

        if (options.Model == PowerModel.Ac)
        {
            TurnToReferences(grid, readings, observability, angles);
        }

        double[] state = new double[dimension * count];
        for (int bus = 0; bus < count; bus++)
        {
            ((ReadOnlySpan<double>)[angles[bus], magnitudes[bus]])[..dimension].CopyTo(state.AsSpan(dimension * bus));
        }

        return state;
    }

    private static Voltage? Given(Bus bus, EstimatorOptions options) =>
        options.StartVoltages is { } voltages
            ? voltages.TryGetValue(bus.Number, out Voltage voltage)
                ? voltage
                : null
            : options.Start == StartKind.Case
                ? new Voltage(bus.Magnitude, bus.Angle)
                : null;

    // Gives each bus without a voltage a neighbour's. A phase shift is crossed only where there is no way round it,
    // so that a transformer's vector group is followed and a phase shifter inside a mesh is not.
    private static void Spread(Topology topology, double[] angles, double[] magnitudes)
    {
        Queue<int> plain = [],
            shifted = [];
        void Reach(int bus)
        {
            foreach (int end in topology.EndsAt[bus])
            {
                (topology.Ends[end].Shift == 0 ? plain : shifted).Enqueue(end);
            }
        }

        void Drain()
        {
            while (plain.TryDequeue(out int end) || shifted.TryDequeue(out end))
            {
                ref readonly BranchEnd branch = ref topology.Ends[end];
                if (double.IsNaN(angles[branch.Far]))
                {
                    (angles[branch.Far], magnitudes[branch.Far]) = (
                        angles[branch.Near] - branch.Shift,
                        magnitudes[branch.Near]
                    );
                    Reach(branch.Far);
                }
            }
        }

        for (int bus = 0; bus < angles.Length; bus++)
        {
            if (!double.IsNaN(angles[bus]))
            {
                Reach(bus);
            }
        }

        Drain();
        for (int bus = 0; bus < angles.Length; bus++)
        {
            if (double.IsNaN(angles[bus]))
            {
                angles[bus] = 0;
                Reach(bus);
                Drain();
            }
        }
    }

    // Turns each island to its reference or its phasors, so that no angle residual begins near the wrap at 180°.
    private static void TurnToReferences(
        Grid grid,
        Reading[] readings,
        ObservabilityAnalysis observability,
        double[] angles
    )
    {
        int[] islandOf = grid.Topology.IslandOf;
        var pulls = new Complex[angles.Length];
        for (int meter = 0; meter < readings.Length; meter++)
        {
            ref readonly Reading reading = ref readings[meter];
            if (reading.Type == MeterType.VoltageAngle && observability.IsUsed[meter])
            {
                pulls[islandOf[reading.Bus]] += Complex.FromPolarCoordinates(
                    1,
                    (Math.Round(Angles.Wrap(reading.Value) / Coarseness) * Coarseness) - angles[reading.Bus]
                );
            }
        }

        // A smaller turn than this is within the coarseness, and would only spoil a warm start.
        double[] turns = Array.ConvertAll(pulls, pull => Math.Abs(pull.Phase) > Coarseness ? pull.Phase : 0);
        foreach ((int bus, _) in Enumerable.Reverse(observability.References))
        {
            turns[islandOf[bus]] = double.DegreesToRadians(grid.Buses[bus].Angle) - angles[bus];
        }

        for (int bus = 0; bus < angles.Length; bus++)
        {
            angles[bus] += turns[islandOf[bus]];
        }
    }
}
