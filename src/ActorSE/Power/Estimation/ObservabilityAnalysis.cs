using ActorSE.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>A bus that keeps the case's angle.</summary>
/// <param name="Bus">Its index.</param>
/// <param name="IsProvisional">It does so only until the current angles of its island are let in.</param>
internal readonly record struct AngleReference(int Bus, bool IsProvisional);

/// <summary>
/// Which buses the meters determine, which meters that takes, and what holds the angles. It looks only at where
/// meters stand: active powers tie angles together, reactive powers tie magnitudes, and a current phasor ties both.
/// </summary>
internal sealed class ObservabilityAnalysis
{
    private readonly Grid grid;
    private readonly Topology topology;
    private readonly Reading[] readings;
    private readonly EstimatorOptions options;
    private readonly bool[]? lost;

    /// <param name="grid">The grid.</param>
    /// <param name="readings">All meters.</param>
    /// <param name="usable">Which of them may be used.</param>
    /// <param name="options">The model, the reference rule and the areas.</param>
    /// <param name="lost">The buses that cannot be reached, if any.</param>
    /// <param name="prunes">False to keep every usable meter and every bus, for asking what is missing.</param>
    public ObservabilityAnalysis(
        Grid grid,
        Reading[] readings,
        bool[] usable,
        EstimatorOptions options,
        bool[]? lost = null,
        bool prunes = true
    )
    {
        this.grid = grid;
        this.readings = readings;
        this.options = options;
        this.lost = lost;
        topology = grid.Topology;
        IsUsed = [.. usable];
        IsKnown = [.. topology.IsIsolated.Select(isolated => !isolated)];
        if (!prunes)
        {
            PairPhasors();
            ChooseReferences();
            return;
        }

        // Dropping the meters of an unknown bus can cost another bus its last meter, so go on until nothing changes.
        bool hasDropped;
        do
        {
            hasDropped = Prune();
        } while (hasDropped);
    }

    /// <summary>By bus.</summary>
    public bool[] IsKnown { get; }

    /// <summary>By meter.</summary>
    public bool[] IsUsed { get; }

    /// <summary>For each half of a current phasor that ties its branch's ends, the other half.</summary>
    public Dictionary<int, int> Partners { get; } = [];

    public List<AngleReference> References { get; } = [];

    /// <summary>The buses that keep the case's angle in the result.</summary>
    public IEnumerable<int> HeldBuses =>
        References.Where(reference => !reference.IsProvisional).Select(reference => reference.Bus);

    /// <summary>What is determined of the power in closed switches, or null if there are none.</summary>
    public SwitchObservability? Switches { get; private set; }

    /// <summary>Where the meters in use stand, for magnitudes.</summary>
    public Placement Magnitudes() => Place(Potential.Magnitude);

    /// <summary>Where the meters in use stand, for angles, references included.</summary>
    public Placement Angles()
    {
        Placement placement = Place(Potential.Angle);
        foreach (AngleReference reference in References)
        {
            placement.Differences.Add((reference.Bus, placement.Ground, Placement.NoMeter));
        }

        return placement;
    }

    // One pass. It stops as soon as it has dropped a meter, and returns whether it has.
    private bool Prune()
    {
        PairPhasors();
        if (options.Model == PowerModel.Ac && KeepGrounded(Magnitudes().Islands()))
        {
            return true;
        }

        if (KeepGrounded(ChooseReferences()))
        {
            return true;
        }

        if (!topology.HasClosedSwitches)
        {
            return false;
        }

        // A meter that determines nothing, such as a lone ammeter, must not pull on a power that is only pinned.
        var switches = new SwitchObservability(
            grid,
            IsKnown,
            Angles(),
            options.Model == PowerModel.Ac ? Magnitudes() : null
        );
        Switches = switches;
        return Drop(meter => !switches.Determines(readings[meter]));
    }

    private IEnumerable<int> InUse(MeterType type)
    {
        for (int meter = 0; meter < readings.Length; meter++)
        {
            if (IsUsed[meter] && readings[meter].Type == type)
            {
                yield return meter;
            }
        }
    }

    private HashSet<int> IslandsWith(MeterType type) =>
        [.. InUse(type).Select(meter => topology.IslandOf[readings[meter].Bus])];

