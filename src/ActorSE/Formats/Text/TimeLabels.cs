using System.Globalization;
using System.Text.RegularExpressions;

namespace ActorSE.Formats.Text;

/// <summary>
/// Names the snapshots of a series from its time column. A date in another spelling is rewritten in ISO 8601,
/// and two spellings of one moment are one snapshot. ISO dates, numbers and other text stay as they are.
/// </summary>
internal sealed partial class TimeLabels
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private readonly Dictionary<string, string> labelOf = [];

    public TimeLabels(IReadOnlyList<string> texts)
    {
        Match[] numeric = [.. texts.Select(text => DayAndMonth().Match(text)).Where(match => match.Success)];
        bool Exceeds12(int group) => numeric.Any(match => int.Parse(match.Groups[group].Value, Invariant) > 12);
        bool? isDayFirst =
            Exceeds12(1) || numeric.All(match => match.Groups[2].Value == ".") ? true
            : Exceeds12(3) ? false
            : null;
        Doubtful = isDayFirst is null
            ? texts.FirstOrDefault(text =>
                DayAndMonth().Match(text) is { Success: true } match && match.Groups[1].Value != match.Groups[3].Value
            )
            : null;

        Dictionary<DateTimeOffset, string> firstAt = [];
        foreach (string text in texts)
        {
            string sortable = Doubtful is not null
                ? text
                : DayAndMonth()
                    .Replace(text, match =>
                        $"{(match.Groups[4].Length == 2 ? "20" : "")}{match.Groups[4]}/{match.Groups[isDayFirst == false ? 1 : 3]}/{match.Groups[isDayFirst == false ? 3 : 1]}"
                    );
            sortable = Compact()
                .Replace(sortable, "$1/$2/$3 $4:$5:$6")
                .Replace(" UTC", "Z", StringComparison.OrdinalIgnoreCase)
                .Replace(" at ", " ", StringComparison.Ordinal);
            sortable = Ordinal().Replace(sortable, "");
            if (
                WholeDate().IsMatch(sortable)
                && DateTimeOffset.TryParse(
                    sortable,
                    Invariant,
                    DateTimeStyles.AssumeUniversal,
                    out DateTimeOffset moment
                )
            )
            {
                string zone =
                    !Zone().IsMatch(sortable) ? ""
                    : moment.Offset == TimeSpan.Zero ? "Z"
                    : moment.ToString("zzz", Invariant);
                firstAt.TryAdd(
                    moment,
                    Iso().IsMatch(text) ? text : moment.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", Invariant) + zone
                );
                labelOf[text] = firstAt[moment];
            }
        }
    }

    /// <summary>A date of which the file does not show whether day or month comes first. Such dates stay as written.</summary>
    public string? Doubtful { get; }

    public string Of(string text) => labelOf.GetValueOrDefault(text, text);

    [GeneratedRegex(@"^([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})\b")]
    private static partial Regex DayAndMonth();

    [GeneratedRegex("^([0-9]{4})([0-9]{2})([0-9]{2})T([0-9]{2})([0-9]{2})([0-9]{2})")]
    private static partial Regex Compact();

    [GeneratedRegex(@"(?<=[0-9])(st|nd|rd|th)\b")]
    private static partial Regex Ordinal();

    // Without a day, a month and a year, a parser would fill in today's.
    [GeneratedRegex(
        @"^[0-9]{4}[./-][0-9]{1,2}[./-][0-9]{1,2}|\b[0-9]{1,2}[ -][A-Za-z]{3,9}[ ,-]+[0-9]{2,4}\b(?!:)|\b[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4}"
    )]
    private static partial Regex WholeDate();

    [GeneratedRegex(@":[0-9.]+ ?(Z|GMT|[+-][0-9]{2}:?([0-9]{2})?)$")]
    private static partial Regex Zone();

    [GeneratedRegex("^[0-9]{4}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex Iso();
}
