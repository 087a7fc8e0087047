using System.Runtime.CompilerServices;
using System.Text.Json;

namespace ActorSE;

/// <summary>How the members of an enum are spelt in files and flags: GnBp is gn-bp.</summary>
internal static class Names
{
    public static string Of<T>(T value)
        where T : struct, Enum => Table<T>.NameOf[Unsafe.BitCast<T, int>(value)];

    public static IReadOnlyList<string> All<T>()
        where T : struct, Enum => Table<T>.Names;

    /// <exception cref="InputException">The text names no member. The message has no place.</exception>
    public static T Parse<T>(string text)
        where T : struct, Enum
    {
        int index = Array.FindIndex(Table<T>.Names, name =>
            name.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase)
        );
        return index >= 0
            ? Table<T>.Values[index]
            : throw new InputException(
                $"{Spelling.Quote(text)} is not known. Use {Spelling.List(Table<T>.Names, "or")}."
            );
    }

    private static class Table<T>
        where T : struct, Enum
    {
        public static readonly T[] Values = Enum.GetValues<T>();
        public static readonly string[] Names = Array.ConvertAll(
            Enum.GetNames<T>(),
            JsonNamingPolicy.KebabCaseLower.ConvertName
        );
        public static readonly Dictionary<int, string> NameOf = Values
            .Select(Unsafe.BitCast<T, int>)
            .Zip(Names)
            .ToDictionary();
    }
}
