using System.Globalization;
using ActorSE.Formats.Text;

namespace ActorSE.Formats.Psse;

/// <summary>One line of a RAW file. A field that is left out takes the format's default.</summary>
internal sealed record RawRecord(TextFile File, int Line, List<string> Fields)
{
    private const string CheckVersion = "Check the line against the version in the first line.";
    private const double LargestInteger = 1e8;

    public string Text(int field) => field < Fields.Count ? Fields[field] : "";

    /// <summary>The text of a field, or null if it is blank.</summary>
    public string? Name(int field) => Text(field).Length > 0 ? Text(field) : null;

    /// <summary>The id of the element: its buses and its circuit or machine id, as in 4_7_1.</summary>
    public string Id(int field, params int[] buses) =>
        FormattableString.Invariant($"{string.Join('_', buses)}_{Name(field) ?? "1"}");

    public double Number(int field, double? fallback = null)
    {
        string text = Text(field);
        if (text.Length == 0)
        {
            return fallback ?? throw Error($"field {field + 1} is missing. {CheckVersion}");
        }

        // Fortran writes exponents with a D.
        string plain = text.Replace('D', 'E').Replace('d', 'e');
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value)
            ? value
            : throw Error($"field {field + 1} is {Spelling.Quote(text)}, which is not a number. {CheckVersion}");
    }

    /// <summary>A rating or a voltage limit, or NaN where it is zero or left out.</summary>
    public double Limit(int field)
    {
        double limit = Number(field, 0);
        return limit > 0 ? limit : double.NaN;
    }

    /// <summary>A status, which is on unless the file says 0.</summary>
    public bool IsOn(int field) => Integer(field, 1) != 0;

    public int Integer(int field, int? fallback = null)
    {
        double value = Number(field, fallback);
        return double.IsInteger(value) && Math.Abs(value) < LargestInteger
            ? (int)value
            : throw Error($"field {field + 1} is {Text(field)}. Give a whole number.");
    }

    public InputException Error(string reason) => File.Error(Line, reason);
}

/// <summary>Splits a RAW file into sections and fields. A lone 0 ends a section, and Q the file.</summary>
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
            if (rest[0] is '\'' or '"')
            {
                int length = rest[1..].IndexOf(rest[0]);
                if (length < 0)
                {
                    throw file.Error(next, "a quote opens on this line and never closes. Close it.");
                }

                fields.Add(rest.Slice(1, length).Trim().ToString());
                rest = rest[(length + 2)..];
            }
            else
            {
                int separator = rest.IndexOfAny(", \t/\u00A0");
                int length = separator < 0 ? rest.Length : separator;
                fields.Add(rest[..length].ToString());
                rest = rest[length..];
            }

            rest = rest.TrimStart();
            rest = rest is [',', ..] ? rest[1..].TrimStart() : rest;
        }

        return fields[..(fields.FindLastIndex(field => field.Length > 0) + 1)];
    }
}
