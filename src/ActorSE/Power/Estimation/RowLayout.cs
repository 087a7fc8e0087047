using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Which rows each bus's term has. It depends only on where the meters in use stand.</summary>
internal sealed class RowLayout
{
    public RowLayout(Grid grid, Reading[] readings, ObservabilityAnalysis observability)
    {
        int[] counts = new int[grid.Buses.Count];
        List<(int Bus, RowSource Source)> extras =
        [
            .. observability.References.Select(reference =>
                (reference.Bus, new RowSource(-1, reference.IsScaffold ? RowRole.Scaffold : RowRole.Slack))
            ),
        ];
        RowOfMeter = new int[readings.Length];
        for (int meter = 0; meter < readings.Length; meter++)
        {
            RowOfMeter[meter] = observability.IsUsed[meter] ? counts[readings[meter].Bus]++ : -1;
            if (observability.IsUsed[meter] && readings[meter].Type.IsCurrent())
            {
                HasCurrents = true;
                if (readings[meter].Type == MeterType.CurrentMagnitude && !observability.Partners.ContainsKey(meter))
                {
                    extras.Add((readings[meter].Bus, new RowSource(meter, RowRole.Steadying)));
                }
            }
        }

        int[] extraRows = [.. extras.Select(extra => counts[extra.Bus]++)],
            starts = new int[counts.Length + 1];
        for (int bus = 0; bus < counts.Length; bus++)
        {
            starts[bus + 1] = starts[bus] + counts[bus];
        }

        var sources = new RowSource[starts[^1]];
        foreach ((int extra, int row) in extraRows.Index())
        {
            sources[starts[extras[extra].Bus] + row] = extras[extra].Source;
        }

        for (int meter = 0; meter < readings.Length; meter++)
        {
            if (RowOfMeter[meter] >= 0)
            {
                sources[starts[readings[meter].Bus] + RowOfMeter[meter]] = new RowSource(
                    meter,
                    RowRole.Meter,
                    HasCurrents ? observability.Partners.GetValueOrDefault(meter, -1) : -1
                );
            }
        }

        TermOfBus = new int[counts.Length];
        Shapes = ShapeBuses(grid, observability.IsKnown, sources, starts);
    }

    /// <summary>One for each bus that has an estimate.</summary>
    public BusShape[] Shapes { get; }

    /// <summary>For each bus, the index of its term, or -1.</summary>
    public int[] TermOfBus { get; }

    /// <summary>For each meter in use, its row in its bus's term.</summary>
    public int[] RowOfMeter { get; }

    public bool HasCurrents { get; }

    private BusShape[] ShapeBuses(Grid grid, bool[] isKnown, RowSource[] sources, int[] starts)
    {
        var shapes = new BusShape[isKnown.AsSpan().Count(true)];
        Predicate<int> leadsToKnownBus = end => isKnown[grid.Topology.Ends[end].Far];
        for (int bus = 0, term = 0; bus < isKnown.Length; bus++)
        {
            TermOfBus[bus] = isKnown[bus] ? term : -1;
            if (isKnown[bus])
            {
                int[] ends = grid.Topology.EndsAt[bus];
                ends =
                    shapes.Length == isKnown.Length || Array.TrueForAll(ends, leadsToKnownBus)
                        ? ends
                        : Array.FindAll(ends, leadsToKnownBus);
                shapes[term++] = new BusShape(
                    grid,
                    bus,
                    ends,
                    new ArraySegment<RowSource>(sources, starts[bus], starts[bus + 1] - starts[bus])
                );
            }
        }

        return shapes;
    }
}
