using System.Numerics;
using ActorSE.Power.Model;

namespace ActorSE.Power.Flow;

/// <summary>What a power flow holds fixed at each bus, as two perfect meters.</summary>
internal sealed class FlowConditions
{
    // Weights do not change the answer. These keep the rows of similar length.
    private const double PowerSigma = 1e-2;
    private const double VoltageSigma = 1e-4;

    // In per unit. Set points that differ by less are the same.
    private const double SetpointRounding = 1e-5;

    private readonly Grid grid;
    private readonly Complex[] injections;
    private readonly double?[] setpoints;

    /// <exception cref="InputException">No island has a generator.</exception>
    public FlowConditions(Grid grid)
    {
        this.grid = grid;
        injections = [.. grid.Buses.Select(bus => -new Complex(bus.ActiveLoad, bus.ReactiveLoad))];
        setpoints = new double?[injections.Length];
        foreach (Generator generator in grid.Generators.Where(generator => generator.InService))
        {
            injections[grid.IndexOf(generator.Bus)] += new Complex(generator.ActivePower, generator.ReactivePower);
            setpoints[grid.IndexOf(generator.Bus)] = generator.VoltageSetpoint;
        }

        RequireOneSetpointPerNode();
        IEnumerable<int> connected = Enumerable
            .Range(0, injections.Length)
            .Where(bus => !grid.Topology.IsIsolated[bus]);
        Readings =
        [
            .. connected.GroupBy(bus => grid.Topology.IslandOf[bus]).SelectMany(island => OfIsland([.. island])),
        ];
        if (Readings.Length == 0)
        {
            throw new InputException(
                $"{grid.Name} has no generator in service, so there is no power flow. Add one at the reference bus."
            );
        }
    }

    public Reading[] Readings { get; }

    /// <summary>The buses that are the slack for want of a reference bus with a generator.</summary>
    public List<int> StandInSlacks { get; } = [];

    public IEnumerable<int> Slacks =>
        Readings.Where(held => held.Type == MeterType.VoltageAngle).Select(held => held.Bus);

    /// <summary>The same with every load and generator at a share of its power.</summary>
    public Reading[] AtShare(double share) =>
        Array.ConvertAll(Readings, held => held.IsInjection ? held with { Value = share * held.Value } : held);

    // Buses that closed switches join have one voltage, which cannot follow two set points.
    private void RequireOneSetpointPerNode()
    {
        IEnumerable<int> regulated = Enumerable
            .Range(0, setpoints.Length)
            .Where(bus => setpoints[bus] is not null && grid.Buses[bus].Type != BusType.Load);
        foreach (IGrouping<int, int> node in regulated.GroupBy(bus => grid.Topology.NodeOf(bus)))
        {
            if (node.Max(bus => setpoints[bus]) - node.Min(bus => setpoints[bus]) > SetpointRounding)
            {
                throw new InputException(
                    $"In {grid.Name}, closed switches join buses "
                        + $"{Spelling.List(node.Select(bus => grid.Buses[bus].Number))}, "
                        + "whose generators hold different voltages. Give them one set point."
                );
            }
        }
    }

    private IEnumerable<Reading> OfIsland(int[] island)
    {
        HashSet<int> slacks = SlacksOf(island);
        foreach (int bus in slacks.Count > 0 ? island : [])
        {
            Bus data = grid.Buses[bus];
            Complex power = injections[bus] / grid.BaseMva;
            bool holdsVoltage = slacks.Contains(bus) || (data.Type != BusType.Load && setpoints[bus] is not null);
            yield return slacks.Contains(bus)
                ? new Reading(MeterType.VoltageAngle, bus, -1, double.DegreesToRadians(data.Angle), VoltageSigma)
                : new Reading(MeterType.ActivePower, bus, -1, power.Real, PowerSigma);
            yield return holdsVoltage
                ? new Reading(MeterType.VoltageMagnitude, bus, -1, setpoints[bus] ?? data.Magnitude, VoltageSigma)
                : new Reading(MeterType.ReactivePower, bus, -1, power.Imaginary, PowerSigma);
        }
    }

    // As in MATPOWER, a reference bus needs a generator, and the first generator bus stands in for a missing one.
    private HashSet<int> SlacksOf(int[] island)
    {
        int[] generating = [.. island.Where(bus => setpoints[bus] is not null)];
        HashSet<int> slacks = [.. generating.Where(bus => grid.Buses[bus].Type == BusType.Reference)];
        if (slacks.Count == 0 && generating.Length > 0)
        {
            int standIn = generating.MaxBy(bus => grid.Buses[bus].Type);
            slacks.Add(standIn);
            StandInSlacks.Add(standIn);
        }

        return slacks;
    }
}
