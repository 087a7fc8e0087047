using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Formats;

/// <summary>Measurement files, with the columns id, type, bus, to_bus, branch, value, sigma and unit.</summary>
public static class MeasurementCsv
{
    /// <summary>Reads a file of one snapshot.</summary>
    /// <exception cref="InputException">The file cannot be read, or a meter does not fit the grid.</exception>
    public static IReadOnlyList<Measurement> Read(string path, Grid grid) =>
        [.. MeasurementSeries.Open(path, new GridMeterFormat(grid)).ReadOnlySnapshot().Cast<Measurement>()];

    /// <summary>Writes one snapshot.</summary>
    public static void Write(TextWriter writer, Grid grid, IReadOnlyList<Measurement> meters)
    {
        var csv = new CsvOutput(writer);
        bool withUnit = meters.Any(meter => meter.Unit is not null);
        var format = new GridMeterFormat(grid);
        format.WriteHeader(csv, withTime: false, withUnit);
        format.WriteRows(csv, meters, time: null, withUnit);
    }
}
