using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace ActorSE.Tests.Power;

public class LeastAbsoluteValueTests
{
    private static readonly EstimatorOptions Lav = new() { LeastAbsoluteValue = true };

    // A state is optimal if multipliers in [-1, 1], each the sign of its residual unless that is zero, balance.
    [Theory]
    [InlineData(MeterPlan.Full)]
    [InlineData(MeterPlan.Sparse)]
    [InlineData(MeterPlan.Pmu)]
    public void An_AC_estimate_meets_the_conditions_for_an_optimum(MeterPlan plan) => Seeded.ForSeeds(5, seed =>
        {
            Estimate estimate = Estimator.Estimate(
                Grids.Ieee14,
                Spoil(Grids.Ieee14.Meters(plan, seed), every: 23),
                Lav
            );
            Assert.True(estimate.Converged, estimate.Failure);
            var dense = new DenseEstimator(estimate);
            int[] fitted =
            [
                .. Enumerable.Range(0, dense.Meters.Length).Where(k => Math.Abs(dense.Residuals[k]) < 1e-2),
            ];

            // At most as many are fitted exactly as there are unknowns. Any others are merely small.
            fitted = [.. fitted.OrderBy(k => Math.Abs(dense.Residuals[k])).Take(dense.Jacobian.ColumnCount)];
            Vector signs = dense.Residuals.MapIndexed((k, residual) => fitted.Contains(k) ? 0.0 : Math.Sign(residual));
            Vector pull = dense.Jacobian.TransposeThisAndMultiply(signs);
            Matrix<double> basis = Matrix<double>.Build.DenseOfColumnVectors(fitted.Select(dense.Jacobian.Row));
            Vector multipliers = basis.PseudoInverse() * -pull;
            Assert.InRange(multipliers.AbsoluteMaximum(), 0, 1.001);
            Assert.InRange(((basis * multipliers) + pull).L2Norm() / pull.L2Norm(), 0, 1e-4);
        });

    // A linear programme has an optimum at a vertex: here, where two of the meters are fitted exactly.
    [Fact]
    public void A_DC_estimate_is_as_good_as_the_best_vertex() => Seeded.ForSeeds(20, seed =>
        {
            Grid grid = new(
                100,
                [new Bus(1, BusType.Reference), new Bus(2, BusType.Load), new Bus(3, BusType.Load)],
                [new Branch(1, 2, 0, 0.1), new Branch(2, 3, 0, 0.2), new Branch(1, 3, 0, 0.25)],
                [new Generator(1, 0)]
            );

            // MW for each radian at buses 2 and 3.
            (int Bus, int? Branch, double[] Slopes)[] places =
            [
                (1, 1, [-1000, 0]),
                (2, 2, [500, -500]),
                (1, 3, [0, -400]),
                (1, null, [-1000, -400]),
                (2, null, [1500, -500]),
                (3, null, [-500, 900]),
            ];
            var random = new Random(seed);
            Measurement[] meters =
            [
                .. places.Select(
                    (place, k) =>
                        new Measurement(
                            $"m{k}",
                            MeterType.ActivePower,
                            place.Bus,
                            random.Next(-50, 50),
                            random.Next(1, 5)
                        )
                        {
                            Branch = place.Branch,
                        }
                ),
            ];
            var rows = Matrix<double>.Build.Dense(6, 2, (k, bus) => places[k].Slopes[bus] / meters[k].Sigma);
            Vector readings = Vector.Build.Dense(6, k => meters[k].Value / meters[k].Sigma);
            double best = double.PositiveInfinity;
            for (int first = 0; first < meters.Length; first++)
            {
                for (int second = 0; second < first; second++)
                {
                    Vector vertex = Matrix<double>
                        .Build.DenseOfRowVectors(rows.Row(first), rows.Row(second))
                        .Solve(Vector.Build.Dense([readings[first], readings[second]]));
                    best = double.MinNumber(best, (readings - (rows * vertex)).L1Norm());
                }
            }

            Estimate estimate = Estimator.Estimate(grid, meters, Lav with { Model = PowerModel.Dc });
            Vector angles = Vector.Build.Dense(2, bus => double.DegreesToRadians(estimate.Bus(bus + 2).Angle));
            Assert.Equal(best, (readings - (rows * angles)).L1Norm(), 1e-4);
        });

