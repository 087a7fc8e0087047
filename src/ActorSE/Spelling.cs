namespace ActorSE;

/// <summary>Helps error messages to show users' text, and to guess what was meant.</summary>
internal static class Spelling
{
    private const int MostLetters = 60;

    /// <summary>The text in quotes, cut short and with no control characters that a terminal would obey.</summary>
    public static string Quote(string text)
    {
        string shown = text.Length > MostLetters ? text[..MostLetters] + "…" : text;
        return $"\"{Printable(shown)}\"";
    }

    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) ? '\uFFFD' : letter));

    /// <summary>The known name that takes the fewest edits to reach.</summary>
    public static string Nearest(string text, IEnumerable<string> known)
    {
        string written = text[..Math.Min(text.Length, MostLetters)].ToUpperInvariant();
        return known.MinBy(name => EditDistance(written, name.ToUpperInvariant())) ?? "";
    }

    /// <summary>"a, b and c", ending in a count where there are too many to read.</summary>
    public static string List<T>(IEnumerable<T> items, string conjunction = "and", int most = 8)
    {
        string[] all = [.. items.Select(item => FormattableString.Invariant($"{item}"))];
        if (all.Length > most)
        {
            return $"{string.Join(", ", all[..most])} and {all.Length - most} more";
        }

        return all.Length > 1 ? $"{string.Join(", ", all[..^1])} {conjunction} {all[^1]}" : string.Concat(all);
    }

    // Levenshtein's distance, with one row of its table kept at a time.
    private static int EditDistance(string first, string second)
    {
        int[] costs = [.. Enumerable.Range(0, second.Length + 1)];
        foreach (char letter in first)
        {
            int diagonal = costs[0];
            costs[0]++;
            for (int j = 1; j < costs.Length; j++)
            {
                int byInsertOrDelete = Math.Min(costs[j], costs[j - 1]) + 1;
                int byReplace = letter == second[j - 1] ? diagonal : diagonal + 1;
                diagonal = costs[j];
                costs[j] = Math.Min(byInsertOrDelete, byReplace);
            }
        }

        return costs[^1];
    }
}
