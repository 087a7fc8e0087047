using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Which rows each bus's term has. It depends only on where the meters in use stand.</summary>
internal sealed class RowLayout
{
    private readonly bool hasDerivedRows;
    private readonly ILookup<int, ModelParameter>? parametersAt;

    public RowLayout(Grid grid, Reading[] readings, ObservabilityAnalysis observability, ParameterSet parameters)
    {
        parametersAt = parameters.Count > 0 ? parameters.ByBus(grid.Topology) : null;
        // A bus's meters come first, and then its other rows.
        int[] rowCounts = new int[grid.Buses.Count];
        List<(int Bus, RowSource Source)> otherRows = [.. observability.References.Select(RowOfReference)];
        RowOfMeter = new int[readings.Length];
        for (int meter = 0; meter < readings.Length; meter++)
        {
            if (!observability.IsUsed[meter])
            {
                RowOfMeter[meter] = -1;
                continue;
            }

            ref readonly Reading reading = ref readings[meter];
            RowOfMeter[meter] = rowCounts[reading.Bus]++;
            MeterKind kind = reading.Kind;
            hasDerivedRows |= kind.Reads == TerminalQuantity.Derived;
            NeedsApproach |= kind.WaitsForApproach;
            if (kind.Phasor == PhasorPart.Magnitude && !observability.Partners.ContainsKey(meter))
            {
                otherRows.Add((reading.Bus, new RowSource(meter, RowRole.Curvature)));
            }
        }

        int[] starts = Starts(rowCounts, otherRows);
        var sources = new RowSource[starts[^1]];
        for (int meter = 0; meter < readings.Length; meter++)
        {
            if (RowOfMeter[meter] >= 0)
            {
                int partner = observability.Partners.GetValueOrDefault(meter, -1);
                sources[starts[readings[meter].Bus] + RowOfMeter[meter]] = new RowSource(meter, RowRole.Meter, partner);
            }
        }

        foreach ((int bus, RowSource source) in otherRows)
        {
            sources[starts[bus] + rowCounts[bus]++] = source;
        }

        TermOfBus = new int[grid.Buses.Count];
        Shapes = ShapeBuses(grid, observability.IsKnown, sources, starts);
    }

    /// <summary>One for each bus that has an estimate.</summary>
    public BusShape[] Shapes { get; }

    /// <summary>For each bus, the index of its term, or -1.</summary>
    public int[] TermOfBus { get; }

    /// <summary>For each meter in use, its row in its bus's term.</summary>
    public int[] RowOfMeter { get; }

    /// <summary>Some meter must wait until the state is close.</summary>
    public bool NeedsApproach { get; }

    private static (int Bus, RowSource Source) RowOfReference(AngleReference reference) =>
        (reference.Bus, new RowSource(-1, reference.IsProvisional ? RowRole.ProvisionalReference : RowRole.Reference));

    // Where each bus's rows begin in one array of them all, and last their number.
    private static int[] Starts(int[] meterCounts, List<(int Bus, RowSource Source)> otherRows)
    {
        int[] starts = [0, .. meterCounts];
        foreach ((int bus, _) in otherRows)
        {
            starts[bus + 1]++;
        }

        for (int bus = 0; bus < meterCounts.Length; bus++)
        {
            starts[bus + 1] += starts[bus];
        }

        return starts;
    }

    private BusShape[] ShapeBuses(Grid grid, bool[] isKnown, RowSource[] sources, int[] starts)
    {
        var shapes = new BusShape[isKnown.AsSpan().Count(true)];
        bool allAreKnown = shapes.Length == isKnown.Length;
        Predicate<int> leadsToKnownBus = end => isKnown[grid.Topology.Ends[end].Far];
        int term = 0;
        for (int bus = 0; bus < isKnown.Length; bus++)
        {
            TermOfBus[bus] = isKnown[bus] ? term : -1;
            if (!isKnown[bus])
            {
                continue;
            }

            int[] ends = grid.Topology.EndsAt[bus];
            if (!allAreKnown && !Array.TrueForAll(ends, leadsToKnownBus))
            {
                ends = Array.FindAll(ends, leadsToKnownBus);
            }

            var own = new ArraySegment<RowSource>(sources, starts[bus], starts[bus + 1] - starts[bus]);
            ModelParameter[]? acting =
                parametersAt?.Contains(bus) == true ? BusShape.ActingOn(ends, parametersAt[bus]) : null;
            shapes[term++] = new BusShape(grid, bus, ends, own, acting) { MayHaveDerivedRows = hasDerivedRows };
        }

        return shapes;
    }
}
