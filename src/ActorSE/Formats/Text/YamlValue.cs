using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace ActorSE.Formats.Text;

/// <summary>A scalar, list or mapping of a YAML file. It knows its line, and so can make errors that name it.</summary>
internal sealed class YamlValue
{
    private const long MostBytes = 16 << 20;

    private readonly TextFile file;
    private readonly string name;
    private readonly int line;
    private string? scalar;
    private List<YamlValue>? items;
    private List<(string Key, YamlValue Value)>? entries;

    private YamlValue(TextFile file, string name, int line)
    {
        this.file = file;
        this.name = name;
        this.line = line;
    }

    /// <summary>A key with nothing after it.</summary>
    public bool IsEmpty => scalar is "" or "~" or "null" or "Null" or "NULL";

    public string Text =>
        scalar is not null && !IsEmpty
            ? scalar
            : throw Error($"{name} needs a single value. Write one after the colon.");

    /// <summary>The items of a list. A single value is a list of one.</summary>
    public IReadOnlyList<YamlValue> Items => items ?? (IsEmpty ? [] : [this]);

    /// <summary>The items of a list, or the entries of a mapping as KEY=VALUE.</summary>
    public IEnumerable<string> Pairs =>
        entries?.Select(entry => $"{entry.Key}={entry.Value.Text}") ?? Items.Select(item => item.Text);

    public static YamlValue Load(string path) => Load(TextFile.Open(path, MostBytes));

    public static YamlValue Load(TextFile file)
    {
        string text = file.ReadAll().Replace('\u00A0', ' ');
        var parser = new Parser(new StringReader(text));
        try
        {
            parser.Consume<StreamStart>();
            if (!parser.TryConsume<DocumentStart>(out DocumentStart? _))
            {
                throw file.Error(null, "the file is empty. Add its keys, one on each line.");
            }

            YamlValue root = Read(file, parser, "the file", keyLine: null, anchors: [], depth: 0);
            parser.Consume<DocumentEnd>();

            // A file may end with the mark that begins a document.
            if (
                parser.TryConsume<DocumentStart>(out DocumentStart? second)
                && parser.Current is not Scalar { Value: "" }
            )
            {
                throw file.Error((int)second.Start.Line, "a second document begins here. Keep one in each file.");
            }

            return root;
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            string cause = error is YamlException ? error.Message.TrimEnd('.') : "a bracket or quote does not close";
            throw file.Error(
                LineIndentedByTab(text) ?? LineOfFailure(error, parser),
                $"this is not valid YAML ({cause}). Check the colons and brackets, and indent with spaces, not tabs."
            );
        }
    }

    /// <summary>
    /// The entries of a mapping, which may have only the given keys. Case does not matter, and - counts as _.
    /// </summary>
    public Dictionary<string, YamlValue> Keys(params IReadOnlyList<string> known)
    {
        if (entries is null && !IsEmpty)
        {
            throw Error(
                $"{name} must hold keys with values, such as \"{known[0]}: ...\". Put a space after each colon."
            );
        }

        Dictionary<string, YamlValue> found = [];
        foreach ((string written, YamlValue value) in entries ?? [])
        {
            string key = written.Trim().ToLowerInvariant().Replace('-', '_');
            if (!known.Contains(key))
            {
                throw value.Error(
                    $"{Spelling.Quote(written)} is not a key of {name}. Did you mean {Spelling.Nearest(key, known)}?"
                );
            }

            if (!found.TryAdd(key, value))
            {
                throw value.Error($"{key} is given twice. Remove one.");
            }
        }

        return found;
    }

    /// <summary>Parses the text, and gives a place to any error that has none.</summary>
    public T As<T>(Func<string, T> parse) => Blame(() => parse(Text));

    public T Blame<T>(Func<T> work) => InputException.Placing(work, reason => Error($"{name}: {reason}"));

    public InputException Error(string reason) => file.Error(line, reason);

    private static int? LineIndentedByTab(string text)
    {
        static bool IsTabbed(string row) => row.TrimStart(' ').StartsWith('\t') && row.Trim() is [not '#', ..];
        int index = Array.FindIndex(text.Split('\n'), IsTabbed);
        return index >= 0 ? index + 1 : null;
    }

    private static int LineOfFailure(Exception error, Parser parser)
    {
        long reported = error is YamlException yaml ? Math.Max(yaml.Start.Line, yaml.End.Line) : 1;
        long reached = parser.Current?.End.Line ?? 1;
        return (int)Math.Max(reported, reached);
    }

    // An alias shares what it names, so it cannot make the file grow.
    private static YamlValue Read(
        TextFile file,
        Parser parser,
        string name,
        int? keyLine,
        Dictionary<AnchorName, YamlValue> anchors,
        int depth
    )
    {
        var value = new YamlValue(file, name, keyLine ?? (int)parser.Current!.Start.Line);
        if (depth > Limits.Nesting)
        {
            throw value.Error($"lists and mappings are nested more than {Limits.Nesting} deep. Check the brackets.");
        }

        if (parser.TryConsume<AnchorAlias>(out AnchorAlias? alias))
        {
            return anchors.GetValueOrDefault(alias.Value)
                ?? throw value.Error($"*{alias.Value} names no anchor. Define it above with &{alias.Value}.");
        }

        NodeEvent node = parser.Consume<NodeEvent>();
        switch (node)
        {
            case Scalar single:
                value.scalar = single.Value;
                break;
            case SequenceStart:
                value.items = [];
                while (!parser.TryConsume<SequenceEnd>(out SequenceEnd? _))
                {
                    value.items.Add(Read(file, parser, name, keyLine: null, anchors, depth + 1));
                }

                break;
            case MappingStart:
                value.entries = [];
                while (!parser.TryConsume<MappingEnd>(out MappingEnd? _))
                {
                    Scalar key = parser.Consume<Scalar>();
                    YamlValue entry = Read(file, parser, key.Value, (int)key.Start.Line, anchors, depth + 1);
                    value.entries.Add((key.Value, entry));
                }

                break;
        }

        if (!node.Anchor.IsEmpty)
        {
            anchors[node.Anchor] = value;
        }

        return value;
    }
}
