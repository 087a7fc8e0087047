using System.Globalization;
using System.Numerics;
using System.Text;
using OxyPlot;

namespace ActorSE.Reports.Pages;

/// <summary>One site on a map.</summary>
/// <param name="Label">Its name.</param>
/// <param name="Value">What colours it, or NaN if it has no estimate.</param>
/// <param name="Tooltip">Shown under the pointer.</param>
/// <param name="IsLost">Its meters were lost.</param>
internal sealed record MapSite(string Label, double Value, string Tooltip, bool IsLost);

/// <summary>Draws a network: links in the colour of their area, and sites in the colour of their value.</summary>
internal sealed class NetworkMap
{
    private const float Width = 1000;
    private const float Margin = 30;
    private const float MostHeight = 580;
    private const float LongestLink = 90;

    // Detail is left out of larger networks.
    private const int MostLabels = 130;
    private const int MostTooltips = 3000;
    private const int MostOutlined = 1000;
    private const int MostAreaKeys = 8;
    private const int MostAreaNames = 24;

    private const int Shades = 32;
    private const int NoShade = -1;

    // Links are drawn in groups: one for each area, by its index, and these two.
    private const int DarkLinks = -2;
    private const int TieLinks = -1;

    private static readonly OxyPalette Ramp = OxyPalettes.Viridis(Shades);

    private readonly int[][] neighbours;
    private readonly int[] areaOf;
    private readonly IReadOnlyList<int> areaNumbers;
    private readonly Vector2[] places;
    private readonly float height;

    public NetworkMap(int[][] neighbours, int[] areaOf, IReadOnlyList<int> areaNumbers)
    {
        this.neighbours = neighbours;
        this.areaOf = areaOf;
        this.areaNumbers = areaNumbers;

        Vector2[] layout = NetworkLayout.Find(neighbours, areaOf);
        Vector2 least = layout.Aggregate(Vector2.Min);
        Vector2 size = layout.Aggregate(Vector2.Max) - least + new Vector2(0.01f);
        float scaleToFit = Math.Min((Width - (2 * Margin)) / size.X, MostHeight / size.Y);
        float scale = Math.Min(scaleToFit, LongestLink);
        var corner = new Vector2((Width - (scale * size.X)) / 2, Margin);
        height = (scale * size.Y) + (2 * Margin);
        places = Array.ConvertAll(layout, place => (scale * (place - least)) + corner);
    }

    private double Radius => Math.Clamp(65 / Math.Sqrt(places.Length), 1.5, 8);

    public Html Draw(MapSite[] sites, string? quantity, string format, MapMarks marks)
    {
        double[] values = [.. sites.Select(site => site.Value).Where(double.IsFinite).DefaultIfEmpty()];
        double low = values.Min();
        double high = values.Max();
        double linkWidth = Math.Clamp(Radius / 2.5, 0.7, 2.5);
        double outlineWidth = sites.Length > MostOutlined ? 0 : 0.6;
        string least = low.ToString(format, null);
        string most = high.ToString(format, null);
        Html ramp = quantity is null
            ? Html.Empty
            : Html.Of($"<span>{quantity} {least}<i class=\"ramp\"></i>{most}</span>");
        return Html.Of(
            $"""
            <svg class="map" viewBox="0 0 {Width} {height:0}" role="img" aria-label="The network by area">
            <g stroke-width="{linkWidth:0.#}">{Links(sites)}</g>
            <g stroke-width="{outlineWidth}">{Dots(sites, marks, low, high)}</g>
            {marks.Draw(sites, places, Radius)}{Labels(sites)}{AreaNames()}</svg>
            <p class="legend">{ramp}{Keys(sites)}{marks.Keys()}</p>
            """
        );
    }

    private static Html Key(string shape, string colour, string text) =>
        Html.Of($"<span><i class=\"{shape}\" style=\"color:{colour}\"></i>{text}</span>");

    private static Html LinkPath(int group, StringBuilder segments)
    {
        Html style = group switch
        {
            DarkLinks => Html.Of($"class=\"dark\""),
            TieLinks => Html.Of($"class=\"tie\""),
            _ => Html.Of($"stroke=\"{Chart.ColourName(group)}\" opacity=\"0.75\""),
        };
        return Html.Of($"<path {style} d=\"{new Html(segments.ToString())}\"/>\n");
    }

