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
    private readonly ElementCells elements = new(table, grid);
    private readonly int idColumn = table.Column("id");
    private readonly int typeColumn = table.Column("type");
    private readonly int busColumn = table.Column("bus");
    private readonly int toBusColumn = table.Column("to_bus");
    private readonly int branchColumn = table.Column("branch");
    private readonly int valueColumn = table.NumberColumn("value");
    private readonly int sigmaColumn = table.NumberColumn("sigma");
    private readonly int unitColumn = table.Column("unit");
    private ILookup<(int, int), int>? branchesBetween;

    /// <summary>The row names no meter.</summary>
    public bool IsBlank =>
        table.Cell(typeColumn).IsEmpty && table.Cell(busColumn).IsEmpty && table.Cell(valueColumn).IsEmpty;

    public static CsvTable Open(TextFile file) => CsvTable.Open(file, "type", "bus", "value", "sigma");

    /// <summary>The meter in this row. One without an id is named for its place among the meters, from 1.</summary>
    public Measurement Current(int place, ExactMeters exact)
    {
        string id = CsvOutput.Unguard(table.Text(idColumn));
        string unit = table.Text(unitColumn);
        int bus = elements.RequiredBus(busColumn, "bus");
        MeterType type = Type();
        double value = type == MeterType.Status ? Status() : table.Number(valueColumn);
        double sigma = table.Number(sigmaColumn);
        bool lacksSigma = double.IsNaN(sigma) && !double.IsNaN(value) && !type.IsSetting();
        if (!table.Has(valueColumn) || lacksSigma)
        {
            throw table.Error(
                table.Has(Math.Max(valueColumn, sigmaColumn))
                    ? "sigma is empty. Give the meter's standard deviation, in the unit of its value."
                    : "the row ends before its value and sigma. Keep a separator for every column, also for empty ones."
            );
        }

        var meter = new Measurement(id.Length > 0 ? id : $"m{place}", type, bus, value, sigma)
        {
            Branch = Branch(bus, type),
            Unit = unit.Length > 0 ? unit : null,
        };
        try
        {
            if (type.IsSetting())
            {
                Measurement.CheckSetting(grid, meter);
            }
            else
            {
                CheckExact(Reading.From(grid, meter), meter, exact);
            }

            return meter;
        }
        catch (InputException error)
        {
            throw table.Error(error.Reason);
        }
    }

    private static void CheckExact(Reading reading, Measurement meter, ExactMeters exact)
    {
        if (!reading.IsExact || double.IsNaN(reading.Value))
        {
            return;
        }

        (MeterType, int, int) quantity = (reading.Type, reading.Bus, reading.End);
        if (exact.TryAdd(quantity, (reading, meter)))
        {
            return;
        }

        (Reading first, Measurement earlier) = exact[quantity];
        if (Reading.Contradiction([first, reading]) is not null)
        {
            throw new InputException(Reading.Contradicts(earlier, meter));
        }
    }

    private static (int, int) Ordered(int first, int second) => (Math.Min(first, second), Math.Max(first, second));

    private MeterType Type()
    {
        ReadOnlySpan<char> text = table.Cell(typeColumn);
        foreach (MeterKind kind in MeterKinds.All)
        {
            if (text.Equals(kind.Code, StringComparison.OrdinalIgnoreCase))
            {
                return kind.Type;
            }
        }

        string known = Spelling.List(MeterKinds.All.Select(kind => kind.Code), "or", most: MeterKinds.All.Length);
        throw table.Error($"{Spelling.Quote(text.ToString())} is not a type of meter. Use {known}.");
    }

    private double Status()
    {
        string text = table.Text(valueColumn);
        return text.ToUpperInvariant() switch
        {
            "CLOSED" => 1,
            "OPEN" => 0,
            [>= 'A' and <= 'Z', ..] when !NumberText.IsMissing(text) => throw table.Error(
                $"the status is {Spelling.Quote(text)}. Give 1 or closed, or 0 or open."
            ),
            _ => table.Number(valueColumn),
        };
    }

    private int? Branch(int near, MeterType type)
    {
        int? given = elements.Branch(branchColumn);
        if (elements.Bus(toBusColumn, "to_bus") is not { } far)
        {
            return given;
        }

        // An unknown bus is refused later, with a better message than could be given here.
        if ((given is { } number && Joins(number, near, far)) || grid.IndexOf(near) < 0)
        {
            return given;
        }

        return FindBranch(near, far, given, type);
    }

    private bool Joins(int number, int near, int far)
    {
        if (number < 1 || number > grid.Branches.Count)
        {
            return false;
        }

        Branch branch = grid.Branches[number - 1];
        return Ordered(branch.From, branch.To) == Ordered(near, far);
    }

    private int FindBranch(int near, int far, int? given, MeterType type)
    {
        if (grid.IndexOf(far) < 0)
        {
            throw table.Error(
                $"to_bus {far} is not in the case. "
                    + "Use the case's own bus numbers, or leave it empty for a meter at a bus."
            );
        }

        branchesBetween ??= grid
            .Branches.Index()
            .ToLookup(entry => Ordered(entry.Item.From, entry.Item.To), entry => entry.Index + 1);
        int[] joining = [.. branchesBetween[Ordered(near, far)]];

        // A flow meter does not mean a dead branch beside a live one. A status or a tap may well.
        int[] live = Array.FindAll(joining, number => grid.Topology.IsLive[number - 1]);
        if (live.Length > 0 && !type.IsSetting())
        {
            joining = live;
        }

        return (given, joining) switch
        {
            (_, []) => throw table.Error($"no branch joins buses {near} and {far}. Correct bus or to_bus."),
            (not null, _) => throw table.Error(
                $"branch {given} does not join buses {near} and {far}. "
                    + $"Use {Spelling.List(joining, "or")}: the row in the case, from 1."
            ),
            (_, [int only]) => only,
            _ => throw table.Error(
                $"buses {near} and {far} are joined by branches {Spelling.List(joining)}. "
                    + "Say which in the branch column."
            ),
        };
    }
}
