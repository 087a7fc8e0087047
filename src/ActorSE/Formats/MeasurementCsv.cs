using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Formats;

/// <summary>Measurement files, with the columns id, type, bus, to_bus, branch, value, sigma and unit.</summary>
public static class MeasurementCsv
{
    /// <summary>Reads a file of one snapshot.</summary>
    /// <exception cref="InputException">The file cannot be read, or a meter does not fit the grid.</exception>
    public static IReadOnlyList<Measurement> Read(string path, Grid grid) =>
        MeasurementSeries.Open(path, grid).Single();

    /// <summary>Writes one snapshot.</summary>
    public static void Write(TextWriter writer, Grid grid, IReadOnlyList<Measurement> meters)
    {
        var csv = new CsvOutput(writer);
        bool withUnit = meters.Any(meter => meter.Unit is not null);
        WriteHeader(csv, withTime: false, withUnit);
        WriteRows(csv, grid, meters, time: null, withUnit);
    }

    internal static void WriteHeader(CsvOutput csv, bool withTime, bool withUnit) =>
        csv.Header(withTime ? ["time"] : [])
            .Header("id", "type", "bus", "to_bus", "branch", "value", "sigma")
            .Header(withUnit ? ["unit"] : [])
            .EndRow();

    internal static void WriteRows(
        CsvOutput csv,
        Grid grid,
        IEnumerable<Measurement> meters,
        string? time,
        bool withUnit
    )
    {
        foreach (Measurement meter in meters)
        {
            if (time is not null)
            {
                csv.Text(time);
            }

            WriteCells(csv, grid, meter);
            if (withUnit)
            {
                csv.Text(meter.Unit);
            }

            csv.EndRow();
        }
    }

    internal static CsvOutput WriteCells(CsvOutput csv, Grid grid, Measurement meter)
    {
        Branch? branch = meter.Branch is { } number ? grid.Branches[number - 1] : null;
        return csv.Text(meter.Id)
            .Text(meter.Type.Code())
            .Integer(meter.Bus)
            .Integer(branch?.From == meter.Bus ? branch.To : branch?.From)
            .Integer(meter.Branch)
            .Exact(meter.Value)
            .Exact(meter.Sigma);
    }
}
