using System.Numerics;
using System.Text;
using OxyPlot;

namespace ActorSE.Cli.Reports;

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
    private const int MostLabels = 130;
    private const int MostTooltips = 3000;

    private static readonly OxyPalette Ramp = OxyPalettes.Viridis(32);

    private readonly int[][] neighbours;
    private readonly int[] areaOf;
    private readonly IReadOnlyList<int> areaNumbers;
    private readonly Vector2[] places;
    private readonly float height;

    public NetworkMap(int[][] neighbours, int[] areaOf, IReadOnlyList<int> areaNumbers)
    {
        (this.neighbours, this.areaOf, this.areaNumbers) = (neighbours, areaOf, areaNumbers);
        Vector2[] raw = NetworkLayout.Find(neighbours, areaOf);
        Vector2 least = raw.Aggregate(Vector2.Min),
            size = raw.Aggregate(Vector2.Max) - least + new Vector2(0.01f);
        float scale = Math.Min(Math.Min((Width - (2 * Margin)) / size.X, 580 / size.Y), 90);
        height = (scale * size.Y) + (2 * Margin);
        places = Array.ConvertAll(raw, place =>
            (scale * (place - least)) + new Vector2((Width - (scale * size.X)) / 2, Margin)
        );
    }

    private double Radius => Math.Clamp(65 / Math.Sqrt(places.Length), 1.5, 8);

    public Html Draw(MapSite[] sites, string? quantity, string format)
    {
        double[] values = [.. sites.Select(site => site.Value).Where(double.IsFinite).DefaultIfEmpty()];
        (double low, double high) = (values.Min(), values.Max());
        IEnumerable<Html> dots = Shown(sites)
            .GroupBy(site =>
                double.IsFinite(sites[site].Value)
                    ? (int)(31.99 * (sites[site].Value - low) / Math.Max(high - low, 1e-12))
                    : -1
            )
            .OrderBy(shade => shade.Key)
            .Select(shade =>
                Html.Of(
                    $"<g fill=\"#{Ramp.Colors[Math.Max(shade.Key, 0)].ToString()[3..]}\">{shade.Select(site => Dot(site, sites[site]))}</g>\n"
                )
            );
        IEnumerable<Html> labels =
            sites.Length > MostLabels
                ? []
                : sites.Select(
                    (site, i) =>
                        Html.Of(
                            $"<text x=\"{places[i].X + Radius + 1:0}\" y=\"{places[i].Y - Radius:0}\">{site.Label}</text>"
                        )
                );

        Html ramp = quantity is null
            ? Html.Empty
            : Html.Of(
                $"<span>{quantity} {low.ToString(format, null)}<i class=\"ramp\"></i>{high.ToString(format, null)}</span>"
            );
        return Html.Of(
            $"""
            <svg class="map" viewBox="0 0 {Width} {height:0}" role="img" aria-label="The network by area">
            <g stroke-width="{Math.Clamp(Radius / 2.5, 0.7, 2.5):0.#}">{Links(sites)}</g>
            <g stroke-width="{(sites.Length > 1000 ? 0 : 0.6)}">{dots}</g>{labels}{AreaNames()}</svg>
            <p class="legend">{ramp}{Keys(sites)}</p>
            """
        );
    }

    // Beyond this, most dots would lie under others. One in each few pixels is kept.
    private IEnumerable<int> Shown(MapSite[] sites) =>
        Enumerable
            .Range(0, sites.Length)
            .DistinctBy(site =>
                sites.Length > MostTooltips
                    ? ((int)(places[site].X / 3), (int)(places[site].Y / 3), double.IsNaN(sites[site].Value))
                    : (site, 0, false)
            );

    private Html Dot(int index, MapSite site)
    {
        string classes =
            $"{(double.IsNaN(site.Value) ? "dark " : "")}{(site.IsLost && places.Length <= 1000 ? "lost" : "")}";
        Html inside = places.Length > MostTooltips ? Html.Empty : Html.Of($"<title>{site.Tooltip}</title>");
        Html kind = classes.Length == 0 ? Html.Empty : Html.Of($" class=\"{classes}\" stroke-width=\"0.7\"");
        return Html.Of(
            $"<circle{kind} cx=\"{places[index].X:0.#}\" cy=\"{places[index].Y:0.#}\" r=\"{Radius:0.#}\">{inside}</circle>"
        );
    }

    private IEnumerable<Html> Links(MapSite[] sites)
    {
        const int Dark = -2,
            Tie = -1;
        SortedDictionary<int, StringBuilder> paths = [];
        for (int site = 0; site < places.Length; site++)
        {
            foreach (int other in neighbours[site].Where(other => other > site))
            {
                int kind =
                    double.IsNaN(sites[site].Value + sites[other].Value) ? Dark
                    : areaOf[site] == areaOf[other] ? areaOf[site]
                    : Tie;
                (paths.TryGetValue(kind, out StringBuilder? path) ? path : paths[kind] = new StringBuilder()).Append(
                    System.Globalization.CultureInfo.InvariantCulture,
                    $"M{(int)places[site].X} {(int)places[site].Y}L{(int)places[other].X} {(int)places[other].Y}"
                );
            }
        }

        return paths.Select(path =>
            path.Key < 0
                ? Html.Of(
                    $"<path class=\"{(path.Key == Dark ? "dark" : "tie")}\" d=\"{new Html(path.Value.ToString())}\"/>\n"
                )
                : Html.Of(
                    $"<path stroke=\"{Chart.ColourName(path.Key)}\" opacity=\"0.75\" d=\"{new Html(path.Value.ToString())}\"/>\n"
                )
        );
    }

    private IEnumerable<Html> AreaNames() =>
        areaNumbers.Count is 1 or > 24 || places.Length <= MostLabels
            ? []
            : places
                .Index()
                .GroupBy(place => areaOf[place.Index])
                .Select(area =>
                    Html.Of(
                        $"<text class=\"area\" x=\"{area.Average(place => place.Item.X):0}\" y=\"{area.Average(place => place.Item.Y):0}\">Area {areaNumbers[area.Key]}</text>"
                    )
                );

    private IEnumerable<Html> Keys(MapSite[] sites)
    {
        static Html Key(string shape, string colour, string text) =>
            Html.Of($"<span><i class=\"{shape}\" style=\"color:{colour}\"></i>{text}</span>");

        IEnumerable<Html> areas = areaNumbers
            .Take(areaNumbers.Count <= 8 ? 8 : 0)
            .Select((number, area) => Key("line", Chart.ColourName(area), $"area {number}"));
        return
        [
            .. areaNumbers.Count > 1 ? areas.Append(Key("dashes", "#1c2430", "between areas")) : [],
            sites.Any(site => double.IsNaN(site.Value)) ? Key("ring", "#98a1ad", "no estimate") : Html.Empty,
            sites.Length <= 1000 && sites.Any(site => site.IsLost) ? Key("ring", "#d7191c", "meters lost") : Html.Empty,
        ];
    }
}
