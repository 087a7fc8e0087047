namespace ActorSE;

/// <summary>Helps error messages to show users' text, and to guess what was meant.</summary>
internal static class Spelling
{
    /// <summary>The text in quotes, cut short and with no control characters that a terminal would obey.</summary>
    public static string Quote(string text) => $"\"{Printable(text.Length > 60 ? text[..60] + "…" : text)}\"";

    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) ? '\uFFFD' : letter));

    /// <summary>The known name that takes the fewest edits to reach.</summary>
    public static string Nearest(string text, IEnumerable<string> known) =>
        known.MinBy(name => Distance(text[..Math.Min(text.Length, 60)].ToUpperInvariant(), name.ToUpperInvariant()))
        ?? "";

    /// <summary>"a, b and c", ending in a count where there are too many to read.</summary>
    public static string List<T>(IEnumerable<T> items, string conjunction = "and", int most = 8)
    {
        string[] all = [.. items.Select(item => FormattableString.Invariant($"{item}"))];
        return all.Length > most ? $"{string.Join(", ", all[..most])} and {all.Length - most} more"
            : all.Length > 1 ? $"{string.Join(", ", all[..^1])} {conjunction} {all[^1]}"
            : string.Concat(all);
    }

    private static int Distance(string first, string second)
    {
        int[] costs = [.. Enumerable.Range(0, second.Length + 1)];
        foreach (char letter in first)
        {
            int diagonal = costs[0]++;
            for (int j = 1; j < costs.Length; j++)
            {
                (costs[j], diagonal) = (
                    Math.Min(Math.Min(costs[j], costs[j - 1]) + 1, diagonal + (letter == second[j - 1] ? 0 : 1)),
                    costs[j]
                );
            }
        }

        return costs[^1];
    }
}
