using ActorSE.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// What the meters determine of the power in closed switches. Voltages say nothing of it, so what circles in a ring
/// of switches, or passes between two unmetered loads, is free. That is pinned for the solver, and reported as unknown.
/// </summary>
internal sealed class SwitchObservability
{
    /// <summary>The weight of a pin: that of a power meter with a sigma of 0.01 p.u.</summary>
    public const double PinWeight = 100 * StateLayout.SwitchPowerScale;

    private readonly Topology topology;
    private readonly int[] estimated;
    private readonly Dictionary<Potential, StructuralDeterminacy> powers = [];
    private readonly HashSet<(int Branch, Potential Potential)> pins = [];

    /// <param name="grid">The grid.</param>
    /// <param name="isKnown">Which buses have an estimate.</param>
    /// <param name="angles">The meters of active power.</param>
    /// <param name="magnitudes">The meters of reactive power, or null in the DC model.</param>
    public SwitchObservability(Grid grid, bool[] isKnown, Placement angles, Placement? magnitudes)
    {
        topology = grid.Topology;
        estimated = topology.ClosedSwitchesAmong(isKnown);
        Analyse(Potential.Angle, angles);
        if (magnitudes is not null)
        {
            Analyse(Potential.Magnitude, magnitudes);
        }
    }

    public bool HasPins => pins.Count > 0;

    /// <summary>How many variables of switches the meters determine, once the others are pinned.</summary>
    public int Unknowns => (powers.Count * estimated.Length) - pins.Count;

    /// <summary>The places of the pinned variables within a switch's site.</summary>
    public int[] PinsOf(int branch) =>
        [.. powers.Keys.Where(potential => pins.Contains((branch, potential))).Select(StateLayout.PartOf)];

    /// <summary>Whether the active or reactive power into an end, or with -1 the injection, is free of pins.</summary>
    public bool Determines(int bus, int end, Potential potential)
    {
        if (!powers.TryGetValue(potential, out StructuralDeterminacy? determinacy))
        {
            return true;
        }

        if (end < 0)
        {
            return determinacy.Determines(topology.Network.LosslessOutflow(bus));
        }

        bool isClosedSwitch = topology.IsSwitchEnd(end) && topology.IsLiveEnd(end);
        return !isClosedSwitch || determinacy.IsDetermined[ColumnOf(Topology.BranchOf(end))];
    }

    /// <summary>Whether what a meter reads is free of pins.</summary>
    public bool Determines(in Reading meter)
    {
        MeterKind kind = meter.Kind;
        if (kind.Place == MeterPlace.Bus)
        {
            return true;
        }

        return kind.Reads == TerminalQuantity.Derived && !kind.CountsForObservability
            ? Determines(meter.Bus, meter.End, Potential.Angle) && Determines(meter.Bus, meter.End, Potential.Magnitude)
            : Determines(meter.Bus, meter.End, kind.Informs);
    }

    private int ColumnOf(int branch) => topology.Network.ColumnOfFlow(topology.SwitchOf[branch]);

    private void Analyse(Potential potential, Placement placement)
    {
        powers[potential] = placement.DetermineLosslessFlows();
        HashSet<int> pinned = [.. powers[potential].ChoosePins(estimated.Select(ColumnOf))];
        pins.UnionWith(
            estimated.Where(branch => pinned.Contains(ColumnOf(branch))).Select(branch => (branch, potential))
        );
    }
}
