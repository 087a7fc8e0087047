using ActorSE.Power;
using ActorSE.Reports.Output;

namespace ActorSE.Reports.Pages;

/// <summary>report.html for `analyze`.</summary>
internal static class AnalysisReport
{
    public static string Of(Analysis analysis)
    {
        MapSite[] sites = [.. analysis.Grid.Buses.Zip(analysis.Statuses, SiteOf)];
        return Page.Of(
            analysis.Grid.Name,
            "actorse analyze: what the meters determine, judged from where they stand",
            Page.Section(
                "Findings",
                "An error in a critical meter cannot be seen, since no other meter checks it.",
                LabelledLines(analysis.Findings)
            ),
            Page.Section(
                "The grid",
                "Filled buses are observable.",
                new NetworkMap(
                    analysis.Grid.Topology.Neighbours,
                    analysis.Areas.IndexOfBus,
                    analysis.Areas.Numbers
                ).Draw(sites, null, "")
            ),
            Page.Section(
                "Graphs",
                "Belief propagation is exact on a graph with no loops.",
                Page.Table(Analysis.GraphHeadings, analysis.GraphCells)
            ),
            Page.Section(
                "The scalar graph",
                "Its means converge exactly if the spectral radius of a round is below 1. "
                    + "The nearer to 1, the more rounds they need.",
                LabelledLines(analysis.Convergence.Findings)
            )
        );
    }

    private static MapSite SiteOf(Bus bus, BusStatus status) =>
        new(
            $"{bus.Number}",
            status == BusStatus.Ok ? 1 : double.NaN,
            $"Bus {bus.Number}: {Names.Of(status)}",
            IsLost: false
        );

    private static Html LabelledLines(IEnumerable<(string Label, string Text)> findings)
    {
        IEnumerable<string[]> rows = findings.Select(finding => new[] { finding.Label, finding.Text });
        return Html.Of($"<div class=\"prose\">{Page.Table([], rows)}</div>");
    }
}
