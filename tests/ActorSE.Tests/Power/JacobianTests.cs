using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Power;

public class JacobianTests
{
    [Theory]
    [InlineData(PowerModel.Ac, MeterType.VoltageMagnitude, false)]
    [InlineData(PowerModel.Ac, MeterType.VoltageAngle, false)]
    [InlineData(PowerModel.Ac, MeterType.ActivePower, false)]
    [InlineData(PowerModel.Ac, MeterType.ReactivePower, false)]
    [InlineData(PowerModel.Ac, MeterType.ActivePower, true)]
    [InlineData(PowerModel.Ac, MeterType.ReactivePower, true)]
    [InlineData(PowerModel.Ac, MeterType.CurrentMagnitude, true)]
    [InlineData(PowerModel.Ac, MeterType.CurrentAngle, true)]
    [InlineData(PowerModel.Dc, MeterType.VoltageAngle, false)]
    [InlineData(PowerModel.Dc, MeterType.ActivePower, false)]
    [InlineData(PowerModel.Dc, MeterType.ActivePower, true)]
    public void A_row_is_the_derivative_of_its_residual_at_every_stage(
        PowerModel model,
        MeterType type,
        bool onBranch
    ) => Seeded.ForSeeds(100, seed =>
        {
            var random = new Random(seed);
            Grid grid = Grids.Random(seed, 5, 4);
            int bus = random.Next(5);
            int[] ends = grid.Topology.EndsAt[bus];
            var reading = new Reading(
                type,
                bus,
                onBranch ? ends[random.Next(ends.Length)] : -1,
                random.NextDouble(),
                0.5
            );
            var term = BusTerm.Create(
                new Metering(grid, model, [reading, reading with { Value = 0.7 }]),
                new BusShape(
                    grid,
                    bus,
                    ends,
                    new[] { new RowSource(0, Partner: type.Kind().Phasor != PhasorPart.None ? 1 : -1) }
                )
            );
            double[] state =
            [
                .. Enumerable
                    .Range(0, model.Dimension() * term.Sites.Length)
                    .Select(k => (k % model.Dimension()) + (0.3 * (random.NextDouble() - 0.5))),
            ];
            foreach (Stage stage in Enum.GetValues<Stage>())
            {
                double[] gradient = Evaluate(term, stage, state).Gradient;
                if (!MayBeSilent(type, stage))
                {
                    Assert.Contains(gradient, entry => entry != 0);
                }

                for (int column = 0; column < state.Length; column++)
                {
                    double Residual(double step) =>
                        Evaluate(
                            term,
                            stage,
                            [.. state.Select((value, k) => k == column ? value + step : value)]
                        ).Residual;
                    Assert.Equal(
                        (Residual(-1e-6) - Residual(1e-6)) / 2e-6,
                        gradient[column],
                        1e-6 * (1 + gradient.Max(Math.Abs))
                    );
                }
            }
        });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_direct_gradient_is_that_of_the_rows(bool withPhasors) => Seeded.ForSeeds(30, seed =>
        {
            var random = new Random(seed);
            Grid grid = Grids.Random(seed, 12, 8);
            Measurement[] meters =
            [
                .. grid.Meters(withPhasors ? MeterPlan.Pmu : MeterPlan.Full, seed),
                new("va", MeterType.VoltageAngle, grid.Buses[0].Number, 3, 0.1),
            ];
            Term[] terms = new Formulation(grid, Reading.From(grid, meters), new()).Problem.Terms;
            Assert.Equal(grid.Buses.Count, terms.Length);
            foreach (Term term in terms)
            {
                double[] state =
                [
                    .. Enumerable
                        .Range(0, 2 * term.Sites.Length)
                        .Select(k => (k % 2) + (0.3 * (random.NextDouble() - 0.5))),
                ];
                double[] direct = new double[state.Length],
                    expected = new double[state.Length];
                double cost = term.AddGradient(state, direct);
                RowBuffer rows = RowBuffer.Borrow();
                term.Linearise(Stage.Exact, state, rows);
                for (int row = 0; row < rows.Count; row++)
                {
                    for (int k = 0; k < rows.Columns(row).Length; k++)
                    {
                        expected[rows.Columns(row)[k]] += rows.Residual(row) * rows.Values(row)[k];
                    }
                }

                Assert.Contains(expected, entry => entry != 0);
                Assert.Equal(rows.Cost, cost, 1e-12 * rows.Cost);
                Assert.All(expected.Zip(direct), pair =>
                    Assert.Equal(pair.First, pair.Second, 1e-12 * expected.Max(Math.Abs))
                );
            }
        });

    // The linear start needs only active powers and angles.
    private static bool MayBeSilent(MeterType type, Stage stage) =>
        stage == Stage.Start && type is not (MeterType.ActivePower or MeterType.VoltageAngle);

    private static (double Residual, double[] Gradient) Evaluate(Term term, Stage stage, double[] state)
    {
        RowBuffer rows = RowBuffer.Borrow();
        term.Linearise(stage, state, rows);
        double[] gradient = new double[state.Length];
        for (int k = 0; rows.Count > 0 && k < rows.Columns(0).Length; k++)
        {
            gradient[rows.Columns(0)[k]] = rows.Values(0)[k];
        }

        return (rows.Count > 0 ? rows.Residual(0) : 0, gradient);
    }
}
