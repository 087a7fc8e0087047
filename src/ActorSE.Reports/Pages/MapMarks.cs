using System.Numerics;

namespace ActorSE.Reports.Pages;

/// <summary>Something to point out on a map.</summary>
/// <param name="Site">Its site, or one end of its link.</param>
/// <param name="FarSite">The other end of its link, or null for a site.</param>
/// <param name="Tooltip">Shown under the pointer.</param>
/// <param name="IsAlternative">It explains the readings about as well as another, and is drawn more faintly.</param>
internal sealed record MapMark(int Site, int? FarSite, string Tooltip, bool IsAlternative = false);

/// <summary>The marks on a <see cref="NetworkMap"/>: a square round a site, and a band along a link.</summary>
/// <param name="noun">What the legend calls one.</param>
/// <param name="marks">Those on one element are drawn as one.</param>
internal sealed class MapMarks(string noun, IReadOnlyList<MapMark> marks)
{
    private const int MostTooltipLines = 6;

    // How far a mark reaches beyond a dot.
    private const double Clearance = 4;

    // The most of its length that a band gives up at each end.
    private const double MostInset = 0.3;

    public static MapMarks None { get; } = new("", []);

    /// <summary>The sites that have a mark, or are at the end of one.</summary>
    public IEnumerable<int> Sites => marks.SelectMany(mark => new[] { mark.Site, mark.FarSite ?? mark.Site });

    public IEnumerable<Html> Keys()
    {
        if (marks.Any(mark => mark is { FarSite: null, IsAlternative: false }))
        {
            yield return Key("square", $"{noun} here");
        }

        if (marks.Any(mark => mark is { FarSite: not null, IsAlternative: false }))
        {
            yield return Key("band", $"{noun} between two places");
        }

        if (marks.Any(mark => mark.IsAlternative))
        {
            yield return Key("square alternative", "faint: an alternative that fits about as well");
        }
    }

    /// <param name="sites">The map's sites. A square covers its dot, and so repeats the dot's tooltip.</param>
    /// <param name="places">Where each is.</param>
    /// <param name="radius">That of a dot.</param>
    public IEnumerable<Html> Draw(MapSite[] sites, Vector2[] places, double radius)
    {
        // Links go first, so that they lie under the squares.
        foreach (IGrouping<(int, int), MapMark> element in marks.OrderBy(mark => mark.FarSite is null).GroupBy(Ends))
        {
            MapMark first = element.First();
            string classes = element.All(mark => mark.IsAlternative) ? "mark alternative" : "mark";
            IEnumerable<string> lines = element.OrderBy(mark => mark.IsAlternative).Select(mark => mark.Tooltip);
            Vector2 at = places[first.Site];
            double reach = radius + Clearance;
            if (first.FarSite is { } far)
            {
                yield return Band(at, places[far], reach, classes, Title(lines));
            }
            else
            {
                Html corner = Html.Of($"x=\"{at.X - reach:0.#}\" y=\"{at.Y - reach:0.#}\"");
                Html size = Html.Of($"width=\"{2 * reach:0.#}\" height=\"{2 * reach:0.#}\"");
                Html title = Title(lines.Prepend(sites[first.Site].Tooltip));
                yield return Html.Of($"<rect class=\"{classes}\" {corner} {size}>{title}</rect>\n");
            }
        }
    }

    // It stops short of the dots, so that they keep their colours.
    private static Html Band(Vector2 from, Vector2 to, double reach, string classes, Html title)
    {
        float share = (float)Math.Min(MostInset, 1.5 * reach / Vector2.Distance(from, to));
        Vector2 start = Vector2.Lerp(from, to, share);
        Vector2 end = Vector2.Lerp(to, from, share);
        Html ends = Html.Of($"x1=\"{start.X:0.#}\" y1=\"{start.Y:0.#}\" x2=\"{end.X:0.#}\" y2=\"{end.Y:0.#}\"");
        return Html.Of($"<line class=\"{classes}\" {ends} stroke-width=\"{reach:0.#}\">{title}</line>\n");
    }

    // The same for parallel links, whichever way they point.
    private static (int, int) Ends(MapMark mark) =>
        mark.FarSite is { } far ? (Math.Min(mark.Site, far), Math.Max(mark.Site, far)) : (mark.Site, -1);

    private static Html Key(string shape, string text) => Html.Of($"<span><i class=\"{shape}\"></i>{text}</span>");

    private static Html Title(IEnumerable<string> lines)
    {
        string[] all = [.. lines.Distinct()];
        IEnumerable<Html> shown = all.Take(MostTooltipLines).Select(line => Html.Of($"{line}\n"));
        string more = all.Length > MostTooltipLines ? $"and {all.Length - MostTooltipLines} more" : "";
        return Html.Of($"<title>{shown}{more}</title>");
    }
}
