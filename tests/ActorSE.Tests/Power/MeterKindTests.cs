using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Centres;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Power;

/// <summary>These go through every kind that there is, so a new one is tested as soon as it is listed.</summary>
public class MeterKindTests
{
    public static TheoryData<MeterType> Fitted { get; } =
    [.. Enum.GetValues<MeterType>().Where(type => !type.IsSetting())];

    [Fact]
    public void Every_type_has_its_kind_and_any_other_value_is_refused()
    {
        Assert.Equal(Enum.GetValues<MeterType>(), MeterKinds.All.Select(kind => kind.Type));
        Assert.Distinct(MeterKinds.All.Select(kind => kind.Code));
        var error = Assert.Throws<InputException>(() =>
            Estimator.Estimate(Grids.Ieee14, [new("x", (MeterType)99, 1, 1, 1)])
        );
        Assert.Contains("meter x: 99 is not a type of meter", error.Message);
    }

    [Theory]
    [MemberData(nameof(Fitted))]
    public void A_row_is_the_derivative_of_what_the_meter_reads_with_and_without_switches(MeterType type) =>
        Seeded.ForSeeds(40, seed =>
        {
            var random = new Random(seed);
            Grid grid = Grids.Random(seed, 4, 3);
            grid = seed % 2 == 0 ? grid : new SplitGrid(grid, seed, withRings: true).Grid;
            Reading reading = Place(grid, type, random);
            var layout = new StateLayout(grid, PowerModel.Ac);
            double[] state = new double[layout.VariableCount];
            for (int variable = 0; variable < state.Length; variable++)
            {
                double flat = layout.Identify(variable).Quantity == StateQuantity.Magnitude ? 1 : 0;
                state[variable] = flat + (0.2 * (random.NextDouble() - 0.5));
            }

            var shape = new BusShape(grid, reading.Bus, grid.Topology.EndsAt[reading.Bus], new[] { new RowSource(0) });
            var term = BusTerm.Create(new Metering(grid, PowerModel.Ac, [reading]), shape);
            int[] variables =
            [
                .. term.Sites.SelectMany(site => new[] { layout.AngleOf(site), layout.MagnitudeOf(site) }),
            ];
            RowBuffer rows = RowBuffer.Borrow();
            term.Linearise(Stage.Exact, Array.ConvertAll(variables, variable => state[variable]), rows);

            double Misfit(int moved, double step) =>
                new GridState(
                    grid,
                    PowerModel.Ac,
                    [.. state.Select((value, k) => k == moved ? value + step : value)]
                ).Misfit(reading);
            Assert.Equal(Misfit(0, 0), rows.Residual(0), 1e-10);
            foreach ((int column, int variable) in variables.Index())
            {
                int place = rows.Columns(0).IndexOf(column);
                double slope = place < 0 ? 0 : rows.Values(0)[place];
                Assert.Equal(
                    (Misfit(variable, -1e-7) - Misfit(variable, 1e-7)) / 2e-7,
                    slope,
                    1e-5 * (1 + Math.Abs(slope))
                );
            }
        });

    [Theory]
    [MemberData(nameof(Fitted))]
    public void A_meter_is_fitted_and_its_place_survives_the_code_that_areas_exchange(MeterType type)
    {
        Grid grid = Grids.Ieee14;
        Estimate flow = PowerFlow.Solve(grid);
        Reading reading = Place(grid, type, new Random(1));
        reading = reading with { Value = new GridState(grid, PowerModel.Ac, flow.State).Read(reading) };
        Estimate estimate = Estimator.Estimate(grid, [reading.ToMeasurement(grid, "x"), .. grid.Meters(noise: 0)]);
        Grids.AssertSameVoltages(flow, estimate, 1e-6);
        Assert.Equal(MeterStatus.Used, estimate.Measurements[0].Status);

        Reading told = Assert.Single(PlacementCode.Decode(grid, PlacementCode.Encode([reading])));
        Assert.Equal(reading with { Value = 0 }, told with { Value = 0 });
    }

    private static Reading Place(Grid grid, MeterType type, Random random)
    {
        int bus = random.Next(grid.Buses.Count);
        int[] ends = grid.Topology.EndsAt[bus];
        int[] places = type.Kind().Place switch
        {
            MeterPlace.Bus => [-1],
            MeterPlace.Branch => ends,
            _ => [-1, .. ends],
        };
        return new Reading(type, bus, places[random.Next(places.Length)], random.NextDouble(), 1);
    }
}
