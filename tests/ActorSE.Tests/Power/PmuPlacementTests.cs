using System.Numerics;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Power;

public class PmuPlacementTests
{
    [DataTheory]
    [InlineData("case14", 4)]
    [InlineData("case_ieee30", 10)]
    [InlineData("case118", 32)]
    [InlineData("case300", 87)]
    [InlineData("case1354pegase", 397)]
    [InlineData("case9241pegase", 2580)]
    public void Public_grids_get_their_known_least_number(string name, int least)
    {
        Grid grid = Matpower.Read(Paths.Data("matpower", $"{name}.m"));
        var placement = PmuPlacement.Find(grid);
        Assert.Equal((least, true), (placement.Buses.Count, placement.IsProvenLeast));
        Assert.True(Observability.Analyze(grid, [.. placement.Meters.Select(Planned)]).IsObservable);
    }

    [DataTheory]
    [InlineData("case14", false)]
    [InlineData("case118", false)]
    [InlineData("case118", true)]
    [InlineData("case300", false)]
    public void The_PMUs_alone_recover_the_power_flow(string name, bool zeroInjections) =>
        AssertRecovers(
            Matpower.Read(Paths.Data("matpower", $"{name}.m")),
            [],
            new EstimatorOptions { ZeroInjections = zeroInjections }
        );

    [Fact]
    public void The_PMUs_and_the_meters_there_were_recover_the_power_flow() => Seeded.ForSeeds(40, seed =>
        {
            var random = new Random(seed);
            Grid merged = Grids.Random(seed, random.Next(4, 20), random.Next(8));
            Grid grid = seed % 2 == 0 ? merged : new SplitGrid(merged, seed, withRings: false).Grid;
            Measurement[] meters = [.. grid.Meters(noise: 0).Where(_ => random.NextDouble() < 0.25)];
            AssertRecovers(grid, meters, new EstimatorOptions());
        });

    [Fact]
    public void No_smaller_set_of_buses_makes_a_small_awkward_grid_observable() => Seeded.ForSeeds(90, seed =>
        {
            var random = new Random(seed);
            bool hasSwitches = seed % 3 == 0;
            Grid whole = Grids.Random(seed, random.Next(3, hasSwitches ? 7 : 13), random.Next(5));
            whole = hasSwitches ? new SplitGrid(whole, seed, withRings: true).Grid : whole;
            double share = random.Next(4) * 0.15;
            Measurement[] meters = [.. whole.Meters(MeterPlan.Pmu, seed).Where(_ => random.NextDouble() < share)];

            // Open branches make islands and isolated buses, and buses without load make zero injections.
            var grid = new Grid(
                whole.BaseMva,
                whole.Buses.Select(bus => random.Next(3) == 0 ? bus with { ActiveLoad = 0, ReactiveLoad = 0 } : bus),
                whole.Branches.Select(branch => branch with { InService = random.Next(7) > 0 }),
                whole.Generators
            );
            var options = new EstimatorOptions
            {
                ZeroInjections = random.Next(2) == 0,
                Model = random.Next(4) == 0 ? PowerModel.Dc : PowerModel.Ac,
            };
            bool Suffices(IEnumerable<Measurement> added) =>
                Observability.Analyze(grid, [.. meters, .. added], options).IsObservable;

            var placement = PmuPlacement.Find(grid, meters, options);
            Assert.True(placement.IsProvenLeast);
            Assert.True(Suffices(placement.Meters.Select(Planned)));
            foreach (int[] fewer in Subsets(grid.Buses.Count, placement.Buses.Count - 1))
            {
                Assert.False(Suffices(fewer.SelectMany(bus => PmuAt(grid, grid.Buses[bus].Number))));
            }
        });

    [Fact]
    public void The_cover_search_agrees_with_brute_force_where_it_must_branch() => Seeded.ForSeeds(60, seed =>
        {
            const int Columns = 14;
            var random = new Random(seed);
            int[] Row() =>
                [.. Enumerable.Range(0, Columns).OrderBy(_ => random.Next()).Take(random.Next(2, 5)).Order()];
            int[][] rows = [.. Enumerable.Range(0, 45).Select(_ => Row())];
            bool Covers(int[] columns) => Array.TrueForAll(rows, row => row.AsSpan().ContainsAny(columns));

            Cover exact = new CoverSearch(default).Solve(rows, allowance: int.MaxValue);
            Assert.True(Covers(exact.Columns));
            Assert.Equal(exact.Columns.Length, exact.LowerBound);
            Assert.DoesNotContain(Subsets(Columns, exact.Columns.Length - 1), Covers);

            Cover hasty = new CoverSearch(default).Solve(rows, allowance: 0);
            Assert.True(Covers(hasty.Columns));
            Assert.InRange(exact.LowerBound, hasty.LowerBound, hasty.Columns.Length);
        });

