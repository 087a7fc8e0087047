using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;

namespace ActorSE.Tests.Support;

public enum SparseKind
{
    /// <summary>Single meters of any kind, anywhere.</summary>
    Scattered,

    /// <summary>Pairs of active and reactive meters, and voltmeters. Empty buses are nearly exact.</summary>
    Scada,

    /// <summary>One voltmeter, a guess at every load, and ammeters.</summary>
    Feeder,
}

/// <summary>Random observable sets of honest meters, with 1.3 to 2 of them for each unknown.</summary>
internal sealed class SparseSets(Grid grid)
{
    private readonly GridState truth = MeterSimulator.Truth(grid, PowerModel.Ac);

    /// <summary>Settings that start at the state that the meters were read from.</summary>
    public EstimatorOptions FromTruth =>
        new()
        {
            StartVoltages = Enumerable
                .Range(0, grid.Buses.Count)
                .ToDictionary(
                    bus => grid.Buses[bus].Number,
                    bus => new Voltage(truth.Magnitude(bus), double.RadiansToDegrees(truth.Angle(bus)))
                ),
        };

    public Measurement[] Draw(SparseKind kind, int seed)
    {
        var simulator = new MeterSimulator(grid, PowerModel.Ac, seed);
        double redundancy = 1.3 + (0.7 * Hashed.Uniform(seed, -100, 0));
        List<Reading> meters = kind switch
        {
            SparseKind.Scattered => simulator.Place(MeterPlan.Random, truth, redundancy),
            SparseKind.Scada => Fill(SpanningPairs(seed), ScadaSpares(), redundancy),
            _ => Fill(GuessedLoads(), Ammeters(), redundancy),
        };
        return simulator.Read(meters, truth);

        List<Reading> Fill(List<Reading> given, IEnumerable<Reading[]> spares, double wanted)
        {
            foreach ((_, Reading[] group) in spares.Index().OrderBy(spare => Hashed.Bits(seed, -101, spare.Index)))
            {
                if (given.Count < wanted * ((2 * grid.Buses.Count) - 1) && !given.Contains(group[0]))
                {
                    given.AddRange(group);
                }
            }

            return given;
        }
    }

    // Each branch of a spanning tree gets its flows, or the injections at the bus that it reaches. That is observable.
    private List<Reading> SpanningPairs(int seed)
    {
        List<Reading> meters = [Voltmeter(0)];
        HashSet<int> reached = [0];
        var queue = new Queue<int>(reached);
        while (queue.TryDequeue(out int bus))
        {
            foreach (int end in grid.Topology.EndsAt[bus])
            {
                int far = grid.Topology.Ends[end].Far;
                if (reached.Add(far))
                {
                    queue.Enqueue(far);
                    bool hasFlows = Hashed.Uniform(seed, -102, far) < 0.4;
                    meters.AddRange(hasFlows ? ScadaPair(bus, end) : ScadaPair(far, end: -1));
                }
            }
        }

        return meters;
    }

    private IEnumerable<Reading[]> ScadaSpares()
    {
        for (int bus = 0; bus < grid.Buses.Count; bus++)
        {
            yield return [Voltmeter(bus)];
            foreach (int end in grid.Topology.EndsAt[bus].Prepend(-1))
            {
                yield return ScadaPair(bus, end);
            }
        }
    }

    private Reading[] ScadaPair(int bus, int end) =>
        Pair(bus, end, share: 0.02, floor: end < 0 && IsEmpty(bus) ? 1e-4 : 0.005);

    private List<Reading> GuessedLoads() =>
        [Voltmeter(0), .. grid.Buses.SelectMany((_, bus) => Pair(bus, end: -1, share: 0.3, floor: 1e-6))];

    private bool IsEmpty(int bus) => truth.Injection(bus).Magnitude < 1e-8;

    private Reading[] Pair(int bus, int end, double share, double floor) =>
        [Meter(MeterType.ActivePower, bus, end, share, floor), Meter(MeterType.ReactivePower, bus, end, share, floor)];

    private IEnumerable<Reading[]> Ammeters()
    {
        for (int bus = 0; bus < grid.Buses.Count; bus++)
        {
            foreach (int end in grid.Topology.EndsAt[bus])
            {
                yield return [Meter(MeterType.CurrentMagnitude, bus, end, share: 0.01, floor: 2e-5)];
            }
        }
    }

    private static Reading Voltmeter(int bus) => new(MeterType.VoltageMagnitude, bus, -1, 0, 0.004);

    // The sigma, in p.u., is a share of the true value above a floor.
    private Reading Meter(MeterType type, int bus, int end, double share, double floor)
    {
        var meter = new Reading(type, bus, end, 0, floor);
        return meter with { Sigma = floor + (share * Math.Abs(truth.Read(meter))) };
    }
}