    [DataTheory]
    [InlineData("case118.m", false)]
    [InlineData("case118.m", true)]
    [InlineData("case1354pegase.m", false)]
    public void Gross_errors_move_it_far_less_than_least_squares(string file, bool zeroInjections)
    {
        Grid grid = Matpower.Read(Paths.Data("matpower", file));
        Estimate truth = PowerFlow.Solve(grid);
        Measurement[] meters = Spoil(grid.Meters(), every: 97);
        double Error(EstimatorOptions options)
        {
            Estimate estimate = Estimator.Estimate(grid, meters, options with { ZeroInjections = zeroInjections });
            Assert.True(estimate.Converged, estimate.Failure);
            return estimate
                .Branches.Zip(truth.Branches, (got, wanted) => got.FromEnd.Active - wanted.FromEnd.Active)
                .Sum(error => error * error);
        }

        Assert.InRange(Error(Lav), 0, Error(new()) / 2);
    }

    [Fact]
    public async Task Three_areas_find_the_same_state_and_say_what_its_figures_mean()
    {
        Grid grid = Grids.ThreeArea;
        Measurement[] meters = Spoil(grid.Meters(), every: 41);
        EstimatorOptions inAreas = Lav with { Areas = Areas.Split(grid, 3) };
        (Estimate simulated, _) = await new PowerExperiment(grid, meters, inAreas, new Faults()).Simulate();
        Estimate whole = Estimator.Estimate(grid, meters, Lav);
        Grids.AssertSameVoltages(whole, simulated, 1e-6);
        Grids.AssertSameVoltages(
            whole,
            Estimator.Estimate(grid, meters, inAreas with { Schedule = Schedule.Async }),
            1e-6
        );
        Assert.Contains(simulated.Warnings, warning => warning.Contains("least sum of absolute residuals"));
    }

    [Fact]
    public void Members_of_a_cluster_must_agree_on_it() =>
        Assert.NotEqual(Fingerprint.Of(new GridModel(Grids.Ieee14)), Fingerprint.Of(new GridModel(Grids.Ieee14, Lav)));

    [Theory]
    [InlineData("ieee14.m", "link graph", "--graph", "link")]
    [InlineData("ieee14.m", "area graph", "--graph", "area")]
    [InlineData("ieee14.m", "scalar graph", "--graph", "scalar")]
    [InlineData("ieee14.m", "method wls", "--method", "wls")]
    [InlineData("ieee14.m", "method ac-bp", "--method", "ac-bp")]
    [InlineData("ieee14.m", "alternatives", "--bad-data")]
    [InlineData("water.inp", "pipe network")]
    public async Task What_cannot_be_exact_is_refused_by_name(string network, string reason, params string[] flags)
    {
        using var scratch = new Scratch();
        string meters = Paths.Case(network == "water.inp" ? "water-leak.csv" : "ieee14.csv");
        CliResult result = await Actorse.Run([
            "estimate",
            Paths.Case(network),
            .. new[] { "--measurements", meters, "--out", scratch.Folder, "--loss", "lav" },
            .. flags,
        ]);
        Assert.NotEqual(0, result.Status);
        Assert.Contains(reason, result.Error);
        Assert.Contains("loss lav", result.Error);
    }

    private static Measurement[] Spoil(Measurement[] meters, int every) =>
        [
            .. meters.Select(
                (meter, k) => k % every == 7 ? meter with { Value = meter.Value + (50 * meter.Sigma) } : meter
            ),
        ];
}
