using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Tests.Power;

public class ObservabilityTests
{
    [Fact]
    public void Observable_buses_critical_meters_and_what_to_add_agree_with_the_rank_of_the_Jacobian() =>
        Seeded.ForSeeds(150, seed =>
        {
            var random = new Random(seed);
            Grid grid = Grids.Random(seed, random.Next(4, 16), random.Next(10));
            double share = 0.15 + (0.5 * random.NextDouble());
            Measurement[] meters =
            [
                new("a", MeterType.VoltageAngle, grid.Buses[0].Number, 0, 0.1),
                .. grid.Meters(model: PowerModel.Dc)
                    .Where(meter => random.NextDouble() < (meter.Branch is null ? 1.4 : 0.6) * share),
            ];
            var formulation = new Formulation(grid, Reading.From(grid, meters), new() { Model = PowerModel.Dc });
            var found = new PlacementAdvice(formulation);
            bool[] known = Determined(grid, meters);
            Assert.Equal(known, formulation.Observability.IsKnown);
            Assert.Equal(
                Enumerable
                    .Range(0, meters.Length)
                    .Where(k => !Determined(grid, [.. meters.Where((_, other) => other != k)]).SequenceEqual(known)),
                found.Critical
            );
            Assert.Equal(
                grid.Buses.Count - Jacobian(grid, meters).Svd().S.Count(value => value > 1e-9),
                found.Wanted.Length
            );
            Assert.DoesNotContain(
                false,
                Determined(
                    grid,
                    [
                        .. meters,
                        .. found.Wanted.Select(meter => (meter with { Value = 0, Sigma = 1 }).ToMeasurement(grid, "")),
                    ]
                )
            );
        });

    [Fact]
    public void Whatever_meters_are_left_the_estimate_is_right_and_the_suggested_ones_complete_it() =>
        Seeded.ForSeeds(150, seed =>
        {
            var random = new Random(seed);
            Grid grid = Grids.Random(seed, random.Next(4, 20), random.Next(8));
            Estimate flow = PowerFlow.Solve(grid);
            Measurement[] all = grid.Meters(noise: 0),
                meters = [.. all.Where(_ => random.NextDouble() < 0.6)];
            Estimate partial = Estimator.Estimate(grid, meters);
            Assert.True(partial.Converged, partial.Failure);
            foreach (BusEstimate bus in partial.Buses.Where(bus => bus.Status == BusStatus.Ok))
            {
                int held = partial.ReferenceBuses[0];
                Assert.Equal(flow.Bus(bus.Number).Magnitude, bus.Magnitude, 1e-6);
                Assert.Equal(
                    flow.Bus(bus.Number).Angle - flow.Bus(held).Angle,
                    bus.Angle - partial.Bus(held).Angle,
                    1e-4
                );
            }

            IEnumerable<Measurement> added = new PlacementAdvice(
                new Formulation(grid, Reading.From(grid, meters), new())
            )
                .Wanted.Select(wanted => wanted.ToMeasurement(grid, ""))
                .Select(wanted =>
                    all.Single(meter =>
                        (meter.Type, meter.Bus, meter.Branch) == (wanted.Type, wanted.Bus, wanted.Branch)
                    )
                );
            Grids.AssertSameVoltages(flow, Estimator.Estimate(grid, [.. meters, .. added]), 1e-6);
        });

    [Fact]
    public void The_library_gives_statuses_islands_critical_meters_and_what_to_add()
    {
        Measurement[] meters =
        [
            new("a", MeterType.ActivePower, 1, 150, 1) { Branch = 1 },
            new("b", MeterType.ActivePower, 2, 70, 1) { Branch = 3 },
            new("c", MeterType.ActivePower, 3, -70, 1) { Branch = 3 },
        ];
        var options = new EstimatorOptions { Model = PowerModel.Dc };
        var found = Observability.Analyze(Grids.Ieee14, meters, options);
        Assert.Equal(
            (false, BusStatus.Ok, BusStatus.Unobservable),
            (found.IsObservable, found.StatusOf(3), found.StatusOf(4))
        );
        Assert.Equal([1, 2, 3], found.Islands[0]);
        Assert.Equal([meters[0]], found.CriticalMeters);
        Assert.Equal((2, 11), (found.Unknowns, found.SuggestedMeters.Count));

        IEnumerable<Measurement> added = found.SuggestedMeters.Select(meter => meter with { Value = 0, Sigma = 1 });
        Assert.True(Observability.Analyze(Grids.Ieee14, [.. meters, .. added], options).IsObservable);
    }

    [Fact]
    public async Task Analyze_applies_statuses_and_taps_first()
    {
        using var scratch = new Scratch();
        string rows = File.ReadAllText(Paths.Case("ieee14.csv")) + "s,status,7,8,,open,\nt,tap,4,7,,0.98,\n";
        string meters = scratch.Write("m.csv", rows);
        CliResult result = await Actorse.Run(
            "analyze",
            Paths.Case("ieee14.m"),
            "--measurements",
            meters,
            "--format",
            "json"
        );
        Assert.Equal("[8]", result.Json["isolated_buses"].ToJsonString());
        Assert.Equal(25, (int)result.Json["unknowns"]);
    }

    [Fact]
    public async Task Analyze_names_the_islands_the_critical_meters_and_what_to_add()
    {
        using var scratch = new Scratch();
        string meters = scratch.Write(
            "m.csv",
            "id,type,bus,to_bus,value,sigma\na,p,1,2,150,1\nb,p,2,3,70,1\nc,p,3,2,-70,1\nd,p,7,8,0,1\n"
        );
        CliResult result = await Actorse.Run(
            "analyze",
            Paths.Case("ieee14.m"),
            "--measurements",
            meters,
            "--model",
            "dc",
            "--format",
            "json",
            "--out",
            scratch["out"]
        );
        Assert.Equal(4, result.Status);
        Assert.Equal(
            ("[1,2,3]", "[7,8]", "[\"a\"]"),
            (
                result.Json["islands"][0].ToJsonString(),
                result.Json["islands"][1].ToJsonString(),
                result.Json["critical_meters"].ToJsonString()
            )
        );
        Assert.Equal(10, Table.Read(scratch["out/suggested.csv"]).Count);

        CliResult full = await Actorse.Run(
            "analyze",
            Paths.Case("ieee14.m"),
            "--measurements",
            Paths.Case("ieee14.csv"),
            "--format",
            "json"
        );
        Assert.Equal(
            (0, 0, 20 - 14 + 1),
            (full.Status, (int)full.Json["graphs"]["tree"]["loops"], (int)full.Json["graphs"]["link"]["loops"])
        );
    }

    private static Matrix<double> Jacobian(Grid grid, Measurement[] meters) =>
        Matrix<double>.Build.Dense(meters.Length + grid.Buses.Count, grid.Buses.Count, (row, bus) =>
        {
            double Read(double angle) =>
                new GridState(grid, PowerModel.Dc, [.. grid.Buses.Select((_, other) => other == bus ? angle : 0)]).Read(
                    Reading.From(grid, meters[row])
                );
            return row < meters.Length ? Read(1) - Read(0) : 0;
        });

    private static bool[] Determined(Grid grid, Measurement[] meters)
    {
        var svd = Jacobian(grid, meters).Svd();
        return
        [
            .. grid.Buses.Select(
                (_, bus) =>
                    Enumerable.Range(0, svd.S.Count).All(k => svd.S[k] > 1e-9 || Math.Abs(svd.VT[k, bus]) < 1e-8)
            ),
        ];
    }
}
