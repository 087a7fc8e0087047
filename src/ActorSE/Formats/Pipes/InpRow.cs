using System.Globalization;
using ActorSE.Formats.Text;

namespace ActorSE.Formats.Pipes;

/// <summary>One line of an EPANET file.</summary>
internal sealed record InpRow(TextFile File, int Line, string Section, string[] Words)
{
    // Keeps a time within a long.
    private const double MostHours = 1e9;

    public string Id => Words[0];

    /// <summary>Whether a word begins with a keyword, in any letter case. EPANET reads no further either.</summary>
    public bool Is(int index, string keyword) =>
        index < Words.Length && Words[index].StartsWith(keyword, StringComparison.OrdinalIgnoreCase);

    public string Word(int index, string what) =>
        index < Words.Length ? Words[index] : throw Error($"this line of [{Section}] ends before its {what}. Add it.");

    /// <summary>A word as a finite number. With a fallback, the line may end before it.</summary>
    public double Number(int index, string what, double? fallback = null)
    {
        if (index >= Words.Length && fallback is { } usual)
        {
            return usual;
        }

        string word = Word(index, what);
        if (
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
        )
        {
            return value;
        }

        throw Error($"the {what} is {Spelling.Quote(word)}, which is not a number. Write digits with a decimal point.");
    }

    public double Positive(int index, string what) =>
        Number(index, what) is > 0 and double value
            ? value
            : throw Error($"the {what} is {Words[index]}. Give a number above 0.");

    public double NotNegative(int index, string what, double? fallback = null) =>
        Number(index, what, fallback) is >= 0 and double value
            ? value
            : throw Error($"the {what} is {Words[index]}. Give 0 or more.");

    /// <summary>A time in whole seconds: hours, h:mm[:ss], or a number with a unit, AM or PM.</summary>
    public long Seconds(int index)
    {
        // The parts between the colons are read as the words of a row, for the same checks and errors.
        InpRow parts = this with { Words = Word(index, "time").Split(':') };
        double time = 0;
        for (int place = 0; place < parts.Words.Length; place++)
        {
            time += parts.NotNegative(place, "time") / Math.Pow(60, place);
        }

        double hours = InHours(time, unitIndex: index + 1);
        return (long)Math.Round(TimeSpan.SecondsPerHour * Math.Min(hours, MostHours));
    }

    /// <summary>Gives this place to an error that has none.</summary>
    public T Blame<T>(Func<T> work, string prefix = "") =>
        InputException.Placing(work, reason => Error(prefix + reason));

    public InputException Error(string reason) => File.Error(Line, reason);

    private double InHours(double time, int unitIndex) =>
        unitIndex switch
        {
            _ when unitIndex == Words.Length || Is(unitIndex, "HOU") => time,
            _ when Is(unitIndex, "SEC") => time / TimeSpan.SecondsPerHour,
            _ when Is(unitIndex, "MIN") => time / TimeSpan.MinutesPerHour,
            _ when Is(unitIndex, "DAY") => time * TimeSpan.HoursPerDay,
            _ when Is(unitIndex, "AM") => time % 12,
            _ when Is(unitIndex, "PM") => (time % 12) + 12,
            _ => throw Error(
                $"{Spelling.Quote(Words[unitIndex])} is not a unit of time. Use SEC, MIN, HOURS, DAYS, AM or PM."
            ),
        };
}
