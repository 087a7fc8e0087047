using ActorSE.Formats.Pipes;
using ActorSE.Formats.Psse;
using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Formats;

/// <summary>Reads a grid in any format that is known.</summary>
public static class CaseFile
{
    /// <summary>
    /// Reads a MATPOWER case, or a PSS/E RAW file of version 33 or 35. The content decides which, not the name.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read as a grid.</exception>
    public static Grid Read(string path) => Read(TextFile.Open(path));

    internal static Grid Read(TextFile file)
    {
        if (PipeFile.Holds(file))
        {
            throw file.Error(
                null,
                "this is a gas or water network, and a power grid is needed here. "
                    + "Pipes do not work with analyze or fuse."
            );
        }

        if (BeginsMeters(file.FirstLine))
        {
            throw file.Error(
                null,
                "this is a table of meters, and a network is needed here. "
                    + "Give the case first, and the meters after --measurements."
            );
        }

        return BeginsRaw(file.FirstLine) ? RawReader.Read(file) : Matpower.Read(file);
    }

    private static bool BeginsMeters(string line) =>
        line is not ['%', ..]
        && line.Split(',', ';', '\t')
            .Any(cell => cell.Trim(' ', '"').Equals("sigma", StringComparison.OrdinalIgnoreCase));

    // A comment of version 35, or the flag 0 or 1 and then the base power.
    private static bool BeginsRaw(ReadOnlySpan<char> line) =>
        line is ['@', '!', ..]
        || (
            line is ['0' or '1', ',' or ' ' or '\t', .. var rest]
            && rest.TrimStart() is [',' or (>= '0' and <= '9'), ..]
        );
}
