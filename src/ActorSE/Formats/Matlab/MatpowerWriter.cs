using System.Globalization;
using System.Numerics;
using ActorSE.Power;

namespace ActorSE.Formats.Matlab;

/// <summary>Writes a grid as a MATPOWER case of version 2.</summary>
internal sealed class MatpowerWriter(TextWriter writer, Grid grid)
{
    private const int Zone = 1;
    private const double FullTurn = 360;

    public void Write(string description)
    {
        WriteHeading(description);
        WriteTable(
            "bus",
            "bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
            grid.Buses.Zip(BranchShuntsByBus(), BusRow)
        );
        WriteTable("gen", "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin", grid.Generators.Select(GeneratorRow));
        WriteTable(
            "branch",
            "from to r x b rateA rateB rateC tap shift status angmin angmax",
            grid.Branches.Select(BranchRow)
        );
        if (grid.Buses.Any(bus => bus.Name is not null))
        {
            WriteBusNames();
        }
    }

    private static double[] BusRow(Bus bus, Complex branchShunts) =>
        [
            bus.Number,
            (int)bus.Type,
            bus.ActiveLoad,
            bus.ReactiveLoad,
            bus.ShuntConductance + branchShunts.Real,
            bus.ShuntSusceptance + branchShunts.Imaginary,
            bus.Area,
            bus.Magnitude,
            bus.Angle,
            bus.BaseKv,
            Zone,
            double.IsFinite(bus.MaxMagnitude) ? bus.MaxMagnitude : Matpower.NoLimit,
            double.IsFinite(bus.MinMagnitude) ? bus.MinMagnitude : 0,
        ];

    private static double[] BranchRow(Branch branch) =>
        [
            branch.From,
            branch.To,
            branch.IsSwitch ? 0 : branch.Resistance,
            branch.IsSwitch ? 0 : branch.Reactance,
            branch.Charging,
            double.IsFinite(branch.RatingMva) ? branch.RatingMva : 0,
            0,
            0,
            branch.Tap == 1 ? 0 : branch.Tap,
            branch.Shift,
            branch.InService ? 1 : 0,
            -FullTurn,
            FullTurn,
        ];

    private double[] GeneratorRow(Generator generator) =>
        [
            generator.Bus,
            generator.ActivePower,
            generator.ReactivePower,
            Matpower.NoLimit,
            -Matpower.NoLimit,
            generator.VoltageSetpoint,
            grid.BaseMva,
            generator.InService ? 1 : 0,
            Matpower.NoLimit,
            -Matpower.NoLimit,
        ];

    // In MW and Mvar at 1 p.u.
    private Complex[] BranchShuntsByBus()
    {
        var shunts = new Complex[grid.Buses.Count];
        foreach (Branch branch in grid.Branches.Where((_, row) => grid.Topology.IsLive[row]))
        {
            var atFrom = new Complex(branch.FromShuntConductance, branch.FromShuntSusceptance);
            var atTo = new Complex(branch.ToShuntConductance, branch.ToShuntSusceptance);
            shunts[grid.IndexOf(branch.From)] += grid.BaseMva * atFrom;
            shunts[grid.IndexOf(branch.To)] += grid.BaseMva * atTo;
        }

        return shunts;
    }

    private void WriteHeading(string description)
    {
        string function = string.Concat(grid.Name.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));
        bool beginsWithLetter = function.Length > 0 && char.IsAsciiLetter(function[0]);
        writer.Write($"function mpc = {(beginsWithLetter ? "" : "case")}{function}\n");
        foreach (string line in description.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries))
        {
            writer.Write($"% {line}\n");
        }

        writer.Write(FormattableString.Invariant($"mpc.version = '2';\nmpc.baseMVA = {grid.BaseMva};\n"));
    }

    private void WriteTable(string name, string columns, IEnumerable<double[]> rows)
    {
        writer.Write($"\n%\t{columns.Replace(' ', '\t')}\nmpc.{name} = [\n");
        foreach (double[] row in rows)
        {
            // Adding zero turns -0 into 0.
            IEnumerable<string> cells = row.Select(cell => (cell + 0.0).ToString(CultureInfo.InvariantCulture));
            writer.Write($"\t{string.Join('\t', cells)};\n");
        }

        writer.Write("];\n");
    }

    private void WriteBusNames()
    {
        writer.Write("\nmpc.bus_name = {\n");
        foreach (Bus bus in grid.Buses)
        {
            // A quote or a line end must not let a name become a statement.
            string text = Spelling.Printable(bus.Name ?? "").Replace("'", "''", StringComparison.Ordinal);
            writer.Write($"\t'{text}';\n");
        }

        writer.Write("};\n");
    }
}
