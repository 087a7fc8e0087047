namespace ActorSE.Reports.Output;

/// <summary>Quantities and tables for people to read.</summary>
internal static class Readable
{
    public static string Capitalised(string word) => char.ToUpperInvariant(word[0]) + word[1..];

    public static string Duration(double ms) =>
        ms switch
        {
            < 1000 => $"{ms:0} ms",
            < 100_000 => $"{ms / 1000:0.0#} s",
            _ => $"{ms / 1000:N0} s",
        };

    public static string Bytes(double bytes) =>
        bytes switch
        {
            < 1e3 => $"{bytes:0} B",
            < 1e6 => $"{bytes / 1e3:0.0} kB",
            < 1e9 => $"{bytes / 1e6:0.0} MB",
            _ => $"{bytes / 1e9:0.0} GB",
        };

    /// <summary>Columns that line up, with numbers to the right.</summary>
    public static string Table(string[] headings, IEnumerable<string[]> cells, bool alignsNumbers = true)
    {
        string[][] rows = [headings, .. cells];
        int[] widths = [.. headings.Select((_, column) => rows.Max(row => row[column].Length))];
        bool[] isNumber =
        [
            .. headings.Select((_, column) => alignsNumbers && rows.Any(row => row[column] is [>= '0' and <= '9', ..])),
        ];
        string Pad(string cell, int column) =>
            isNumber[column] ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);
        string Line(string[] row) => Spelling.Printable(string.Join("  ", row.Select(Pad))).TrimEnd() + "\n";

        return string.Concat(rows.Select(Line));
    }
}
