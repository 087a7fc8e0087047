using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Formats;

/// <summary>Tables with one row for each bus.</summary>
public static class BusTables
{
    /// <summary>Reads a table with the columns bus and area, which must name every bus once.</summary>
    /// <exception cref="InputException">The file cannot be read, or does not fit the grid.</exception>
    public static Areas ReadAreas(string path, Grid grid)
    {
        TextFile file = TextFile.Open(path);
        using CsvTable table = CsvTable.Open(file, "bus", "area");
        int area = table.Column("area");
        Dictionary<int, int> areaOf = [];
        foreach (int bus in Buses(table, grid))
        {
            if (!areaOf.TryAdd(bus, table.RequiredInteger(area)) && areaOf[bus] != table.RequiredInteger(area))
            {
                throw table.Error($"bus {bus} is already in area {areaOf[bus]}. Give each bus one area.");
            }
        }

        int[] missing = [.. grid.Buses.Select(bus => bus.Number).Where(bus => !areaOf.ContainsKey(bus))];
        return missing.Length == 0
            ? Areas.From(grid, bus => areaOf[bus.Number])
            : throw file.Error(
                null,
                $"there is no area for bus {Spelling.List(missing)}. Add a row for every bus of the case."
            );
    }

    /// <summary>Reads the voltages of an earlier buses.csv, by bus number. Of a series, it takes the last.</summary>
    /// <exception cref="InputException">The file cannot be read, or does not fit the grid.</exception>
    public static IReadOnlyDictionary<int, Voltage> ReadVoltages(string path, Grid grid)
    {
        TextFile file = TextFile.Open(path, Limits.TableBytes);
        using CsvTable table = CsvTable.Open(file, "bus", "vm_pu", "va_deg");
        int magnitude = table.NumberColumn("vm_pu");
        int angle = table.NumberColumn("va_deg");
        Dictionary<int, Voltage> voltages = [];
        foreach (int bus in Buses(table, grid))
        {
            var voltage = new Voltage(table.Number(magnitude), table.Number(angle));
            if (voltage.Magnitude <= 0 || double.IsInfinity(voltage.Magnitude + voltage.Angle))
            {
                throw table.Error(
                    $"bus {bus} has no voltage to start from. "
                        + "Give a positive magnitude and a finite angle, or leave them empty."
                );
            }

            if (!double.IsNaN(voltage.Magnitude + voltage.Angle))
            {
                voltages[bus] = voltage;
            }
        }

        return voltages.Count > 0
            ? voltages
            : throw file.Error(null, "it holds no voltage. Use the buses.csv of a run that converged.");
    }

    private static IEnumerable<int> Buses(CsvTable table, Grid grid)
    {
        var cells = new ElementCells(table, grid);
        int column = table.Column("bus");
        while (table.Read())
        {
            int bus = cells.RequiredBus(column, "bus");
            yield return grid.IndexOf(bus) >= 0
                ? bus
                : throw table.Error($"bus {bus} is not in the case. Use the case's own bus numbers.");
        }
    }
}
