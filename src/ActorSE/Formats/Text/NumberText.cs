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

    /// <summary>Whether the one mark in a number, as in 1,234 or 1.234, could mark decimals or thousands.</summary>
    public static bool IsAmbiguous(string text) => Ambiguous().IsMatch(text);

    /// <summary>The decimal mark that a number shows beyond doubt, if any.</summary>
    public static char? DecimalMark(string text)
    {
        int last = text.AsSpan().LastIndexOfAny('.', ',');
        if (last < 0 || IsAmbiguous(text))
        {
            return null;
        }

        char mark = text[last];
        char otherMark = mark == '.' ? ',' : '.';

        // A mark that comes twice groups thousands.
        bool comesTwice = text.IndexOf(mark, StringComparison.Ordinal) != last;
        return comesTwice ? otherMark : mark;
    }

    /// <summary>
    /// Takes out what only decorates a number: typographic minus signs, accounting brackets, spaces between groups.
    /// </summary>
    public static string Plain(string text)
    {
        text = GroupSpace().Replace(text.Replace('−', '-').Replace('–', '-'), "");
        return text switch
        {
            ['(', .., ')'] => "-" + text[1..^1],
            [not '-', .., '-'] => "-" + text[..^1],
            _ => text,
        };
    }

    public static bool TryParse(string plain, char decimalMark, out double value)
    {
        char group = decimalMark == '.' ? ',' : '.';
        if (plain.Contains(group, StringComparison.Ordinal))
        {
            string wholePart = plain.Split(decimalMark)[0];
            if (!Grouped().IsMatch(wholePart))
            {
                value = 0;
                return false;
            }

            plain = plain.Replace(group.ToString(), "", StringComparison.Ordinal);
        }

        if (plain.TrimStart('+', '-').ToUpperInvariant() is "INF" or "∞")
        {
            plain = plain[0] == '-' ? "-Infinity" : "Infinity";
        }

        return double.TryParse(plain.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>As a result file writes it: enough digits for any use, and nothing for NaN.</summary>
    public static string Format(double value, int digits = Digits) =>
        value switch
        {
            double.NaN => "",
            double.PositiveInfinity => "inf",
            double.NegativeInfinity => "-inf",

            // Adding zero turns -0 into 0.
            _ => (value + 0.0).ToString($"G{digits}", CultureInfo.InvariantCulture),
        };

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Ambiguous();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}([.,][0-9]{2,3})*[.,][0-9]{3}$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"(?<=[0-9])[ \u00A0\u202F\u2009'’](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex GroupSpace();
}
