using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Synthesis;

namespace ActorSE.Tests.Support;

internal static class Grids
{
    public static Grid Ieee14 { get; } = Matpower.Read(Paths.Case("ieee14.m"));

    public static Grid Awkward { get; } = Matpower.Read(Paths.Case("awkward.m"));

    public static Grid ThreeArea { get; } = Matpower.Read(Paths.Case("three-area.m"));

    public static Measurement[] Meters(
        this Grid grid,
        MeterPlan plan = MeterPlan.Full,
        int seed = 1,
        double noise = 1,
        PowerModel model = PowerModel.Ac
    ) => new MeterSimulator(grid, model, seed).Simulate(plan, noise);

    /// <summary>
    /// A lightly loaded grid with shuffled numbers, taps, shifts, shunts and parallel branches. With no extra branches
    /// it is radial.
    /// </summary>
    public static Grid Random(int seed, int size, int extraBranches)
    {
        var random = new Random(seed);
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());
        int[] numbers = [.. Enumerable.Range(1, 10 * size).OrderBy(_ => random.Next()).Take(size)];
        int slack = random.Next(size);
        Branch Join(int from, int to) =>
            new(numbers[from], numbers[to], Between(0, 0.02), Between(0.03, 0.1))
            {
                Charging = Between(0, 0.01),
                Tap = random.Next(4) == 0 ? Between(0.98, 1.02) : 1,
                Shift = random.Next(6) == 0 ? Between(-3, 3) : 0,
            };

        List<Branch> branches =
        [
            .. Enumerable
                .Range(1, size - 1)
                .Select(bus => random.Next(2) == 0 ? Join(bus, random.Next(bus)) : Join(random.Next(bus), bus)),
        ];
        branches.Add(Join(1, 0));
        branches.AddRange(
            Enumerable
                .Range(0, extraBranches)
                .Select(_ => random.Next(size))
                .Select(bus => Join(bus, (bus + 1 + random.Next(size - 1)) % size))
        );
        IEnumerable<Bus> buses = numbers.Select(
            (number, index) =>
                new Bus(number, index == slack ? BusType.Reference : BusType.Load)
                {
                    ActiveLoad = Between(10, 80) / size,
                    ReactiveLoad = Between(0, 25) / size,
                    ShuntSusceptance = random.Next(5) == 0 ? Between(-1, 1) : 0,
                    ShuntConductance = random.Next(8) == 0 ? Between(0, 1) : 0,
                    Angle = index == slack ? Between(-30, 30) : 0,
                }
        );
        return new Grid(100, buses, branches, [new Generator(numbers[slack], 0) { VoltageSetpoint = 1.03 }]);
    }

    public static Task<Estimate> EstimateAsync(
        this SessionOptions session,
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions options,
        CancellationToken cancellation
    ) => EstimationSession<Estimate>.OnceAsync(new GridModel(grid, options), meters, session, cancellation);

    public static IReadOnlyList<Measurement> ReadMeters(this Grid grid, TextFile file) =>
        [.. new MeasurementSeries(file, new GridMeterFormat(grid)).ReadOnlySnapshot().Cast<Measurement>()];

    public static void AssertSameVoltages(Estimate expected, Estimate actual, double tolerance = 1e-7)
    {
        Assert.True(expected.Converged, expected.Failure);
        Assert.True(actual.Converged, actual.Failure);
        foreach ((BusEstimate wanted, BusEstimate got) in expected.Buses.Zip(actual.Buses))
        {
            Assert.Equal(wanted.Status, got.Status);
            if (wanted.Status == BusStatus.Ok)
            {
                Assert.Equal(wanted.Magnitude, got.Magnitude, tolerance);
                Assert.Equal(0, Math.IEEERemainder(wanted.Angle - got.Angle, 360), double.RadiansToDegrees(tolerance));
            }
        }
    }
}
