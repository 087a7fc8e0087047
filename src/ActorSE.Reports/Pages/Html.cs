using System.Globalization;
using System.Net;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;

namespace ActorSE.Reports.Pages;

/// <summary>
/// Markup that is safe to put in a page. It is made from an interpolated string, whose holes are escaped unless they
/// are markup too.
/// </summary>
internal readonly record struct Html(string Markup)
{
    public static Html Empty { get; } = new("");

    public static Html Of(Builder markup) => new(markup.Text.ToString());

    public static Html Join(IEnumerable<Html> parts) => new(string.Concat(parts.Select(part => part.Markup)));

    /// <summary>A style sheet or script that is built into <paramref name="assembly"/>.</summary>
    public static Html Resource(Assembly assembly, string name)
    {
        using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
        return new Html(reader.ReadToEnd());
    }

    [InterpolatedStringHandler]
    internal readonly struct Builder(int literalLength, int formattedCount)
    {
        public StringBuilder Text { get; } = new(literalLength + (8 * formattedCount));

        public void AppendLiteral(string markup) => Text.Append(markup);

        public void AppendFormatted(Html html) => Text.Append(html.Markup);

        public void AppendFormatted(IEnumerable<Html> parts) => Text.Append(Join(parts).Markup);

        public void AppendFormatted(string? text) => Text.Append(WebUtility.HtmlEncode(Spelling.Printable(text ?? "")));

        public void AppendFormatted(double number, string? format = null) =>
            Text.Append(number.ToString(format, CultureInfo.InvariantCulture));
    }
}
