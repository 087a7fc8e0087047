using ActorSE.Formats;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Formats;

public class RawTests
{
    public const string Small = """
        0, 100.0, 33, 0, 0, 50.0 / a made-up grid
        title

        1,'A, north / 1', 220, 3, 1, 1, 1, 1.0, 0.0
        2,'B', 110, 1, 2
        3 'C' 20 1 2
        4,'D', 220, 1
        0 / buses end
        2,'1',1,,,30,10
        3,'1',1,,,5,1
        3,'2',0,,,99,99
        0
        2,'1',1,0,5
        0
        1,'1',0,0,99,-99,1.02
        0
        1,-4,'1',0.01,0.05,0.02
        0
        4,2,0,'1',2,2,1,0,0,2,'two',1
        0,0.12,50
        231,220,30
        110,110
        4,2,3,'1',1,1,1,0,0,2,'three',1
        0,0.2,100,0,0.3,100,0,0.4,100
        1,0,30
        1,0,0
        1,0,0
        0
        0 / areas
        0 / DC lines
        Q
        """;

    [DataTheory]
    [InlineData("IEEE_14_bus")]
    [InlineData("IEEE_14_bus_rev35")]
    [InlineData("IEEE_24_bus")]
    [InlineData("IEEE_24_bus_rev35")]
    [InlineData("case14")]
    [InlineData("case30")]
    [InlineData("case73")]
    [InlineData("three_winding_test")]
    public void A_public_file_solves_to_its_reference(string name)
    {
        Estimate flow = PowerFlow.Solve(CaseFile.Read(Paths.Data("psse", name + ".raw")));
        var expected = Table
            .Read(Paths.Reference("psse", name.Replace("_rev35", "") + ".csv"))
            .ToDictionary(row => (int)row.Number("bus"));

        // The star point of a transformer that is switched out is not a bus here.
        Assert.Equal(expected.Keys.Where(bus => bus != 10001), flow.Buses.Select(bus => bus.Number));
        Assert.All(flow.Buses, bus => Assert.Equal(expected[bus.Number].Number("vm_pu"), bus.Magnitude, 1e-6));
        Assert.All(flow.Buses, bus => Assert.Equal(expected[bus.Number].Number("va_deg"), bus.Angle, 1e-4));
    }

    [Fact]
    public void Defaults_winding_codes_and_the_star_equivalent_are_applied()
    {
        Grid grid = Read(Small);
        Assert.Equal((5, 5, 2), (grid.Buses[2].ActiveLoad, grid.Buses[1].ShuntSusceptance, grid.Buses[2].Area));
        Assert.Equal(
            new Branch(4, 2, 0, 0.24)
            {
                Id = "4_2_1",
                Name = "two",
                Tap = 1.05,
                Shift = 30,
            },
            grid.Branches[1]
        );
        Assert.Equal(
            [(4, 11, 0.15), (2, 11, 0.05), (3, 11, 0.25)],
            grid.Branches.Skip(2).Select(branch => (branch.From, branch.To, Math.Round(branch.Reactance, 12)))
        );
    }

    [Fact]
    public void A_star_point_needs_no_meter()
    {
        Grid grid = Read(Small);
        Grids.AssertSameVoltages(
            PowerFlow.Solve(grid),
            Estimator.Estimate(
                grid,
                [.. grid.Meters(noise: 0).Where(meter => meter is { Bus: not (11 or 1), Branch: null })]
            )
        );
    }

    [Fact]
    public void A_DC_line_is_named_in_a_warning_and_stops_a_power_flow()
    {
        Grid grid = Read(Small.Replace("0 / DC lines", "'link',1,5,100\n1,2,20\n4,2,20\n0"));
        Assert.Contains("the DC line \"link\" (line 30)", Assert.Single(grid.Warnings));
        Assert.StartsWith(
            "c.raw, line 30: a power flow would be wrong",
            Assert.Throws<InputException>(() => PowerFlow.Solve(grid)).Message
        );
    }

    [Theory]
    [InlineData("100.0, 33", "100.0, 30", "line 1: this is RAW version 30")]
    [InlineData("1,-4,'1'", "1,9,'1'", "line 17: bus 9 is not in the bus data")]
    [InlineData("231,220,30", "231,220,30,,,,,,,,,,,2", "line 21: this winding has an impedance correction table")]
    [InlineData("0,0.12,50", "0,x,50", "line 20: field 2 is \"x\"")]
    [InlineData("1,0,0\n0\n0 / areas\n0 / DC lines\nQ", "", "cut short")]
    public void A_bad_file_gets_its_line(string good, string bad, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(Small.Replace(good, bad))).Message);

    private static Grid Read(string text) => CaseFile.Read(TextFile.FromText("c.raw", text));
}
