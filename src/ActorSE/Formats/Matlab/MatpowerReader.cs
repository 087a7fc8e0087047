using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Formats.Matlab;

/// <summary>Makes a grid of the tables that a MATPOWER case sets.</summary>
internal sealed class MatpowerReader
{
    private readonly TextFile file;
    private readonly Script script;
    private readonly string prefix;
    private readonly List<string> warnings = [];

    public MatpowerReader(TextFile file)
    {
        this.file = file;
        script = Script.Run(file);

        // Version 1 returns its tables one by one, and version 2 in a struct.
        prefix = script.Outputs.Count > 1 ? "" : script.Outputs.FirstOrDefault("mpc") + ".";
    }

    public Grid Read()
    {
        Matrix baseMva = Table("baseMVA", columns: 1);
        Matrix buses = Table("bus", columns: 10);
        Matrix branches = Table("branch", columns: 11);
        Matrix generators = OptionalTable("gen", columns: 8);
        List<int> converterBuses = ReadDcLines(OptionalTable("dcline", columns: 4));
        IReadOnlyList<string>? names = BusNames(buses.Rows);

        InputException Blame(GridTable table, int row, string reason)
        {
            Matrix? rows = table switch
            {
                GridTable.Bus => buses,
                GridTable.Branch => branches,
                GridTable.Generator => generators,
                _ => null,
            };
            return file.Error(rows?.Lines?[row], reason);
        }

        return new Grid(
            baseMva.IsScalar ? baseMva.Scalar : double.NaN,
            Enumerable.Range(0, buses.Rows).Select(row => ReadBus(buses, row, names?[row].Trim())),
            Enumerable.Range(0, branches.Rows).Select(row => ReadBranch(branches, row)),
            Enumerable.Range(0, generators.Rows).Select(row => ReadGenerator(generators, row)),
            Blame
        )
        {
            Name = Path.GetFileNameWithoutExtension(file.Name),
            ConverterBuses = converterBuses,
            Warnings = warnings,
        };
    }

    private static double VoltageLimit(Matrix table, int row, int column)
    {
        double limit = column < table.Columns ? table[row, column] : 0;
        return limit is > 0 and < Matpower.NoLimit ? limit : double.NaN;
    }

    private Bus ReadBus(Matrix table, int row, string? name) =>
        new(Whole(table, row, 0), (BusType)Whole(table, row, 1))
        {
            Name = string.IsNullOrEmpty(name) ? null : name,
            ActiveLoad = table[row, 2],
            ReactiveLoad = table[row, 3],
            ShuntConductance = table[row, 4],
            ShuntSusceptance = table[row, 5],
            Area = Whole(table, row, 6),
            Magnitude = table[row, 7],
            Angle = table[row, 8],
            BaseKv = table[row, 9],
            MaxMagnitude = VoltageLimit(table, row, 11),
            MinMagnitude = VoltageLimit(table, row, 12),
        };

    private Branch ReadBranch(Matrix table, int row) =>
        new(Whole(table, row, 0), Whole(table, row, 1), table[row, 2], table[row, 3])
        {
            Charging = table[row, 4],
            RatingMva = table[row, 5] is > 0 and < double.PositiveInfinity ? table[row, 5] : double.NaN,
            Tap = table[row, 8] == 0 ? 1 : table[row, 8],
            Shift = table[row, 9],
            InService = Whole(table, row, 10) > 0,
        };

    private Generator ReadGenerator(Matrix table, int row) =>
        new(Whole(table, row, 0), table[row, 1])
        {
            ReactivePower = table[row, 2],
            VoltageSetpoint = table[row, 5],
            InService = table[row, 7] > 0,
        };

    // Returns the buses at the ends of those in service.
    private List<int> ReadDcLines(Matrix table)
    {
        List<int> buses = [];
        bool carriesPower = false;
        for (int row = 0; row < table.Rows; row++)
        {
            if (table[row, 2] > 0)
            {
                buses.Add(Whole(table, row, 0));
                buses.Add(Whole(table, row, 1));
                carriesPower |= table[row, 3] != 0;
            }
        }

        if (carriesPower)
        {
            warnings.Add(
                "The case's DC lines are left out of a power flow, as MATPOWER does by default. "
                    + "In an estimate, their converters count as injections."
            );
        }

        return buses;
    }

    private IReadOnlyList<string>? BusNames(int busCount)
    {
        IReadOnlyList<string>? names = script.GetTexts(prefix + "bus_name");
        if (names is null || names.Count == busCount)
        {
            return names;
        }

        warnings.Add($"{prefix}bus_name has {names.Count} names for {busCount} buses, so the names are left out.");
        return null;
    }

    private Matrix OptionalTable(string name, int columns) =>
        script.Get(prefix + name) is null ? Matrix.Empty : Table(name, columns);

    private Matrix Table(string name, int columns)
    {
        Matrix table = script.Get(prefix + name)
            ?? throw file.Error(null, $"it does not set {prefix}{name}. Check that it is a MATPOWER case, and whole.");
        return table.Rows == 0 || table.Columns >= columns
            ? table
            : throw file.Error(
                table.Lines?[0],
                $"{prefix}{name} has {table.Columns} columns. It needs at least {columns}, in MATPOWER's order."
            );
    }

    private int Whole(Matrix table, int row, int column)
    {
        double cell = table[row, column];
        return double.IsInteger(cell) && Math.Abs(cell) <= int.MaxValue
            ? (int)cell
            : throw file.Error(
                table.Lines?[row],
                FormattableString.Invariant($"column {column + 1} is {cell}. Give a whole number.")
            );
    }
}
