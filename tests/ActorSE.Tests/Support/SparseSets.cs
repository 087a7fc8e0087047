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

    /// <summary>Every injection, with pairs of flows and voltmeters here and there. Empty buses are nearly exact.</summary>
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
            SparseKind.Scada => Fill(Injections(share: 0.02, floor: 0.005, empty: 1e-4), ScadaSpares(), redundancy),
            _ => Fill(Injections(share: 0.3, floor: 0, empty: 1e-6), Ammeters(), redundancy),
        };
        return simulator.Read(meters, truth);

        List<Reading> Fill(List<Reading> given, IEnumerable<Reading[]> spares, double wanted)
        {
            foreach ((_, Reading[] group) in spares.Index().OrderBy(spare => Hashed.Bits(seed, -101, spare.Index)))
            {
                if (given.Count < wanted * ((2 * grid.Buses.Count) - 1))
                {
                    given.AddRange(group);
                }
            }

            return given;
        }
    }

    // Sigmas are in p.u.: a share of the true value above a floor, or that of an empty bus.
    private List<Reading> Injections(double share, double floor, double empty)
    {
        List<Reading> meters = [Voltmeter(0)];
        for (int bus = 0; bus < grid.Buses.Count; bus++)
        {
            bool isEmpty = truth.Injection(bus).Magnitude < 1e-8;
            foreach (MeterType type in (MeterType[])[MeterType.ActivePower, MeterType.ReactivePower])
            {
                meters.Add(Meter(type, bus, end: -1, share, isEmpty ? empty : Math.Max(floor, empty)));
            }
        }

        return meters;
    }

    private IEnumerable<Reading[]> ScadaSpares()
    {
        for (int bus = 0; bus < grid.Buses.Count; bus++)
        {
            yield return [Voltmeter(bus)];
            foreach (int end in grid.Topology.EndsAt[bus])
            {
                yield return
                [
                    Meter(MeterType.ActivePower, bus, end, share: 0.02, floor: 0.005),
                    Meter(MeterType.ReactivePower, bus, end, share: 0.02, floor: 0.005),
                ];
            }
        }
    }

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

    private Reading Meter(MeterType type, int bus, int end, double share, double floor)
    {
        var meter = new Reading(type, bus, end, 0, floor);
        return meter with { Sigma = floor + (share * Math.Abs(truth.Read(meter))) };
    }
}
