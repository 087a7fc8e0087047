using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>Reads a gas network (GasLib) or a water network (EPANET). The content decides which.</summary>
public static class PipeFile
{
    /// <summary>Reads a network.</summary>
    /// <param name="path">The .net or .inp file.</param>
    /// <param name="conditions">For gas, what the network's file leaves open.</param>
    /// <exception cref="InputException">The file cannot be read, or the conditions do not fit it.</exception>
    public static PipeNetwork Read(string path, GasConditions? conditions = null) =>
        Read(TextFile.Open(path), conditions ?? new GasConditions());

    internal static bool Holds(TextFile file) => IsGas(file) || IsWater(file);

    /// <exception cref="InputException">The file cannot be read, or the conditions do not fit it.</exception>
    internal static PipeNetwork Read(TextFile file, GasConditions conditions)
    {
        if (IsGas(file))
        {
            TextFile? nomination = NominationOf(file, conditions) is { } path ? TextFile.Open(path) : null;
            return GasLibReader.Read(file, conditions, nomination);
        }

        return conditions.IsEmpty
            ? EpanetReader.Read(file)
            : throw file.Error(
                null,
                "this is a water network, which has its demands and heads in the file. "
                    + "Leave out nomination, pressure and coefficient."
            );
    }

    /// <summary>The nomination that a network is read with, if any.</summary>
    internal static string? NominationOf(TextFile file, GasConditions conditions)
    {
        string beside = Path.ChangeExtension(file.Name, ".scn");
        return conditions.Nomination ?? (beside != file.Name && File.Exists(beside) ? beside : null);
    }

    private static bool IsGas(TextFile file) =>
        FirstLine(file) is ['<', ..]
        || (FirstLine(file) is "" && file.Name.EndsWith(".net", StringComparison.OrdinalIgnoreCase));

    // EPANET ignores text before the first section, so some files can be told only by their names.
    private static bool IsWater(TextFile file) =>
        FirstLine(file) is ['[', .., ']'] or [';', ..]
        || file.Name.EndsWith(".inp", StringComparison.OrdinalIgnoreCase);

    // A section's heading may have a comment after it.
    private static string FirstLine(TextFile file) =>
        file.FirstLine is ['[', ..] ? file.FirstLine.Split(';')[0].TrimEnd() : file.FirstLine;
}

/// <summary>What a GasLib network file leaves to its user.</summary>
public sealed record GasConditions
{
    /// <summary>The .scn file, or null for one of the network's name beside it.</summary>
    public string? Nomination { get; init; }

    /// <summary>Known pressures, absolute and in bar.</summary>
    public IReadOnlyList<(string Node, double Bar)> Pressures { get; init; } = [];

    /// <summary>The a of Q = a sgn(Δp²) √|Δp²| on every link, or null for physical coefficients.</summary>
    public double? Coefficient { get; init; }

    internal bool IsEmpty => Nomination is null && Pressures.Count == 0 && Coefficient is null;

    /// <summary>Each pressure as a flag gives it.</summary>
    internal IEnumerable<string> PressureTexts =>
        Pressures.Select(known => FormattableString.Invariant($"{known.Node}={known.Bar}"));
}
