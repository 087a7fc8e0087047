using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>
/// The meters of a pipe network, with the columns id, type, node, to_node, link, value, sigma and unit.
/// </summary>
public static class PipeMeterCsv
{
    /// <summary>Reads a file of one snapshot.</summary>
    /// <exception cref="InputException">The file cannot be read, or a meter does not fit the network.</exception>
    public static IReadOnlyList<PipeMeter> Read(string path, PipeNetwork network) =>
        [.. MeasurementSeries.Open(path, new PipeMeterFormat(network)).ReadOnlySnapshot().Cast<PipeMeter>()];

    /// <summary>Writes one snapshot.</summary>
    public static void Write(TextWriter writer, PipeNetwork network, IEnumerable<PipeMeter> meters)
    {
        var csv = new CsvOutput(writer);
        var format = new PipeMeterFormat(network);
        format.WriteHeader(csv, withTime: false, withUnit: false);
        format.WriteRows(csv, meters, time: null, withUnit: false);
    }
}
