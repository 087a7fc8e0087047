using ActorSE.Formats.Matlab;
using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Formats;

/// <summary>MATPOWER case files, versions 1 and 2.</summary>
public static class Matpower
{
    /// <summary>Stands for no limit, where the format needs a number.</summary>
    internal const double NoLimit = 9999;

    /// <summary>Reads a case, and evaluates the arithmetic in its tables and the statements after them.</summary>
    /// <exception cref="InputException">
    /// The file cannot be read, or holds a statement that affects the grid and is not understood.
    /// </exception>
    public static Grid Read(string path) => Read(TextFile.Open(path));

    /// <summary>
    /// Writes a version 2 case, with wide limits where a grid holds none. Shunts at the ends of live branches become
    /// bus shunts, and switches become branches. The format has no place for ids, for the names of branches and
    /// generators, or for which buses have DC converters or are star points of transformers.
    /// </summary>
    public static void Write(TextWriter writer, Grid grid, string description = "") =>
        new MatpowerWriter(writer, grid).Write(description);

    internal static Grid Read(TextFile file) => new MatpowerReader(file).Read();
}
