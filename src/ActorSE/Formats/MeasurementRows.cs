using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Formats;

/// <summary>The exact meters of one snapshot so far, by what they measure.</summary>
internal sealed class ExactMeters
    : Dictionary<(MeterType Type, int Bus, int End), (Reading Reading, Measurement Meter)>;

/// <summary>Reads the present row of a measurement table, and checks it against the grid.</summary>
internal sealed class MeasurementRows(CsvTable table, Grid grid)
{
    private readonly string[] codes = MeterTypes.Codes;
    private readonly int id = table.Column("id");
    private readonly int type = table.Column("type");
    private readonly int bus = table.Column("bus");
    private readonly int toBus = table.Column("to_bus");
    private readonly int branch = table.Column("branch");
    private readonly int value = table.NumberColumn("value");
    private readonly int sigma = table.NumberColumn("sigma");
    private readonly int unit = table.Column("unit");

    /// <summary>The row names no meter.</summary>
    public bool IsBlank => table.Cell(type).Length + table.Cell(bus).Length + table.Cell(value).Length == 0;

    public static CsvTable Open(TextFile file) => CsvTable.Open(file, "type", "bus", "value", "sigma");

    /// <summary>The meter in the present row. One without an id is named for its place among the meters, from 1.</summary>
    public Measurement Current(int place, ExactMeters exact)
    {
        string name = CsvOutput.Unguard(table.Text(id)),
            unitName = table.Text(unit);
        int number = table.RequiredInteger(bus);
        double reading = table.Number(value),
            deviation = table.Number(sigma);
        if (!table.Has(value) || (double.IsNaN(deviation) && !double.IsNaN(reading)))
        {
            throw table.Error(
                table.Has(Math.Max(value, sigma))
                    ? "sigma is empty. Give the meter's standard deviation, in the unit of its value."
                    : "the row ends before its value and sigma. Keep a separator for every column, also for empty ones."
            );
        }

        var meter = new Measurement(name.Length > 0 ? name : $"m{place}", Type(), number, reading, deviation)
        {
            Branch = Branch(number),
            Unit = unitName.Length > 0 ? unitName : null,
        };
        try
        {
            CheckExact(Reading.From(grid, meter), meter, exact);
            return meter;
        }
        catch (InputException error)
        {
            throw table.Error(error.Reason);
        }
    }

    private static void CheckExact(Reading reading, Measurement meter, ExactMeters exact)
    {
        if (
            reading.IsExact
            && !double.IsNaN(reading.Value)
            && !exact.TryAdd((reading.Type, reading.Bus, reading.End), (reading, meter))
        )
        {
            (Reading first, Measurement earlier) = exact[(reading.Type, reading.Bus, reading.End)];
            if (Reading.Contradiction([first, reading]) is not null)
            {
                throw new InputException(Reading.Contradicts(earlier, meter));
            }
        }
    }

    private MeterType Type()
    {
        ReadOnlySpan<char> text = table.Cell(type);
        for (int code = 0; code < codes.Length; code++)
        {
            if (text.Equals(codes[code], StringComparison.OrdinalIgnoreCase))
            {
                return (MeterType)code;
            }
        }

        throw table.Error(
            $"{Spelling.Quote(text.ToString())} is not a type of meter. Use {Spelling.List(codes, "or")}."
        );
    }

    private int? Branch(int near)
    {
        int? given = table.Integer(branch);
        return
            table.Integer(toBus) is not { } far
            || (given is { } named && Joins(named, near, far))
            || grid.IndexOf(near) < 0
            ? given
            : FindBranch(near, far, given);
    }

    private bool Joins(int number, int near, int far) =>
        number >= 1
        && number <= grid.Branches.Count
        && grid.Branches[number - 1] is var row
        && ((row.From == near && row.To == far) || (row.From == far && row.To == near));

    private int FindBranch(int near, int far, int? given)
    {
        if (grid.IndexOf(far) < 0)
        {
            throw table.Error(
                $"to_bus {far} is not in the case. Use the case's own bus numbers, or leave it empty for a meter at a bus."
            );
        }

        // A dead branch beside a live one is not what a meter without a branch number means.
        Topology topology = grid.Topology;
        int[] joining =
        [
            .. topology
                .EndsAt[grid.IndexOf(near)]
                .Select(end => (end / 2) + 1)
                .Where(number => Joins(number, near, far)),
        ];
        joining =
            joining.Length > 0
                ? joining
                : [.. Enumerable.Range(1, grid.Branches.Count).Where(number => Joins(number, near, far))];
        return (given, joining) switch
        {
            (_, []) => throw table.Error($"no branch joins buses {near} and {far}. Correct bus or to_bus."),
            (not null, _) => throw table.Error(
                $"branch {given} does not join buses {near} and {far}. Use {Spelling.List(joining, "or")}: the row in the case, from 1."
            ),
            (_, [int only]) => only,
            _ => throw table.Error(
                $"buses {near} and {far} are joined by branches {Spelling.List(joining)}. Say which in the branch column."
            ),
        };
    }
}
