using ActorSE.Power;

namespace ActorSE.Tests.Support;

/// <summary>
/// A grid with some buses split into sections that closed switches join. The first section keeps the bus's number,
/// lines keep theirs, and loads, shunts and line ends are shared out at random.
/// </summary>
internal sealed class SplitGrid
{
    private const int SectionStep = 10_000;

    /// <param name="merged">The grid as it is with no switches.</param>
    /// <param name="seed">Fixes the split.</param>
    /// <param name="withRings">Whether the sections of a bus are joined in a ring, and not only in a tree.</param>
    public SplitGrid(Grid merged, int seed, bool withRings)
    {
        var random = new Random(seed);
        Dictionary<int, int> sectionCounts = merged.Buses.ToDictionary(bus => bus.Number, _ => random.Next(1, 4));
        int AnySection(int bus) => bus + (SectionStep * random.Next(sectionCounts[bus]));

        List<Bus> buses = [];
        List<Branch> branches =
        [
            .. merged.Branches.Select(line => line with { From = AnySection(line.From), To = AnySection(line.To) }),
        ];
        foreach (Bus bus in merged.Buses)
        {
            int count = sectionCounts[bus.Number];
            for (int section = 0; section < count; section++)
            {
                buses.Add(Section(bus, section, count));
            }

            int switches = withRings && count > 1 ? count : count - 1;
            for (int k = 0; k < switches; k++)
            {
                int[] ends = [bus.Number + (SectionStep * k), bus.Number + (SectionStep * ((k + 1) % count))];
                random.Shuffle(ends);
                branches.Add(new Branch(ends[0], ends[1], 0, 0) { IsSwitch = true });
            }
        }

        // Any section may be the first of its node.
        Grid = new Grid(merged.BaseMva, buses.OrderBy(_ => random.Next()), branches, merged.Generators);
    }

    public Grid Grid { get; }

    public static int MergedBus(int section) => section % SectionStep;

    /// <summary>
    /// The meters of the merged grid, moved here. A voltage goes to the last section of its bus, and an injection is
    /// shared among all, so that their sum has the same sigma.
    /// </summary>
    public IEnumerable<Measurement> Move(Measurement meter)
    {
        int[] sections = [.. Grid.Buses.Select(bus => bus.Number).Where(bus => MergedBus(bus) == meter.Bus)];
        if (meter.Branch is { } number)
        {
            Branch line = Grid.Branches[number - 1];
            return [meter with { Bus = MergedBus(line.From) == meter.Bus ? line.From : line.To }];
        }

        if (meter.Type is MeterType.VoltageMagnitude or MeterType.VoltageAngle)
        {
            return [meter with { Bus = sections[^1] }];
        }

        return sections.Select(section =>
            meter with
            {
                Bus = section,
                Value = meter.Value / sections.Length,
                Sigma = meter.Sigma / Math.Sqrt(sections.Length),
            }
        );
    }

    private static Bus Section(Bus bus, int section, int count) =>
        bus with
        {
            Number = bus.Number + (SectionStep * section),
            Type = section == 0 ? bus.Type : BusType.Load,
            ActiveLoad = bus.ActiveLoad / count,
            ReactiveLoad = bus.ReactiveLoad / count,
            ShuntConductance = bus.ShuntConductance / count,
            ShuntSusceptance = bus.ShuntSusceptance / count,
        };
}
