using ActorSE.Inference.Observability;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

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
        (this.grid, topology, this.readings, this.options, this.lost) = (grid, grid.Topology, readings, options, lost);
        IsUsed = [.. usable];
        IsKnown = [.. topology.IsIsolated.Select(isolated => !isolated)];

        if (!prunes)
        {
            FindPhasors();
            ChooseReferences();
            return;
        }

        // Dropping the meters of an unknown bus can cost another bus its last meter, so go on until nothing changes.
        do
        {
            FindPhasors();
        } while ((options.Model == PowerModel.Ac && Keep(Magnitudes())) || Keep(ChooseReferences()));
    }

    public bool[] IsKnown { get; }

    public bool[] IsUsed { get; }

    /// <summary>For each half of a current phasor that ties its branch's ends, the other half.</summary>
    public Dictionary<int, int> Partners { get; } = [];

    /// <summary>The buses whose angle is held, and whether only until current angles take over.</summary>
    public List<(int Bus, bool IsScaffold)> References { get; } = [];

    /// <summary>Where the meters in use stand, for magnitudes.</summary>
    public Placement Magnitudes() => Place(MeterType.VoltageMagnitude, MeterType.ReactivePower);

    /// <summary>Where the meters in use stand, for angles, references included.</summary>
    public Placement Angles()
    {
        Placement placement = Place(MeterType.VoltageAngle, MeterType.ActivePower);
        placement.Differences.AddRange(References.Select(reference => (reference.Bus, placement.Ground, -1)));
        return placement;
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
    private void FindPhasors()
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
                (Partners[meter], Partners[ammeter]) = (ammeter, meter);
            }
        }
    }

    private Placement Place(MeterType direct, MeterType power)
    {
        // Room for a flow and a voltage everywhere, so that the lists of a large grid seldom grow.
        var placement = new Placement(topology.Neighbours);
        placement.Differences.Capacity = Math.Min(readings.Length, grid.Branches.Count + grid.Buses.Count);
        placement.Balances.Capacity = Math.Min(readings.Length, grid.Buses.Count);
        for (int meter = 0; meter < readings.Length; meter++)
        {
            ref readonly Reading reading = ref readings[meter];
            if (!IsUsed[meter])
            {
                continue;
            }

            if (reading.Type == direct)
            {
                placement.Differences.Add((reading.Bus, placement.Ground, meter));
            }
            else if (reading.Type == power && reading.End < 0)
            {
                placement.Balances.Add((reading.Bus, meter));
            }
            else if (reading.Type == power || (reading.Type == MeterType.CurrentAngle && Partners.ContainsKey(meter)))
            {
                placement.Differences.Add((reading.Bus, topology.Ends[reading.End].Far, meter));
            }
        }

        return placement;
    }

    private int[] ChooseReferences()
    {
        References.Clear();
        var chooser = new ReferenceChooser(grid, Angles(), IsKnown, lost);
        chooser.HoldIslands(always: options.Reference == ReferenceRule.Slack);
        if (lost is not null && options.Areas is { } areas)
        {
            chooser.HoldCutOffAreas(areas.IndexOfBus);
        }

        HashSet<int> withCurrentAngles =
            options.Reference == ReferenceRule.Auto ? IslandsWith(MeterType.CurrentAngle) : [];
        foreach (IGrouping<int, int> island in chooser.Held.GroupBy(bus => topology.IslandOf[bus]))
        {
            bool isScaffold =
                withCurrentAngles.Contains(island.Key)
                && island.Count() == 1
                && !IslandsWith(MeterType.VoltageAngle).Contains(island.Key);
            References.AddRange(island.Select(bus => (bus, isScaffold)));
        }

        return chooser.Islands;
    }

    private bool Keep(Placement placement) => Keep(placement.Islands());

    // Keeps the buses that are tied to ground. Returns whether that cost any meter.
    private bool Keep(int[] islands)
    {
        for (int bus = 0; bus < IsKnown.Length; bus++)
        {
            IsKnown[bus] &= islands[bus] == islands[^1];
        }

        bool dropped = false,
            allKnown = !IsKnown.AsSpan().Contains(false);
        for (int meter = 0; meter < readings.Length && !allKnown; meter++)
        {
            if (IsUsed[meter] && !SeesOnlyKnownBuses(readings[meter]))
            {
                (IsUsed[meter], dropped) = (false, true);
            }
        }

        return dropped;
    }

    private bool SeesOnlyKnownBuses(in Reading meter) =>
        IsKnown[meter.Bus]
        && (
            meter.IsInjection
                ? Array.TrueForAll(topology.Neighbours[meter.Bus], bus => IsKnown[bus])
                : meter.End < 0 || IsKnown[topology.Ends[meter.End].Far]
        );
}
