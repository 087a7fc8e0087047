using System.Globalization;
using System.Text.RegularExpressions;

namespace ActorSE.Formats.Text;

/// <summary>Numbers as people and spreadsheets write them, whatever the machine's locale.</summary>
internal static partial class NumberText
{
    public const int Digits = 12;

    private static readonly HashSet<string> MissingMarks = new(
        ["", "nan", "-nan", "na", "n/a", "#n/a", "n.a.", "null", "none", "nil", "\\N", "-", "--", "–", "—", "?"],
        StringComparer.OrdinalIgnoreCase
    );

    public static bool IsMissing(string text) => MissingMarks.Contains(text);

    /// <summary>Whether the one mark in a number, as in 1,234 or 1.234, could be a decimal mark or group thousands.</summary>
    public static bool IsAmbiguous(string text) => Ambiguous().IsMatch(text);

    /// <summary>The decimal mark that a number shows beyond doubt, if any.</summary>
    public static char? DecimalMark(string text)
    {
        int last = text.AsSpan().LastIndexOfAny('.', ',');
        if (last < 0 || IsAmbiguous(text))
        {
            return null;
        }

        // A mark that comes twice groups thousands.
        return text.IndexOf(text[last], StringComparison.Ordinal) == last ? text[last]
            : text[last] == '.' ? ','
            : '.';
    }

    /// <summary>Takes out what only decorates a number: typographic minus signs, accounting brackets, spaces between groups.</summary>
    public static string Plain(string text)
    {
        text = GroupSpace().Replace(text.Replace('−', '-').Replace('–', '-'), "");
        return text is ['(', .., ')'] ? "-" + text[1..^1]
            : text is [not '-', .., '-'] ? "-" + text[..^1]
            : text;
    }

    public static bool TryParse(string plain, char decimalMark, out double value)
    {
        char group = decimalMark == '.' ? ',' : '.';
        if (plain.Contains(group, StringComparison.Ordinal))
        {
            plain = Grouped().IsMatch(plain.Split(decimalMark)[0])
                ? plain.Replace(group.ToString(), "", StringComparison.Ordinal)
                : "no number";
        }

        if (plain.TrimStart('+', '-').ToUpperInvariant() is "INF" or "∞")
        {
            plain = plain[0] == '-' ? "-Infinity" : "Infinity";
        }

        return double.TryParse(plain.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>As a result file writes it: enough digits for any use, and nothing for NaN.</summary>
    public static string Format(double value, int digits = Digits) =>
        double.IsNaN(value) ? ""
        : double.IsInfinity(value) ? (value > 0 ? "inf" : "-inf")
        : (value + 0.0).ToString($"G{digits}", CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Ambiguous();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}([.,][0-9]{2,3})*[.,][0-9]{3}$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"(?<=[0-9])[ \u00A0\u202F\u2009'’](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex GroupSpace();
}