    [Fact]
    public void A_search_that_runs_out_of_work_says_so_and_still_suffices()
    {
        // A square lattice of this side is known to need 35, and no rule reduces it.
        const int Side = 12;
        IEnumerable<int> numbers = Enumerable.Range(1, Side * Side);
        var lattice = new Grid(
            100,
            numbers.Select(bus => new Bus(bus, bus == 1 ? BusType.Reference : BusType.Load)),
            [
                .. numbers.Where(bus => bus % Side != 0).Select(bus => new Branch(bus, bus + 1, 0, 0.1)),
                .. numbers.Skip(Side).Select(bus => new Branch(bus - Side, bus, 0, 0.1)),
            ],
            []
        );
        PmuPlacement Search() => PmuPlacement.Search(lattice, [], new(), workLimit: 5_000_000, default);

        PmuPlacement placement = Search();
        Assert.False(placement.IsProvenLeast);
        Assert.InRange(35, placement.LowerBound, placement.Buses.Count);
        Assert.Equal(placement.Buses, Search().Buses);
        Assert.True(Observability.Analyze(lattice, [.. placement.Meters.Select(Planned)]).IsObservable);
    }

    [DataFact]
    public void Blind_spots_that_span_a_large_grid_are_closed_too()
    {
        Grid grid = Matpower.Read(Paths.Data("matpower", "case2869pegase.m"));
        MeterType[] powers = [MeterType.ActivePower, MeterType.ReactivePower];
        IEnumerable<Bus> metered = grid.Buses.Where((_, index) => index % 40 != 0);
        Measurement[] meters =
        [
            .. metered.SelectMany(bus => powers.Select(type => new Measurement("", type, bus.Number, 0, 1))),
        ];

        var placement = PmuPlacement.Search(grid, meters, new(), workLimit: 0, default);
        Assert.InRange(placement.Buses.Count, placement.LowerBound, grid.Buses.Count / 40);
        Assert.True(Observability.Analyze(grid, [.. meters, .. placement.Meters.Select(Planned)]).IsObservable);
    }

    [Fact]
    public async Task Analyze_places_PMUs_with_or_without_meters()
    {
        using var scratch = new Scratch();
        string[] command = ["analyze", Paths.Case("ieee14.m"), "--place-pmus", "--format", "json"];
        CliResult alone = await Actorse.Run([.. command, "--out", scratch["out"]]);
        Assert.Equal((0, 4), (alone.Status, alone.Json["pmu_buses"].AsArray().Count));
        Assert.True((bool)alone.Json["pmu_proven_least"]);
        Assert.Equal(
            4,
            MeasurementCsv.Read(scratch["out/pmus.csv"], Grids.Ieee14).DistinctBy(meter => meter.Bus).Count()
        );

        CliResult withZeros = await Actorse.Run([.. command, "--zero-injections"]);
        Assert.Equal("[2,6,9]", withZeros.Json["pmu_buses"].ToJsonString());

        CliResult metered = await Actorse.Run([.. command, "--measurements", Paths.Case("ieee14.csv")]);
        Assert.Equal(("[]", true), (metered.Json["pmu_buses"].ToJsonString(), (bool)metered.Json["observable"]));

        CliResult neither = await Actorse.Run("analyze", Paths.Case("ieee14.m"));
        Assert.Equal(2, neither.Status);
        Assert.Contains("--measurements", neither.Error);
    }

    private static Measurement Planned(Measurement meter) => meter with { Value = 1, Sigma = 0.01 };

    private static void AssertRecovers(Grid grid, Measurement[] existing, EstimatorOptions options)
    {
        GridState truth = MeterSimulator.Truth(grid, PowerModel.Ac);
        Measurement Read(Measurement meter)
        {
            Reading planned = Reading.From(grid, Planned(meter));
            return (planned with { Value = truth.Read(planned) }).ToMeasurement(grid, meter.Id);
        }

        IEnumerable<Measurement> added = PmuPlacement.Find(grid, existing, options).Meters.Select(Read);
        Grids.AssertSameVoltages(
            PowerFlow.Solve(grid),
            Estimator.Estimate(grid, [.. existing, .. added], options),
            1e-6
        );
    }

    // With the active powers, it serves in the DC model too.
    private static IEnumerable<Measurement> PmuAt(Grid grid, int bus)
    {
        yield return new Measurement("", MeterType.VoltageMagnitude, bus, 1, 1);
        yield return new Measurement("", MeterType.VoltageAngle, bus, 1, 1);
        foreach ((int index, Branch branch) in grid.Branches.Index())
        {
            if (branch.From == bus || branch.To == bus)
            {
                yield return new Measurement("", MeterType.CurrentMagnitude, bus, 1, 1) { Branch = index + 1 };
                yield return new Measurement("", MeterType.CurrentAngle, bus, 1, 1) { Branch = index + 1 };
                yield return new Measurement("", MeterType.ActivePower, bus, 1, 1) { Branch = index + 1 };
            }
        }
    }

    private static IEnumerable<int[]> Subsets(int count, int size) =>
        Enumerable
            .Range(0, 1 << count)
            .Where(bits => BitOperations.PopCount((uint)bits) == size)
            .Select(bits => Enumerable.Range(0, count).Where(member => (bits & (1 << member)) != 0).ToArray());
}
