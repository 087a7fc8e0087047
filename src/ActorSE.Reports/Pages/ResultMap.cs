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

    public static Html Draw(NetworkMap map, ResultView view, IReadOnlyList<Finding> findings)
    {
        static MapSite OnMap(SiteView site) =>
            new(site.Label, site.Value, site.Description + (site.IsLost ? "; meters lost" : ""), site.IsLost);

        MapSite[] sites = [.. Enumerable.Range(0, view.SiteCount).Select(view.Site).Select(OnMap)];
        List<MapMark> marks = [];
        foreach (Finding finding in findings)
        {
            marks.AddRange(MarksOf(view, finding, isAlternative: false));
            marks.AddRange(finding.Alternatives.SelectMany(rival => MarksOf(view, rival, isAlternative: true)));
        }

        return map.Draw(sites, view.MapScale.Quantity, view.MapScale.Format, new MapMarks("finding", marks));
    }

    private static IEnumerable<MapMark> MarksOf(ResultView view, Finding finding, bool isAlternative)
    {
        string tooltip = isAlternative ? $"Alternative: {finding.Message}" : finding.Message;
        if (view.SiteOf(finding) is { } site)
        {
            yield return new MapMark(site, null, tooltip, isAlternative);
        }

        if (view.LinkOf(finding) is (int from, int to))
        {
            yield return new MapMark(from, to, tooltip, isAlternative);
        }
    }
}