    /// <summary>The sites, grouped by shade to keep the page small.</summary>
    private IEnumerable<Html> Dots(MapSite[] sites, MapMarks marks, double low, double high)
    {
        double range = Math.Max(high - low, 1e-12);
        int ShadeOf(int site) =>
            double.IsFinite(sites[site].Value) ? (int)((Shades - 0.01) * (sites[site].Value - low) / range) : NoShade;

        foreach (IGrouping<int, int> shade in Shown(sites, marks).GroupBy(ShadeOf).OrderBy(shade => shade.Key))
        {
            // OxyPlot writes a colour as #aarrggbb.
            string rgb = Ramp.Colors[Math.Max(shade.Key, 0)].ToString()[3..];
            yield return Html.Of($"<g fill=\"#{rgb}\">{shade.Select(site => Dot(site, sites[site]))}</g>\n");
        }
    }

    private IEnumerable<int> Shown(MapSite[] sites, MapMarks marks)
    {
        IEnumerable<int> all = Enumerable.Range(0, sites.Length);
        if (sites.Length <= MostTooltips)
        {
            return all;
        }

        // Most dots would lie under others, so one with an estimate and one without are kept in each small square.
        // A marked site is always kept.
        const int SquareSide = 3;
        (int, int) Square(int site) => ((int)(places[site].X / SquareSide), (int)(places[site].Y / SquareSide));
        return all.DistinctBy(site => (Square(site), double.IsNaN(sites[site].Value))).Union(marks.Sites);
    }

    private Html Dot(int index, MapSite site)
    {
        string dark = double.IsNaN(site.Value) ? "dark " : "";
        string lost = site.IsLost && places.Length <= MostOutlined ? "lost" : "";
        string classes = dark + lost;
        Html style = classes.Length == 0 ? Html.Empty : Html.Of($" class=\"{classes}\" stroke-width=\"0.7\"");
        Html tooltip = places.Length > MostTooltips ? Html.Empty : Html.Of($"<title>{site.Tooltip}</title>");
        Vector2 at = places[index];
        return Html.Of($"<circle{style} cx=\"{at.X:0.#}\" cy=\"{at.Y:0.#}\" r=\"{Radius:0.#}\">{tooltip}</circle>");
    }

    private IEnumerable<Html> Labels(MapSite[] sites)
    {
        Html Label(MapSite site, Vector2 at) =>
            Html.Of($"<text x=\"{at.X + Radius + 1:0}\" y=\"{at.Y - Radius:0}\">{site.Label}</text>");
        return sites.Length > MostLabels ? [] : sites.Zip(places, Label);
    }

    private IEnumerable<Html> Links(MapSite[] sites)
    {
        SortedDictionary<int, StringBuilder> paths = [];
        for (int site = 0; site < places.Length; site++)
        {
            foreach (int other in neighbours[site].Where(other => other > site))
            {
                int group = GroupOfLink(sites, site, other);
                if (!paths.TryGetValue(group, out StringBuilder? path))
                {
                    path = new StringBuilder();
                    paths[group] = path;
                }

                Vector2 from = places[site];
                Vector2 to = places[other];
                path.Append(CultureInfo.InvariantCulture, $"M{(int)from.X} {(int)from.Y}L{(int)to.X} {(int)to.Y}");
            }
        }

        return paths.Select(path => LinkPath(path.Key, path.Value));
    }

    private int GroupOfLink(MapSite[] sites, int site, int other)
    {
        if (double.IsNaN(sites[site].Value + sites[other].Value))
        {
            return DarkLinks;
        }

        return areaOf[site] == areaOf[other] ? areaOf[site] : TieLinks;
    }

    /// <summary>Where there are too many sites to label, each area's name stands at its centre.</summary>
    private IEnumerable<Html> AreaNames()
    {
        if (areaNumbers.Count is 1 or > MostAreaNames || places.Length <= MostLabels)
        {
            yield break;
        }

        foreach (IGrouping<int, int> area in Enumerable.Range(0, places.Length).GroupBy(site => areaOf[site]))
        {
            float x = area.Average(site => places[site].X);
            float y = area.Average(site => places[site].Y);
            yield return Html.Of($"<text class=\"area\" x=\"{x:0}\" y=\"{y:0}\">Area {areaNumbers[area.Key]}</text>");
        }
    }

    private List<Html> Keys(MapSite[] sites)
    {
        List<Html> keys = [];
        if (areaNumbers.Count is > 1 and <= MostAreaKeys)
        {
            keys.AddRange(areaNumbers.Select((number, area) => Key("line", Chart.ColourName(area), $"area {number}")));
        }

        if (areaNumbers.Count > 1)
        {
            keys.Add(Key("dashes", "#1c2430", "between areas"));
        }

        if (sites.Any(site => double.IsNaN(site.Value)))
        {
            keys.Add(Key("ring", "#98a1ad", "no estimate"));
        }

        if (sites.Length <= MostOutlined && sites.Any(site => site.IsLost))
        {
            keys.Add(Key("ring", "#d7191c", "meters lost"));
        }

        return keys;
    }
}
