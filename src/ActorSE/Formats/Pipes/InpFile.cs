using System.Globalization;
using System.Text.RegularExpressions;
using ActorSE.Formats.Text;

namespace ActorSE.Formats.Pipes;

/// <summary>An EPANET input file as rows of words, by section.</summary>
internal sealed partial class InpFile
{
    private static readonly string[] Sections =
    [
        "TITLE",
        "JUNCTIONS",
        "RESERVOIRS",
        "TANKS",
        "PIPES",
        "PUMPS",
        "VALVES",
        "CONTROLS",
        "RULES",
        "DEMANDS",
        "SOURCES",
        "EMITTERS",
        "LEAKAGE",
        "PATTERNS",
        "CURVES",
        "QUALITY",
        "STATUS",
        "ROUGHNESS",
        "ENERGY",
        "REACTIONS",
        "MIXING",
        "REPORT",
        "TIMES",
        "OPTIONS",
        "COORDINATES",
        "VERTICES",
        "LABELS",
        "BACKDROP",
        "TAGS",
        "END",
    ];

    private readonly List<InpRow> rows = [];

    public InpFile(TextFile file)
    {
        string? section = null;
        foreach ((int index, string line) in file.ReadAll().Split('\n').Index().TakeWhile(_ => section != "END"))
        {
            string[] words = [.. Word().Matches(line.Split(';')[0]).Select(match => match.Value.Trim('"'))];
            if (words is [['[', ..] header, ..])
            {
                string name = header.Trim('[', ']').ToUpperInvariant();
                section = Sections.Contains(name)
                    ? name
                    : throw file.Error(
                        index + 1,
                        $"{Spelling.Quote(header)} is not a section. Did you mean [{Spelling.Nearest(name, Sections)}]?"
                    );
            }
            else if (words.Length > 0 && section is not null)
            {
                rows.Add(new InpRow(file, index + 1, section, words));
            }
        }
    }

    /// <summary>The rows of some sections, in the file's order.</summary>
    public IEnumerable<InpRow> Rows(params string[] sections) => rows.Where(row => sections.Contains(row.Section));

    /// <summary>The last row of a section that begins with some keywords.</summary>
    public InpRow? Keyed(string section, params string[] keywords) =>
        Rows(section).LastOrDefault(row => keywords.Index().All(keyword => row.Is(keyword.Index, keyword.Item)));

    [GeneratedRegex(@"""[^""]*""|[^\s\uFEFF]+")]
    private static partial Regex Word();
}

/// <summary>One line of an EPANET file.</summary>
internal sealed record InpRow(TextFile File, int Line, string Section, string[] Words)
{
    public string Id => Words[0];

    /// <summary>Whether a word begins with a keyword, in any letter case. EPANET reads no further either.</summary>
    public bool Is(int index, string keyword) =>
        index < Words.Length && Words[index].StartsWith(keyword, StringComparison.OrdinalIgnoreCase);

    public string Word(int index, string what) =>
        index < Words.Length ? Words[index] : throw Error($"this line of [{Section}] ends before its {what}. Add it.");

    public double Number(int index, string what, double? fallback = null) =>
        index >= Words.Length && fallback is { } usual ? usual
        : double.TryParse(Word(index, what), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
        : throw Error(
            $"the {what} is {Spelling.Quote(Words[index])}, which is not a number. Write digits with a decimal point."
        );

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
        double hours = Word(index, "time")
            .Split(':')
            .Select((part, place) => (this with { Words = [part] }).NotNegative(0, "time") / Math.Pow(60, place))
            .Sum();
        hours =
            Is(index + 1, "SEC") ? hours / 3600
            : Is(index + 1, "MIN") ? hours / 60
            : Is(index + 1, "DAY") ? hours * 24
            : Is(index + 1, "AM") ? hours % 12
            : Is(index + 1, "PM") ? (hours % 12) + 12
            : Is(index + 1, "HOU") || index + 1 == Words.Length ? hours
            : throw Error(
                $"{Spelling.Quote(Words[index + 1])} is not a unit of time. Use SEC, MIN, HOURS, DAYS, AM or PM."
            );
        return (long)Math.Round(3600 * Math.Min(hours, 1e9));
    }

    /// <summary>Gives this place to an error that has none.</summary>
    public T Blame<T>(Func<T> work, string prefix = "") =>
        InputException.Placing(work, reason => Error(prefix + reason));

    public InputException Error(string reason) => File.Error(Line, reason);
}
