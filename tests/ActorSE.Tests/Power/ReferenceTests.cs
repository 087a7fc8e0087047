using System.Text.RegularExpressions;
using ActorSE.Actors;
using ActorSE.Formats;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Power;

/// <summary>Public grids against the answers of other programs.</summary>
public class ReferenceTests
{
    public static TheoryData<string> AllSets => new(Sets("."));

    public static TheoryData<string> SmallSets => new(Sets(@"^case(14|_ieee30|33bw|118|300)\."));

    public static TheoryData<string> PowerFlows =>
        new(
            Paths.Shared is null
                ? []
                : Directory.GetFiles(Paths.Reference("power-flow")).Select(Path.GetFileNameWithoutExtension).Order()
        );

    [DataTheory]
    [MemberData(nameof(AllSets))]
    public async Task The_defaults_match_without_the_stored_voltages(string name)
    {
        var set = new ReferenceSet(name);
        IEnumerable<Bus> blank = set.Grid.Buses.Select(bus =>
            bus with
            {
                Magnitude = 1,
                Angle = bus.Type == BusType.Reference ? bus.Angle : 0,
            }
        );
        var grid = new Grid(set.Grid.BaseMva, blank, set.Grid.Branches);
        Estimate estimate = await ActorEstimator.EstimateAsync(grid, set.Meters, set.Options);
        Assert.True(estimate.HasExactDeviations);
        set.AssertMatches(estimate, ReferenceSet.ClaimedDistance);
    }

    [DataTheory]
    [MemberData(nameof(AllSets))]
    public void The_centralised_method_matches(string name) =>
        AssertMatches(name, options => options with { Method = Method.Wls });

    [DataTheory]
    [MemberData(nameof(SmallSets))]
    public void The_link_graph_matches(string name) =>
        AssertMatches(name, options => options with { Graph = GraphKind.Link });

    [DataTheory]
    [InlineData("case14.full")]
    [InlineData("case14.dc")]
    [InlineData("case_ieee30.full")]
    public void The_scalar_graph_matches(string name) =>
        AssertMatches(name, options => options with { Graph = GraphKind.Scalar });

    [DataFact]
    public async Task The_scalar_graph_gives_up_on_300_buses_and_says_what_to_try()
    {
        var set = new ReferenceSet("case300.full");
        CliResult result = await Actorse.Run(
            "estimate",
            set.CasePath,
            "--measurements",
            set.MeterPath,
            "--graph",
            "scalar",
            "--engine",
            "inline"
        );
        Assert.Equal(3, result.Status);
        Assert.Matches(@"After \d+ rounds, step \d+ still has \d+% of its error.*--graph tree", result.Error);
    }

    [DataTheory]
    [MemberData(nameof(PowerFlows))]
    public void A_power_flow_matches(string name)
    {
        Grid grid = Matpower.Read(Paths.Data("matpower", name + ".m"));
        Estimate ac = PowerFlow.Solve(grid),
            dc = PowerFlow.Solve(grid, new() { Model = PowerModel.Dc });
        var rows = Table.Read(Paths.Reference("power-flow", name + ".csv"));
        Assert.NotEmpty(rows);
        foreach (var row in rows)
        {
            int bus = (int)row.Number("bus");
            Assert.Equal(row.Number("vm_pu"), ac.Bus(bus).Magnitude, 1e-7);
            Assert.Equal(row.Number("va_deg"), ac.Bus(bus).Angle, 1e-5);
            Assert.Equal(row.Number("dc_va_deg"), dc.Bus(bus).Angle, 1e-5);
        }
    }

    [DataFact]
    public void The_bundled_IEEE_14_is_the_published_one() =>
        Grids.AssertSameVoltages(
            PowerFlow.Solve(Matpower.Read(Paths.Data("matpower", "case14.m"))),
            PowerFlow.Solve(Grids.Ieee14)
        );

    private static void AssertMatches(string name, Func<EstimatorOptions, EstimatorOptions> change)
    {
        var set = new ReferenceSet(name);
        set.AssertMatches(Estimator.Estimate(set.Grid, set.Meters, change(set.Options)));
    }

    private static IEnumerable<string> Sets(string pattern)
    {
        if (Paths.Shared is null)
        {
            return [];
        }

        IEnumerable<string> names = Directory.GetDirectories(Paths.Reference("estimation")).Select(Path.GetFileName);
        IEnumerable<string> faultless = names.Where(name => Path.GetExtension(name) is not (".bad" or ".area-lost"));
        return faultless.Where(name => Regex.IsMatch(name, pattern)).Order();
    }
}
