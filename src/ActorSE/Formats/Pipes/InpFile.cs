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
        string[] lines = file.ReadAll().Split('\n');
        for (int line = 1; line <= lines.Length && section != "END"; line++)
        {
            string beforeComment = lines[line - 1].Split(';')[0];
            string[] words = [.. Word().Matches(beforeComment).Select(match => match.Value.Trim('"'))];
            if (words.Length == 0)
            {
                continue;
            }

            if (words[0].StartsWith('['))
            {
                section = SectionNamed(words[0], file, line);
            }
            else if (section is not null)
            {
                rows.Add(new InpRow(file, line, section, words));
            }
        }
    }

    /// <summary>The rows of some sections, in the file's order.</summary>
    public IEnumerable<InpRow> Rows(params string[] sections) => rows.Where(row => sections.Contains(row.Section));

    /// <summary>The last row of a section that begins with some keywords.</summary>
    public InpRow? Keyed(string section, params string[] keywords) =>
        Rows(section).LastOrDefault(row => keywords.Index().All(keyword => row.Is(keyword.Index, keyword.Item)));

    private static string SectionNamed(string header, TextFile file, int line)
    {
        string name = header.Trim('[', ']').ToUpperInvariant();
        if (!Sections.Contains(name))
        {
            string nearest = Spelling.Nearest(name, Sections);
            throw file.Error(line, $"{Spelling.Quote(header)} is not a section. Did you mean [{nearest}]?");
        }

        return name;
    }

    // A text in quotes, or a run of anything but space.
    [GeneratedRegex(@"""[^""]*""|[^\s\uFEFF]+")]
    private static partial Regex Word();
}
