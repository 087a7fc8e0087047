using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace ActorSE.Formats.Text;

/// <summary>A scalar, list or mapping of a YAML file, which knows its line and so can make errors that name it.</summary>
internal sealed class YamlValue
{
    private const long MostBytes = 16 << 20;

    private readonly TextFile file;
    private readonly string name;
    private readonly int line;
    private string? scalar;
    private List<YamlValue>? items;
    private List<(string Key, YamlValue Value)>? entries;

    private YamlValue(TextFile file, string name, int line) => (this.file, this.name, this.line) = (file, name, line);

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
        int tabbed = Array.FindIndex(text.Split('\n'), row =>
            row.TrimStart(' ') is ['\t', ..] && row.Trim() is [not '#', ..]
        );
        var parser = new Parser(new StringReader(text));
        try
        {
            parser.Consume<StreamStart>();
            if (!parser.TryConsume<DocumentStart>(out DocumentStart? _))
            {
                throw file.Error(null, "the file is empty. Add its keys, one on each line.");
            }

            YamlValue root = Read(file, parser, "the file", null, [], 0);
            parser.Consume<DocumentEnd>();
            return
                parser.TryConsume<DocumentStart>(out DocumentStart? second) && !(parser.Current is Scalar { Value: "" })
                ? throw file.Error((int)second.Start.Line, "a second document begins here. Keep one in each file.")
                : root;
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            throw file.Error(
                tabbed >= 0
                    ? tabbed + 1
                    : (int)
                        Math.Max(
                            error is YamlException yaml ? Math.Max(yaml.Start.Line, yaml.End.Line) : 1,
                            parser.Current?.End.Line ?? 1
                        ),
                $"this is not valid YAML ({(error is YamlException ? error.Message.TrimEnd('.') : "a bracket or quote does not close")}). Check the colons and brackets, and indent with spaces, not tabs."
            );
        }
    }

    /// <summary>The entries of a mapping, which may have only the given keys. Case does not matter, and - counts as _.</summary>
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
        (value.scalar, value.items, value.entries) = (
            (node as Scalar)?.Value,
            node is SequenceStart ? [] : null,
            node is MappingStart ? [] : null
        );
        while (value.items is not null && !parser.TryConsume<SequenceEnd>(out SequenceEnd? _))
        {
            value.items.Add(Read(file, parser, name, null, anchors, depth + 1));
        }

        while (value.entries is not null && !parser.TryConsume<MappingEnd>(out MappingEnd? _))
        {
            Scalar key = parser.Consume<Scalar>();
            value.entries.Add((key.Value, Read(file, parser, key.Value, (int)key.Start.Line, anchors, depth + 1)));
        }

        return node.Anchor.IsEmpty ? value : anchors[node.Anchor] = value;
    }
}
