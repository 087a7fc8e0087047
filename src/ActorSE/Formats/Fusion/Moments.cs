using System.Globalization;
using System.Text.RegularExpressions;
using ActorSE.Formats.Text;
using TimeZoneConverter;

namespace ActorSE.Formats.Fusion;

/// <summary>
/// What a written time may mean. The two differ for a time on the clock that comes twice, when summer time ends.
/// </summary>
internal readonly record struct Moment(DateTimeOffset Earlier, DateTimeOffset Later)
{
    public bool IsAmbiguous => Earlier != Later;
}

/// <summary>
/// Reads the times of one file as moments. A time with no offset is on the clock of <paramref name="zone"/>. Errors
/// have no place.
/// </summary>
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
    public static string Write(DateTimeOffset moment, TimeZoneInfo zone)
    {
        DateTimeOffset clock = TimeZoneInfo.ConvertTime(moment, zone);
        string offsetFormat = clock.Offset == TimeSpan.Zero ? "'Z'" : "zzz";
        return clock.ToString(TimeLabels.IsoFormat + offsetFormat, Invariant);
    }

    public static DateOnly Day(string text)
    {
        if (HasClock(text))
        {
            throw new InputException($"{Spelling.Quote(text)} is not a day. Write it as 2026-06-01.");
        }

        Moment midnight = new Moments([text], TimeZoneInfo.Utc).Of(text);
        return DateOnly.FromDateTime(midnight.Earlier.DateTime);
    }

    public static bool HasClock(string text) => text.Contains(':', StringComparison.Ordinal) || Compact().IsMatch(text);

    /// <summary>A zone by its name, or a fixed offset such as +01:00 or UTC+1.</summary>
    public static TimeZoneInfo Zone(string text)
    {
        text = text.Trim();
        if (FixedOffset().Match(text) is { Success: true } match)
        {
            bool isWest = match.Groups["sign"].Value == "-";
            int hours = int.Parse(match.Groups["hours"].Value, Invariant);
            int minutes = match.Groups["minutes"].Success ? int.Parse(match.Groups["minutes"].Value, Invariant) : 0;
            var offset = new TimeSpan(hours, minutes, 0);
            return TimeZoneInfo.CreateCustomTimeZone(text, isWest ? -offset : offset, text, text);
        }

        if (TZConvert.TryGetTimeZoneInfo(text, out TimeZoneInfo? found))
        {
            return found;
        }

        IEnumerable<string> names = TimeZoneInfo.GetSystemTimeZones().Select(other => other.Id).Append("UTC");
        string nearest = Spelling.Nearest(text, names);
        if (nearest.Equals(text, StringComparison.OrdinalIgnoreCase))
        {
            return TimeZoneInfo.FindSystemTimeZoneById(nearest);
        }

        throw new InputException(
            $"{Spelling.Quote(text)} is not a time zone that this machine knows. "
                + $"Did you mean {nearest}? A fixed offset such as +01:00 will also do."
        );
    }

    public Moment Of(string text)
    {
        if (!known.TryGetValue(text, out Moment moment))
        {
            moment = Parse(text);
            known[text] = moment;
        }

        return moment;
    }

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
                + "A meter's first reading then is taken for the earlier hour, and its second for the later. "
                + "Write offsets to be clear.";

    [GeneratedRegex(@"(:[0-9.]+|T[0-9]{6}) ?(Z|UTC|GMT|[+-][0-9]{2}:?([0-9]{2})?)$", RegexOptions.IgnoreCase)]
    private static partial Regex Offset();

    [GeneratedRegex("^[0-9]{8}T[0-9]")]
    private static partial Regex Compact();

    [GeneratedRegex(
        "^(?:UTC|GMT)? ?(?<sign>[+-])(?<hours>1[0-3]|0?[0-9])(?::?(?<minutes>[0-5][0-9]))?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex FixedOffset();

    [GeneratedRegex("^(19|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex Iso();

    private static InputException Unreadable(string text, string? doubtful)
    {
        if (text.Length == 0)
        {
            return new InputException($"time is empty. Give every row its time, such as {Example}.");
        }

        return new InputException(
            doubtful is null
                ? $"{Spelling.Quote(text)} is not a date and time. Write it as {Example}."
                : $"nothing shows whether day or month comes first in {Spelling.Quote(doubtful)}. "
                    + $"Write times as {Example}."
        );
    }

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
            throw Unreadable(text, labels.Doubtful);
        }

        if (hasOffset || parsed.Offset != TimeSpan.Zero)
        {
            return new Moment(parsed.ToUniversalTime(), parsed.ToUniversalTime());
        }

        return OnLocalClock(parsed.DateTime, text);
    }

    private Moment OnLocalClock(DateTime clock, string text)
    {
        if (zone.IsInvalidTime(clock))
        {
            throw new InputException(
                $"there is no {Spelling.Quote(text)} in {zone.Id}, since the clocks go forward then. "
                    + $"If the times are in UTC or in winter time, write their offset, as in {Example}."
            );
        }

        TimeSpan[] offsets = zone.IsAmbiguousTime(clock)
            ? zone.GetAmbiguousTimeOffsets(clock)
            : [zone.GetUtcOffset(clock)];
        if (offsets.Length > 1)
        {
            Ambiguous ??= text;
        }

        return new Moment(
            new DateTimeOffset(clock, offsets.Max()).ToUniversalTime(),
            new DateTimeOffset(clock, offsets.Min()).ToUniversalTime()
        );
    }
}
