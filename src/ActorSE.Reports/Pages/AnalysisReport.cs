using ActorSE.Power;
using ActorSE.Reports.Output;

namespace ActorSE.Reports.Pages;

/// <summary>report.html for `analyze`.</summary>
internal static class AnalysisReport
{
    /// <summary>For a placement of PMUs on a grid that has no meters.</summary>
    public static string Of(PmuAdvice pmus, Areas areas) =>
        Page.Of(pmus.Placement.Grid.Name, "actorse analyze: where to place PMUs", PmuSection(pmus, areas));

    public static string Of(Analysis analysis, PmuAdvice? pmus)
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
                MapOf(analysis.Grid, analysis.Areas).Draw(sites, null, "", MapMarks.None)
            ),
            pmus is null ? Html.Empty : PmuSection(pmus, analysis.Areas),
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

    private static NetworkMap MapOf(Grid grid, Areas areas) =>
        new(grid.Topology.Neighbours, areas.IndexOfBus, areas.Numbers);

    private static Html PmuSection(PmuAdvice pmus, Areas areas)
    {
        Grid grid = pmus.Placement.Grid;
        BusStatus StatusOf(int bus) => grid.Topology.IsIsolated[bus] ? BusStatus.Isolated : BusStatus.Ok;
        MapSite[] sites = [.. grid.Buses.Select((bus, index) => SiteOf(bus, StatusOf(index)))];
        MapMark[] marks =
        [
            .. pmus.Placement.Buses.Select(bus => new MapMark(grid.IndexOf(bus), null, "Place a PMU here.")),
        ];
        return Page.Section(
            "PMUs",
            "A PMU reads the voltage phasor of its bus, and the current phasor in every branch there.",
            LabelledLines(pmus.Findings),
            MapOf(grid, areas).Draw(sites, null, "", new MapMarks("PMU", marks))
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
