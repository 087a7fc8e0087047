using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using ActorSE.Formats.Text;

namespace ActorSE.Formats.Pipes;

/// <summary>An element of a GasLib file, which can make errors that name its line. Namespaces are ignored.</summary>
internal readonly record struct GasXml(TextFile File, XElement Element)
{
    public string Name => Element.Name.LocalName;

    public IEnumerable<GasXml> Children => Element.Elements().Select(With);

    /// <summary>Reads a file whose root has this name. A DTD is skipped, so no entity is expanded or fetched.</summary>
    public static GasXml Load(TextFile file, string root, string expected)
    {
        // XML allows no space before its declaration.
        string whole = file.ReadAll();
        string text = whole.TrimStart();
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            LineNumberOffset = whole.AsSpan(0, whole.Length - text.Length).Count('\n'),
        };
        try
        {
            CheckDepth(text, settings);
            using var reader = XmlReader.Create(new StringReader(text), settings);
            var top = new GasXml(file, XElement.Load(reader, LoadOptions.SetLineInfo));
            return top.Name == root
                ? top
                : throw top.Error($"it begins with <{top.Name}>, not <{root}>. Give {expected}.");
        }
        catch (XmlException error)
        {
            string cause = error.Message.Split(" Line ")[0].TrimEnd('.');
            throw file.Error(
                error.LineNumber > 0 ? error.LineNumber : null,
                $"this is not valid XML ({cause}). Give {expected}, whole and with no entities of its own."
            );
        }
    }

    public IEnumerable<GasXml> All(string name) => Children.Where(child => child.Name == name);

    public string? Attribute(string name) => Element.Attribute(name)?.Value.Trim();

    public string Required(string name) =>
        Attribute(name) is { Length: > 0 } value ? value : throw Error($"<{Name}> has no {name}. Add the attribute.");

    /// <summary>The value of a child in the first of some units, or null if there is no such child.</summary>
    public double? Quantity(string name, UnitTable units) =>
        All(name).Select(child => (double?)child.Value(units)).FirstOrDefault();

    public double Positive(string name, UnitTable units) =>
        Quantity(name, units) is > 0 and double value
            ? value
            : throw Error($"{Name} {Attribute("id")} needs a {name} above 0. Give it one, or use --coefficient.");

    public double Value(UnitTable units)
    {
        string text = Required("value");
        if (
            !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            || !double.IsFinite(value)
        )
        {
            throw Error($"{Name} is {Spelling.Quote(text)}, which is not a number. Write digits with a decimal point.");
        }

        string? unit = Attribute("unit");
        return Blame(() => units.Find(unit).Convert(value));
    }

    /// <summary>Gives this place to an error that has none.</summary>
    public T Blame<T>(Func<T> work) => InputException.Placing(work, Error);

    public InputException Error(string reason) => File.Error(((IXmlLineInfo)Element).LineNumber, reason);

    private static void CheckDepth(string text, XmlReaderSettings settings)
    {
        using var reader = XmlReader.Create(new StringReader(text), settings);
        while (reader.Read())
        {
            if (reader.Depth > Limits.Nesting)
            {
                throw new XmlException("Its elements are nested too deep.");
            }
        }
    }

    private GasXml With(XElement other) => new(File, other);
}
