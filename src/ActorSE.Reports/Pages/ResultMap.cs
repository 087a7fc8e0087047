using ActorSE.Estimation;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Reports.Pages;

/// <summary>A result on a <see cref="NetworkMap"/>.</summary>
internal static class ResultMap
{
    public static NetworkMap Create(ResultView view)
    {
        Division areas = view.Areas ?? Division.Single(view.SiteCount);
        return new NetworkMap(view.Neighbours, areas.AreaOf, areas.Numbers);
    }

    public static Html Draw(NetworkMap map, ResultView view)
    {
        static MapSite OnMap(SiteView site) =>
            new(site.Label, site.Value, site.Description + (site.IsLost ? "; meters lost" : ""), site.IsLost);

        MapSite[] sites = [.. Enumerable.Range(0, view.SiteCount).Select(view.Site).Select(OnMap)];
        return map.Draw(sites, view.MapScale.Quantity, view.MapScale.Format);
    }
}
