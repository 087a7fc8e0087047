using System.Globalization;
using ActorSE.Formats.Matlab;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Formats;

/// <summary>MATPOWER case files, versions 1 and 2.</summary>
public static class Matpower
{
    /// <summary>Reads a case, and evaluates the arithmetic in its tables and the statements after them.</summary>
    /// <exception cref="InputException">The file cannot be read, or holds a statement that affects the grid and is not understood.</exception>
    public static Grid Read(string path) => Read(TextFile.Open(path));

    /// <summary>Writes a version 2 case, with wide limits where a grid holds none. It does not keep which buses have DC converters or are star points of transformers.</summary>
    public static void Write(TextWriter writer, Grid grid, string description = "")
    {
        void Table(string name, string columns, IEnumerable<double[]> rows)
        {
            writer.Write($"\n%\t{columns.Replace(' ', '\t')}\nmpc.{name} = [\n");
            foreach (double[] row in rows)
            {
                writer.Write(
                    $"\t{string.Join('\t', row.Select(cell => (cell + 0.0).ToString(CultureInfo.InvariantCulture)))};\n"
                );
            }

            writer.Write("];\n");
        }

        string function = string.Concat(grid.Name.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));
        writer.Write($"function mpc = {(function is [>= 'A' and not '_', ..] ? "" : "case")}{function}\n");
        writer.Write(
            string.Concat(
                description.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(line => $"% {line}\n")
            )
        );
        writer.Write(FormattableString.Invariant($"mpc.version = '2';\nmpc.baseMVA = {grid.BaseMva};\n"));
        Table(
            "bus",
            "bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
            grid.Buses.Select(bus =>
                new[]
                {
                    bus.Number,
                    (int)bus.Type,
                    bus.ActiveLoad,
                    bus.ReactiveLoad,
                    bus.ShuntConductance,
                    bus.ShuntSusceptance,
                    bus.Area,
                    bus.Magnitude,
                    bus.Angle,
                    bus.BaseKv,
                    1,
                    1.1,
                    0.9,
                }
            )
        );
        Table(
            "gen",
            "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin",
            grid.Generators.Select(unit =>
                new[]
                {
                    unit.Bus,
                    unit.ActivePower,
                    unit.ReactivePower,
                    9999,
                    -9999,
                    unit.VoltageSetpoint,
                    grid.BaseMva,
                    unit.InService ? 1 : 0,
                    9999,
                    -9999,
                }
            )
        );
        Table(
            "branch",
            "from to r x b rateA rateB rateC tap shift status angmin angmax",
            grid.Branches.Select(branch =>
                new[]
                {
                    branch.From,
                    branch.To,
                    branch.Resistance,
                    branch.Reactance,
                    branch.Charging,
                    0,
                    0,
                    0,
                    branch.Tap == 1 ? 0 : branch.Tap,
                    branch.Shift,
                    branch.InService ? 1 : 0,
                    -360,
                    360,
                }
            )
        );
    }

    internal static Grid Read(TextFile file)
    {
        Script script = Script.Run(file);

        // Version 1 returns its tables one by one, and version 2 in a struct.
        string prefix = script.Outputs.Count > 1 ? "" : script.Outputs.FirstOrDefault("mpc") + ".";
        Matrix Table(string name, int columns)
        {
            Matrix table = script.Get(prefix + name)
                ?? throw file.Error(
                    null,
                    $"it does not set {prefix}{name}. Check that it is a MATPOWER case, and whole."
                );
            return table.Rows == 0 || table.Columns >= columns
                ? table
                : throw file.Error(
                    table.Lines?[0],
                    $"{prefix}{name} has {table.Columns} columns. It needs at least {columns}, in MATPOWER's order."
                );
        }

        int Whole(Matrix table, int row, int column) =>
            table[row, column] is var cell && double.IsInteger(cell) && Math.Abs(cell) <= int.MaxValue
                ? (int)cell
                : throw file.Error(
                    table.Lines?[row],
                    FormattableString.Invariant($"column {column + 1} is {cell}. Give a whole number.")
                );

        Matrix baseMva = Table("baseMVA", 1),
            bus = Table("bus", 10),
            branch = Table("branch", 11);
        Matrix gen = script.Get(prefix + "gen") is null ? Matrix.Empty : Table("gen", 8);
        IEnumerable<Bus> buses = Enumerable
            .Range(0, bus.Rows)
            .Select(row => new Bus(Whole(bus, row, 0), (BusType)Whole(bus, row, 1))
            {
                ActiveLoad = bus[row, 2],
                ReactiveLoad = bus[row, 3],
                ShuntConductance = bus[row, 4],
                ShuntSusceptance = bus[row, 5],
                Area = Whole(bus, row, 6),
                Magnitude = bus[row, 7],
                Angle = bus[row, 8],
                BaseKv = bus[row, 9],
            });
        IEnumerable<Branch> branches = Enumerable
            .Range(0, branch.Rows)
            .Select(row => new Branch(Whole(branch, row, 0), Whole(branch, row, 1), branch[row, 2], branch[row, 3])
            {
                Charging = branch[row, 4],
                Tap = branch[row, 8] == 0 ? 1 : branch[row, 8],
                Shift = branch[row, 9],
                InService = Whole(branch, row, 10) > 0,
            });
        IEnumerable<Generator> generators = Enumerable
            .Range(0, gen.Rows)
            .Select(row => new Generator(Whole(gen, row, 0), gen[row, 1])
            {
                ReactivePower = gen[row, 2],
                VoltageSetpoint = gen[row, 5],
                InService = gen[row, 7] > 0,
            });

        Matrix dcLines = script.Get(prefix + "dcline") is null ? Matrix.Empty : Table("dcline", 4);
        int[] liveDcLines = [.. Enumerable.Range(0, dcLines.Rows).Where(row => dcLines[row, 2] > 0)];

        InputException Blame(GridTable table, int row, string reason) =>
            file.Error(
                (
                    table switch
                    {
                        GridTable.Bus => bus,
                        GridTable.Branch => branch,
                        GridTable.Generator => gen,
                        _ => null,
                    }
                )
                    ?.Lines
                    ?[row],
                reason
            );
        return new Grid(baseMva.IsScalar ? baseMva.Scalar : double.NaN, buses, branches, generators, Blame)
        {
            Name = Path.GetFileNameWithoutExtension(file.Name),
            ConverterBuses =
            [
                .. liveDcLines.SelectMany(row => new[] { Whole(dcLines, row, 0), Whole(dcLines, row, 1) }),
            ],
            Warnings = liveDcLines.Any(row => dcLines[row, 3] != 0)
                ?
                [
                    "The case's DC lines are left out of a power flow, as MATPOWER does by default. In an estimate, their converters count as injections.",
                ]
                : [],
        };
    }
}
