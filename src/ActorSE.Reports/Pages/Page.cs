using System.Text.Json.Nodes;

namespace ActorSE.Reports.Pages;

/// <summary>The parts that every report is made of. A report is one file with no script, and loads nothing.</summary>
internal static class Page
{
    public const string FileName = "report.html";

    private static readonly Html LoadNothingPolicy = new(
        "<meta http-equiv=\"Content-Security-Policy\" "
            + "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
    );

    public static string Of(string title, string subtitle, params IEnumerable<Html> sections) =>
        Frame(title, subtitle, LoadNothingPolicy, sections);

    /// <summary>A page that a member serves, with its script.</summary>
    public static string Live(string title, string subtitle, params IEnumerable<Html> sections) =>
        Frame(title, subtitle, Html.Of($"<script src=\"live.js\" defer></script>"), sections);

    private static string Frame(string title, string subtitle, Html head, IEnumerable<Html> sections) =>
        Html.Of(
            $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            {head}
            <link rel="icon" href="data:,">
            <title>{title} - ActorSE</title>
            <style>{Html.Resource(typeof(Page).Assembly, "page.css")}</style>
            </head>
            <body>
            <header><h1>{title}</h1><p>{subtitle}</p></header>
            {sections}
            </body>
            </html>

            """
        ).Markup;

    public static Html Section(string heading, string explanation, params IEnumerable<Html> content) =>
        Html.Of($"<section><h2>{heading}</h2><p class=\"note\">{explanation}</p>{content}</section>\n");

    public static Html Tiles(params IEnumerable<(string Label, string Value)> figures)
    {
        var tiles = figures.Select(figure => Html.Of($"<div><dt>{figure.Label}</dt><dd>{figure.Value}</dd></div>"));
        return Html.Of($"<dl class=\"tiles\">{tiles}</dl>\n");
    }

    /// <summary>A banner whose kind is good, warn or bad.</summary>
    public static Html Notice(string kind, string text) => Html.Of($"<p class=\"notice {kind}\">{text}</p>\n");

    public static Html Table(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows)
    {
        static Html Heading(string text) => Html.Of($"<th>{text}</th>");
        static Html Cell(string text) => Html.Of($"<td>{text}</td>");
        static Html Row(IEnumerable<string> cells) => Html.Of($"<tr>{cells.Select(Cell)}</tr>\n");
        return Html.Of(
            $"""
            <div class="scroll"><table><thead><tr>{headings.Select(Heading)}</tr></thead>
            <tbody>{rows.Select(Row)}</tbody></table></div>
            """
        );
    }

    public static Html Settings(JsonObject settings)
    {
        var given = settings.Where(setting => setting.Value is not null);
        return Section("Settings", string.Join("; ", given.Select(Plain)));
    }

    private static string Plain(KeyValuePair<string, JsonNode?> setting) => $"{setting.Key}: {Plain(setting.Value)}";

    private static string Plain(JsonNode? value) =>
        value switch
        {
            JsonObject keys => "{" + string.Join(", ", keys.Select(Plain)) + "}",
            JsonArray items => string.Join(", ", items.Select(Plain)),
            _ => $"{value}",
        };
}
