using System.Xml.Linq;
using ActorSE.Estimation;
using ActorSE.Power;
using ActorSE.Reports.Pages;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Cli;

public class MapMarkTests
{
    [Fact]
    public void Findings_are_marked_by_their_place_and_alternatives_faintly()
    {
        const string Markup = "Meter </title><script>&amp; is wrong.";
        Finding[] findings =
        [
            new(FindingKind.BadMeter, Markup)
            {
                Bus = 9,
                Alternatives = [new(FindingKind.WrongStatus, "Branch 1 is open.") { Branch = 1 }],
            },
            new(FindingKind.Implausible, "Another.") { Bus = 9 },
            new(FindingKind.PoorFit, "It has no place."),
        ];
        ResultView view = ((INetworkEstimate)PowerFlow.Solve(Grids.Ieee14)).View;
        XElement map = Parse(ResultMap.Draw(ResultMap.Create(view), view, findings));
        XElement Dot(int bus) =>
            map.Descendants("circle").Single(dot => dot.Value.StartsWith($"Bus {bus}:", StringComparison.Ordinal));

        XElement square = Assert.Single(map.Descendants("rect"));
        Assert.Equal("mark", (string)square.Attribute("class"));
        Assert.Equal($"{Dot(9).Value}\n{Markup}\nAnother.\n", square.Value);
        Assert.Equal(Number(Dot(9), "cx"), Number(square, "x") + (Number(square, "width") / 2), 0.2);

        XElement band = Assert.Single(map.Descendants("line"));
        Assert.Equal("mark alternative", (string)band.Attribute("class"));
        Assert.Equal(Number(Dot(1), "cx") + Number(Dot(2), "cx"), Number(band, "x1") + Number(band, "x2"), 0.3);
        Assert.Equal(Number(Dot(1), "cy") + Number(Dot(2), "cy"), Number(band, "y1") + Number(band, "y2"), 0.3);
        Assert.Contains("alternative", map.Element("p").Value);
    }

    [Fact]
    public void Thinning_a_large_map_keeps_every_marked_site()
    {
        const int Count = 3200;
        int[][] chain =
        [
            .. Enumerable.Range(0, Count).Select(site => new[] { (site + 1) % Count, (site + Count - 1) % Count }),
        ];
        var map = new NetworkMap(chain, new int[Count], [1]);
        MapSite[] sites = [.. chain.Select(_ => new MapSite("", 1, "", IsLost: false))];
        var everywhere = new MapMarks("finding", [.. chain.Select((_, site) => new MapMark(site, null, ""))]);

        Assert.InRange(Parse(map.Draw(sites, null, "", MapMarks.None)).Descendants("circle").Count(), 1, Count - 1);
        XElement marked = Parse(map.Draw(sites, null, "", everywhere));
        Assert.Equal((Count, Count), (marked.Descendants("circle").Count(), marked.Descendants("rect").Count()));
    }

    [Fact]
    public async Task A_report_marks_a_leak()
    {
        using var scratch = new Scratch();
        string[] inputs = [Paths.Case("water.inp"), "--measurements", Paths.Case("water-leak.csv")];
        await Actorse.Run(["estimate", .. inputs, "--bad-data", "--out", scratch.Folder]);
        Assert.Matches(
            "<rect class=\"mark\"[^>]*><title>[^<]*Node bridge loses",
            File.ReadAllText(scratch["report.html"])
        );
    }

    private static XElement Parse(Html map) => XElement.Parse($"<div>{map.Markup}</div>");

    private static double Number(XElement element, string attribute) => (double)element.Attribute(attribute);
}
