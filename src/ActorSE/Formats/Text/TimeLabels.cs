using System.Globalization;
using System.Text.RegularExpressions;

namespace ActorSE.Formats.Text;

/// <summary>
/// Names the snapshots of a series from its time column. A date in another spelling is rewritten in ISO 8601,
/// and two spellings of one moment are one snapshot. ISO dates, numbers and other text stay as they are.
/// </summary>
internal sealed partial class TimeLabels
{
    /// <summary>ISO 8601, without the offset.</summary>
    public const string IsoFormat = "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF";

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private readonly Dictionary<string, string> labelOf = [];

    public TimeLabels(IReadOnlyList<string> texts)
    {
        bool? isDayFirst = IsDayFirst(texts);
        Doubtful = isDayFirst is null ? texts.FirstOrDefault(DependsOnOrder) : null;

        Dictionary<DateTimeOffset, string> firstLabelAt = [];
        foreach (string text in texts)
        {
            // With no doubtful date and no known order, day and month are equal, and either order will do.
            string yearFirst = Doubtful is null ? PutYearFirst(text, isDayFirst ?? true) : text;
            string plain = Simplify(yearFirst);
            if (TryParseWholeDate(plain, out DateTimeOffset moment))
            {
                string label = Iso().IsMatch(text) ? text : ToIso(moment, hasZone: Zone().IsMatch(plain));
                firstLabelAt.TryAdd(moment, label);
                labelOf[text] = firstLabelAt[moment];
            }
        }
    }

    /// <summary>
    /// A date of which the file does not show whether day or month comes first. Such dates stay as written.
    /// </summary>
    public string? Doubtful { get; }

    public string Of(string text) => labelOf.GetValueOrDefault(text, text);

    /// <summary>Whether dates such as 03/04/2026 begin with the day, or null if none of them shows it.</summary>
    private static bool? IsDayFirst(IReadOnlyList<string> texts)
    {
        Match[] dates = [.. texts.Select(text => DayAndMonth().Match(text)).Where(match => match.Success)];
        bool CannotBeMonth(string group) => dates.Any(date => int.Parse(date.Groups[group].Value, Invariant) > 12);

        // Dates with points always begin with the day.
        if (CannotBeMonth("first") || dates.All(date => date.Groups["mark"].Value == "."))
        {
            return true;
        }

        return CannotBeMonth("second") ? false : null;
    }

    private static bool DependsOnOrder(string text)
    {
        Match date = DayAndMonth().Match(text);
        return date.Success && date.Groups["first"].Value != date.Groups["second"].Value;
    }

    private static string PutYearFirst(string text, bool isDayFirst)
    {
        Match date = DayAndMonth().Match(text);
        if (!date.Success)
        {
            return text;
        }

        string year = date.Groups["year"].Value;
        string century = year.Length == 2 ? "20" : "";
        string day = date.Groups[isDayFirst ? "first" : "second"].Value;
        string month = date.Groups[isDayFirst ? "second" : "first"].Value;
        return $"{century}{year}/{month}/{day}{text[date.Length..]}";
    }

    /// <summary>Rewrites the spellings that the framework cannot parse, such as "1st" and 20260601T130000.</summary>
    private static string Simplify(string text)
    {
        string spaced = Compact()
            .Replace(text, "$1/$2/$3 $4:$5:$6")
            .Replace(" UTC", "Z", StringComparison.OrdinalIgnoreCase)
            .Replace(" at ", " ", StringComparison.Ordinal);
        return Ordinal().Replace(spaced, "");
    }

    private static bool TryParseWholeDate(string text, out DateTimeOffset moment)
    {
        moment = default;
        return WholeDate().IsMatch(text)
            && DateTimeOffset.TryParse(text, Invariant, DateTimeStyles.AssumeUniversal, out moment);
    }

    private static string ToIso(DateTimeOffset moment, bool hasZone)
    {
        string clock = moment.ToString(IsoFormat, Invariant);
        if (!hasZone)
        {
            return clock;
        }

        return clock + (moment.Offset == TimeSpan.Zero ? "Z" : moment.ToString("zzz", Invariant));
    }

    [GeneratedRegex(@"^(?<first>[0-9]{1,2})(?<mark>[./-])(?<second>[0-9]{1,2})\k<mark>(?<year>[0-9]{4}|[0-9]{2})\b")]
    private static partial Regex DayAndMonth();

    [GeneratedRegex("^([0-9]{4})([0-9]{2})([0-9]{2})T([0-9]{2})([0-9]{2})([0-9]{2})")]
    private static partial Regex Compact();

    [GeneratedRegex(@"(?<=[0-9])(st|nd|rd|th)\b")]
    private static partial Regex Ordinal();

    // Without a day, a month and a year, a parser would fill in today's.
    [GeneratedRegex(
        @"^[0-9]{4}[./-][0-9]{1,2}[./-][0-9]{1,2}" // 2026-06-01
            + @"|\b[0-9]{1,2}[ -][A-Za-z]{3,9}[ ,-]+[0-9]{2,4}\b(?!:)" // 1 June 2026
            + @"|\b[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4}" // June 1, 2026
    )]
    private static partial Regex WholeDate();

    [GeneratedRegex(@":[0-9.]+ ?(Z|GMT|[+-][0-9]{2}:?([0-9]{2})?)$")]
    private static partial Regex Zone();

    [GeneratedRegex("^[0-9]{4}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex Iso();
}
