using System.Globalization;
using System.Text.RegularExpressions;
using ActorSE.Formats.Text;
using TimeZoneConverter;

namespace ActorSE.Formats.Fusion;

/// <summary>What a written time may mean. The two differ for a time on the clock that comes twice, when summer time ends.</summary>
internal readonly record struct Moment(DateTimeOffset Earlier, DateTimeOffset Later)
{
    public bool IsAmbiguous => Earlier != Later;
}

/// <summary>Reads the times of one file as moments. A time with no offset is on the clock of <paramref name="zone"/>. Errors have no place.</summary>
/// <param name="texts">Every time in the file, once each: together they show whether day or month comes first.</param>
/// <param name="zone">The grid's time zone.</param>
internal sealed partial class Moments(IReadOnlyList<string> texts, TimeZoneInfo zone)
{
    private const string Example = "2026-06-01T13:00+02:00";

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    // The labels take a time with no offset for UTC, so they must not see both kinds together.
    private readonly TimeLabels zoned = new([.. texts.Where(text => Offset().IsMatch(text))]);
    private readonly TimeLabels local = new([.. texts.Where(text => !Offset().IsMatch(text))]);
    private readonly Dictionary<string, Moment> known = [];

    /// <summary>The first time read that comes twice on the clock, if any.</summary>
    public string? Ambiguous { get; private set; }

    /// <summary>ISO 8601, on the clock of a zone and with its offset.</summary>
    public static string Write(DateTimeOffset moment, TimeZoneInfo zone) =>
        TimeZoneInfo.ConvertTime(moment, zone) is var clock && clock.Offset == TimeSpan.Zero
            ? clock.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", Invariant)
            : clock.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz", Invariant);

    public static DateOnly Day(string text) =>
        HasClock(text)
            ? throw new InputException($"{Spelling.Quote(text)} is not a day. Write it as 2026-06-01.")
            : DateOnly.FromDateTime(new Moments([text], TimeZoneInfo.Utc).Of(text).Earlier.DateTime);

    public static bool HasClock(string text) => text.Contains(':', StringComparison.Ordinal) || Compact().IsMatch(text);

    /// <summary>A zone by its name, or a fixed offset such as +01:00 or UTC+1.</summary>
    public static TimeZoneInfo Zone(string text)
    {
        text = text.Trim();
        if (FixedOffset().Match(text) is { Success: true } match)
        {
            var offset = new TimeSpan(
                int.Parse(match.Groups[2].Value, Invariant),
                int.Parse("0" + match.Groups[3].Value, Invariant),
                0
            );
            return TimeZoneInfo.CreateCustomTimeZone(text, match.Groups[1].Value == "-" ? -offset : offset, text, text);
        }

        if (TZConvert.TryGetTimeZoneInfo(text, out TimeZoneInfo? found))
        {
            return found;
        }

        string nearest = Spelling.Nearest(
            text,
            TimeZoneInfo.GetSystemTimeZones().Select(other => other.Id).Append("UTC")
        );
        return nearest.Equals(text, StringComparison.OrdinalIgnoreCase)
            ? TimeZoneInfo.FindSystemTimeZoneById(nearest)
            : throw new InputException(
                $"{Spelling.Quote(text)} is not a time zone that this machine knows. Did you mean {nearest}? A fixed offset such as +01:00 will also do."
            );
    }

    public Moment Of(string text) => known.TryGetValue(text, out Moment moment) ? moment : known[text] = Parse(text);

    public bool CanRead(string text)
    {
        try
        {
            _ = Of(text);
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>What to tell the user of a file that has ambiguous times.</summary>
    public string? Warning(string file) =>
        Ambiguous is null
            ? null
            : $"{file} has the time {Spelling.Quote(Ambiguous)}, which comes twice in {zone.Id}. "
                + "A meter's first reading then is taken for the earlier hour, and its second for the later. Write offsets to be clear.";

    [GeneratedRegex(@"(:[0-9.]+|T[0-9]{6}) ?(Z|UTC|GMT|[+-][0-9]{2}:?([0-9]{2})?)$", RegexOptions.IgnoreCase)]
    private static partial Regex Offset();

    [GeneratedRegex("^[0-9]{8}T[0-9]")]
    private static partial Regex Compact();

    [GeneratedRegex("^(?:UTC|GMT)? ?([+-])(1[0-3]|0?[0-9])(?::?([0-5][0-9]))?$", RegexOptions.IgnoreCase)]
    private static partial Regex FixedOffset();

    [GeneratedRegex("^(19|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex Iso();

    private Moment Parse(string text)
    {
        bool hasOffset = Offset().IsMatch(text);
        TimeLabels labels = hasOffset ? zoned : local;
        string label = labels.Of(text).Replace(" UTC", "Z", StringComparison.OrdinalIgnoreCase);
        if (
            !Iso().IsMatch(label)
            || !DateTimeOffset.TryParse(label, Invariant, DateTimeStyles.AssumeUniversal, out DateTimeOffset parsed)
        )
        {
            throw new InputException(
                text.Length == 0 ? $"time is empty. Give every row its time, such as {Example}."
                : labels.Doubtful is { } doubtful
                    ? $"nothing shows whether day or month comes first in {Spelling.Quote(doubtful)}. Write times as {Example}."
                : $"{Spelling.Quote(text)} is not a date and time. Write it as {Example}."
            );
        }

        if (hasOffset || parsed.Offset != TimeSpan.Zero)
        {
            return new Moment(parsed.ToUniversalTime(), parsed.ToUniversalTime());
        }

        DateTime clock = parsed.DateTime;
        if (zone.IsInvalidTime(clock))
        {
            throw new InputException(
                $"there is no {Spelling.Quote(text)} in {zone.Id}, since the clocks go forward then. If the times are in UTC or in winter time, write their offset, as in {Example}."
            );
        }

        TimeSpan[] offsets = zone.IsAmbiguousTime(clock)
            ? zone.GetAmbiguousTimeOffsets(clock)
            : [zone.GetUtcOffset(clock)];
        Ambiguous ??= offsets.Length > 1 ? text : null;
        return new Moment(
            new DateTimeOffset(clock, offsets.Max()).ToUniversalTime(),
            new DateTimeOffset(clock, offsets.Min()).ToUniversalTime()
        );
    }
}
