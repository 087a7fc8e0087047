using System.Globalization;
using ActorSE.Formats.Text;

namespace ActorSE.Formats.Psse;

/// <summary>One line of a RAW file. A field that is left out takes the format's default.</summary>
internal sealed record RawRecord(TextFile File, int Line, List<string> Fields)
{
    public string Text(int field) => field < Fields.Count ? Fields[field] : "";

    public double Number(int field, double? fallback = null) =>
        Text(field) switch
        {
            "" => fallback
                ?? throw Error($"field {field + 1} is missing. Check the line against the version in the first line."),
            string text
                when double.TryParse(
                    text.Replace('D', 'E').Replace('d', 'e'),
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out double value
                ) && double.IsFinite(value) => value,
            string text => throw Error(
                $"field {field + 1} is {Spelling.Quote(text)}, which is not a number. Check the line against the version in the first line."
            ),
        };

    public int Integer(int field, int? fallback = null) =>
        Number(field, fallback) is var value && double.IsInteger(value) && Math.Abs(value) < 1e8
            ? (int)value
            : throw Error($"field {field + 1} is {Text(field)}. Give a whole number.");

    public InputException Error(string reason) => File.Error(Line, reason);
}

/// <summary>Splits a RAW file into sections and fields. A line with just 0 ends a section, and Q ends the file.</summary>
internal sealed class RawRecords(TextFile file)
{
    private readonly string[] lines = file.ReadAll().Split('\n');
    private int next;
    private bool hasQuit;

    /// <summary>Returns the first record, and passes over the two titles after it.</summary>
    public RawRecord Header()
    {
        RawRecord header = Continuation();
        next += 2;
        return header;
    }

    /// <summary>The first line of each record of the next section.</summary>
    /// <param name="name">For the message if the file ends in it, or null if the file may end before it.</param>
    public IEnumerable<RawRecord> Section(string? name)
    {
        while (!hasQuit)
        {
            RawRecord? record = Next();
            hasQuit = record is null or { Fields: ["Q" or "q"] };
            if (record is null && name is not null)
            {
                throw file.Error(lines.Length, $"the file ends in the {name} data. Check whether it was cut short.");
            }

            if (hasQuit || record is { Fields: ["0"] })
            {
                yield break;
            }

            yield return record!;
        }
    }

    /// <summary>The next line of a record that has several.</summary>
    public RawRecord Continuation() =>
        Next()
        ?? throw file.Error(lines.Length, "the file ends in the middle of a record. Check whether it was cut short.");

    private RawRecord? Next()
    {
        while (next < lines.Length)
        {
            string line = lines[next++].Trim();
            if (!line.StartsWith("@!", StringComparison.Ordinal) && Split(line) is [_, ..] fields)
            {
                return new RawRecord(file, next, fields);
            }
        }

        return null;
    }

    // Commas or blanks separate fields, quotes hold text, and a slash begins a comment.
    private List<string> Split(ReadOnlySpan<char> rest)
    {
        List<string> fields = [];
        while (rest is [not '/', ..])
        {
            bool isQuoted = rest[0] is '\'' or '"';
            int end =
                isQuoted ? rest[1..].IndexOf(rest[0]) + 1
                : rest.IndexOfAny(", \t/\u00A0") is >= 0 and int found ? found
                : rest.Length;
            if (isQuoted && end == 0)
            {
                throw file.Error(next, "a quote opens on this line and never closes. Close it.");
            }

            fields.Add(isQuoted ? rest[1..end].Trim().ToString() : rest[..end].ToString());
            rest = rest[(isQuoted ? end + 1 : end)..].TrimStart();
            rest = rest is [',', ..] ? rest[1..].TrimStart() : rest;
        }

        return fields[..(fields.FindLastIndex(field => field.Length > 0) + 1)];
    }
}
