using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Workflow;

/// <summary>
/// A power flow has many roots. Whatever voltages a case stores, `solve` must give the operating one.
/// </summary>
public sealed class OperatingPointTests : IDisposable
{
    // A feeder behind a transformer that shifts by 30 degrees, of which the stored angles know nothing.
    private const string StaleCase = """
        function mpc = feeder
        mpc.baseMVA = 100;
        mpc.bus = [
            1 3 0 0 0 0 1 1.02 0 110 1 1.1 0.9
            2 1 40 10 0 0 1 1 -2 110 1 1.1 0.9
            3 1 5 1 0 0 1 1 0 20 1 1.1 0.9
        ];
        mpc.gen = [1 0 0 99 -99 1.02 100 1 99 0];
        mpc.branch = [
            1 2 0.01 0.08 0 0 0 0 0 0 1
            3 2 0.002 0.04 0 0 0 0 1 30 1
        ];
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("tree", "actors")]
    [InlineData("tree", "inline")]
    [InlineData("area", "inline")]
    [InlineData("link", "inline")]
    [InlineData("scalar", "inline")]
    public async Task Stale_angles_do_not_lead_to_a_collapsed_root(string graph, string engine)
    {
        string path = scratch.Write("feeder.m", StaleCase);
        CliResult result = await Actorse.Run("solve", path, "--graph", graph, "--engine", engine, "--format", "csv");
        Assert.True(result.Status == 0, result.Error);
        AssertOperatingPoint(result.Out);
    }

    [Fact]
    public async Task Simulated_meters_read_the_operating_point()
    {
        string path = scratch.Write("feeder.m", StaleCase);
        await Actorse.Run("measure", path, "--noise", "0", "--output", scratch["m.csv"]);
        AssertOperatingPoint(
            (await Actorse.Run("estimate", path, "--measurements", scratch["m.csv"], "--format", "csv")).Out
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void Stored_voltages_and_vector_groups_do_not_change_the_magnitudes(int extraBranches)
    {
        for (int seed = 0; seed < 60; seed++)
        {
            Grid plain = Grids.Random(seed, 12, extraBranches);
            var random = new Random(seed);

            // Turning each bus by a vector group, and each branch by the difference, changes only the angles.
            var groups = plain.Buses.ToDictionary(
                bus => bus.Number,
                bus => bus.Type == BusType.Reference || random.Next(3) > 0 ? 0 : 30 * random.Next(-5, 7)
            );
            Bus Stale(Bus bus) =>
                bus.Type == BusType.Reference
                    ? bus
                    : bus with
                    {
                        Magnitude = seed % 2 == 0 ? 1 : 0.05 + random.NextDouble(),
                        Angle = (seed % 3 * groups[bus.Number]) + random.Next(-40, 40),
                    };

            var turned = new Grid(
                plain.BaseMva,
                plain.Buses.Select(Stale),
                plain.Branches.Select(line => line with { Shift = line.Shift + groups[line.From] - groups[line.To] }),
                plain.Generators
            );
            Estimate expected = PowerFlow.Solve(plain);
            Estimate actual = PowerFlow.Solve(turned);
            Assert.True(actual.Converged, $"Seed {seed}: {actual.Failure}");
            Assert.All(expected.Buses, bus => Assert.Equal(bus.Magnitude, actual.Bus(bus.Number).Magnitude, 1e-7));
        }
    }

    // With a reactance X and a load P alone, the roots are V² = (1 ± √(1 − 4X²P²)) / 2.
    [Theory]
    [InlineData(1.0)]
    [InlineData(4.0)]
    [InlineData(4.95)]
    public void A_case_that_stores_the_lower_root_gives_the_upper(double load)
    {
        const double Reactance = 0.1;
        double spread = Math.Sqrt(1 - Math.Pow(2 * Reactance * load, 2));
        double lower = Math.Sqrt((1 - spread) / 2);
        var far = new Bus(2)
        {
            ActiveLoad = 100 * load,
            Magnitude = lower,
            Angle = -double.RadiansToDegrees(Math.Acos(lower)),
        };
        var grid = new Grid(
            100,
            [new Bus(1, BusType.Reference), far],
            [new Branch(1, 2, 0, Reactance)],
            [new Generator(1, 0)]
        );
        Assert.Equal(Math.Sqrt((1 + spread) / 2), PowerFlow.Solve(grid).Bus(2).Magnitude, 1e-7);
    }

    private static void AssertOperatingPoint(string csv)
    {
        var buses = Table.Parse(csv);
        Assert.Equal(1.006184, buses[1].Number("vm_pu"), 1e-6);
        Assert.Equal(-1.94871, buses[1].Number("va_deg"), 1e-5);
        Assert.Equal(1.005685, buses[2].Number("vm_pu"), 1e-6);
        Assert.Equal(27.93918, buses[2].Number("va_deg"), 1e-5);
    }
}
