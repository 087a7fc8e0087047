using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>Reads a gas or a water network. The content decides which.</summary>
internal static class PipeFile
{
    public static bool Holds(TextFile file) => IsGas(file) || IsWater(file);

    /// <exception cref="InputException">The file cannot be read, or the conditions do not fit it.</exception>
    public static PipeNetwork Read(TextFile file, GasConditions conditions) =>
        IsGas(file)
            ? GasLibReader.Read(
                file,
                conditions,
                NominationOf(file, conditions) is { } path ? TextFile.Open(path) : null
            )
        : conditions.IsEmpty ? EpanetReader.Read(file)
        : throw file.Error(
            null,
            "this is a water network, which has its demands and heads in the file. Leave out nomination, pressure and coefficient."
        );

    /// <summary>The nomination that a network is read with, if any.</summary>
    public static string? NominationOf(TextFile file, GasConditions conditions) =>
        conditions.Nomination
        ?? (
            Path.ChangeExtension(file.Name, ".scn") is var beside && beside != file.Name && File.Exists(beside)
                ? beside
                : null
        );

    private static bool IsGas(TextFile file) =>
        FirstLine(file) is ['<', ..]
        || (FirstLine(file) is "" && file.Name.EndsWith(".net", StringComparison.OrdinalIgnoreCase));

    // EPANET ignores text before the first section, so some files can be told only by their names.
    private static bool IsWater(TextFile file) =>
        FirstLine(file) is ['[', .., ']'] or [';', ..]
        || file.Name.EndsWith(".inp", StringComparison.OrdinalIgnoreCase);

    private static string FirstLine(TextFile file) =>
        file.FirstLine is var line && line is ['[', ..] ? line.Split(';')[0].TrimEnd() : line;
}

/// <summary>What a GasLib network file leaves to its user.</summary>
internal sealed record GasConditions
{
    /// <summary>The .scn file, or null for one of the network's name beside it.</summary>
    public string? Nomination { get; init; }

    /// <summary>Absolute, in bar.</summary>
    public IReadOnlyList<(string Node, double Bar)> Pressures { get; init; } = [];

    /// <summary>The a of Q = a sgn(Δp²) √|Δp²| on every link, or null for physical coefficients.</summary>
    public double? Coefficient { get; init; }

    public bool IsEmpty => Nomination is null && Pressures.Count == 0 && Coefficient is null;
}