    // A current phasor gives the far voltage only where the near angle is known in the same frame.
    private void PairPhasors()
    {
        Partners.Clear();
        HashSet<int> framed = IslandsWith(MeterType.VoltageAngle);
        Dictionary<int, int> ammeterAt = [];
        foreach (int meter in InUse(MeterType.CurrentMagnitude))
        {
            ammeterAt.TryAdd(readings[meter].End, meter);
        }

        foreach (int meter in InUse(MeterType.CurrentAngle))
        {
            bool hasFrame =
                options.Reference == ReferenceRule.Slack || framed.Contains(topology.IslandOf[readings[meter].Bus]);
            if (hasFrame && ammeterAt.Remove(readings[meter].End, out int ammeter))
            {
                Partners[meter] = ammeter;
                Partners[ammeter] = meter;
            }
        }
    }

    /// <summary>Where the meters in use stand, without any reference.</summary>
    public Placement Place(Potential potential)
    {
        // Room for a flow and a voltage everywhere, so that the lists of a large grid seldom grow.
        var placement = new Placement(topology.Network);
        placement.Differences.Capacity = Math.Min(readings.Length, grid.Branches.Count + grid.Buses.Count);
        placement.Balances.Capacity = Math.Min(readings.Length, grid.Buses.Count);
        for (int meter = 0; meter < readings.Length; meter++)
        {
            ref readonly Reading reading = ref readings[meter];
            if (!IsUsed[meter] || !Ties(meter, potential))
            {
                continue;
            }

            if (reading.IsInjection)
            {
                placement.Balances.Add((reading.Bus, meter));
            }
            else if (reading.End < 0)
            {
                placement.Differences.Add((reading.Bus, placement.Ground, meter));
            }
            else if (topology.IsSwitchEnd(reading.End))
            {
                placement.LosslessFlows.Add((topology.SwitchOf[Topology.BranchOf(reading.End)], meter));
            }
            else
            {
                placement.Differences.Add((reading.Bus, topology.Ends[reading.End].Far, meter));
            }
        }

        return placement;
    }

    // The angle of a whole phasor stands for both halves.
    private bool Ties(int meter, Potential potential)
    {
        MeterKind kind = readings[meter].Kind;
        return kind.CountsForObservability
            ? kind.Informs == potential
            : kind.Phasor == PhasorPart.Angle && Partners.ContainsKey(meter);
    }

    // Returns the islands of angles that result.
    private int[] ChooseReferences()
    {
        References.Clear();
        var chooser = new ReferenceChooser(grid, Angles(), IsKnown, lost);
        chooser.HoldIslands(always: options.Reference == ReferenceRule.Slack);
        if (lost is not null && options.Areas is { } areas)
        {
            chooser.HoldCutOffAreas(areas.IndexOfBus);
        }

        HashSet<int> framedByCurrents =
            options.Reference == ReferenceRule.Auto ? IslandsWith(MeterType.CurrentAngle) : [];
        if (framedByCurrents.Count > 0)
        {
            framedByCurrents.ExceptWith(IslandsWith(MeterType.VoltageAngle));
        }

        foreach (IGrouping<int, int> island in chooser.Held.GroupBy(bus => topology.IslandOf[bus]))
        {
            bool isProvisional = framedByCurrents.Contains(island.Key) && island.Count() == 1;
            References.AddRange(island.Select(bus => new AngleReference(bus, isProvisional)));
        }

        return chooser.Islands;
    }

    // Keeps the buses that are tied to ground. Returns whether that cost any meter.
    private bool KeepGrounded(int[] islands)
    {
        for (int bus = 0; bus < IsKnown.Length; bus++)
        {
            IsKnown[bus] &= islands[bus] == islands[topology.Network.Ground];
        }

        return IsKnown.AsSpan().Contains(false) && Drop(meter => !SeesOnlyKnownBuses(readings[meter]));
    }

    // Returns whether any meter in use was dropped.
    private bool Drop(Predicate<int> isUnfit)
    {
        bool hasDropped = false;
        for (int meter = 0; meter < readings.Length; meter++)
        {
            if (IsUsed[meter] && isUnfit(meter))
            {
                IsUsed[meter] = false;
                hasDropped = true;
            }
        }

        return hasDropped;
    }

    private bool SeesOnlyKnownBuses(in Reading meter)
    {
        if (meter.IsInjection)
        {
            return Array.TrueForAll(topology.Stars[meter.Bus], bus => IsKnown[bus]);
        }

        return IsKnown[meter.Bus] && (meter.End < 0 || IsKnown[topology.Ends[meter.End].Far]);
    }
}
