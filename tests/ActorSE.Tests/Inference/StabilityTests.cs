using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Tests.Inference;

public class StabilityTests
{
    private static readonly EstimatorOptions Dc = new() { Model = PowerModel.Dc, Graph = GraphKind.Scalar };

    [Theory]
    [InlineData(PowerModel.Dc, 1)]
    [InlineData(PowerModel.Dc, 2)]
    [InlineData(PowerModel.Dc, 3)]
    [InlineData(PowerModel.Ac, 4)]
    public void The_radius_is_the_largest_eigenvalue_of_the_papers_matrix(PowerModel model, int seed)
    {
        Problem problem = Pose(
            Grids.Ieee14,
            Grids.Ieee14.Meters(MeterPlan.Random, seed, model: model),
            new() { Model = model }
        );
        double[] state = Optimum.Find(problem, default);
        var stability = new Stability(problem, state, default);
        Matrix<double> omega = Omega(problem, state),
            identity = Matrix<double>.Build.DenseIdentity(omega.RowCount);
        static double Largest(Matrix<double> matrix) => matrix.Evd().EigenValues.Max(value => value.Magnitude);
        Assert.Equal(Largest(omega), stability.RadiusWith(Damping.None, 1).Value, 1e-7);

        // Equation 41b, with the same draw of damped messages.
        double[] kept = [.. Enumerable.Repeat(1.0, omega.RowCount)];
        ScalarIteration.Damp(kept, new double[kept.Length], new Damping(0.6, 0.5), Hashed.Bits(1, 0));
        Matrix<double> damped = Matrix<double>.Build.DenseOfDiagonalArray(kept);
        Assert.InRange(kept.Average(), 0.2, 0.4);
        Assert.Equal(
            Largest(((identity - damped) * omega) - damped),
            stability.RadiusWith(new Damping(0.6, 0.5), 1).Value,
            1e-7
        );
    }

    [Fact]
    public void The_radius_says_which_real_runs_converge()
    {
        HashSet<(bool Damped, bool Converges)> seen = [];
        foreach (
            var (seed, damping) in Enumerable
                .Range(1, 24)
                .SelectMany(seed => new[] { (seed, Damping.None), (seed, new Damping(0.2, 0.2)) })
        )
        {
            Measurement[] meters = Grids.Ieee14.Meters(MeterPlan.Random, seed, model: PowerModel.Dc);
            Problem problem = Pose(Grids.Ieee14, meters, Dc);
            double rate = new Stability(problem, problem.Start, default).RateWith(damping, seed).Value;
            if (rate is < 0.9999 or > 1.005)
            {
                Estimate estimate = Estimator.Estimate(Grids.Ieee14, meters, Dc with { Damping = damping });
                Assert.True(
                    estimate.Converged == rate < 1,
                    $"Seed {seed}, damping {damping}: rate {rate}, but {estimate.Failure ?? "converged"}"
                );
                seen.Add((damping.IsActive, estimate.Converged));
            }
        }

        Assert.Equal(4, seen.Count);
    }

    [Fact]
    public void The_error_of_the_nodes_falls_at_the_predicted_rate()
    {
        Problem problem = Pose(Grids.Ieee14, Grids.Ieee14.Meters(model: PowerModel.Dc), Dc);
        double rate = new Stability(problem, problem.Start, default).RateWith(Dc.EffectiveDamping, 1).Value;
        var nodes = new Stepper(problem, Dc);
        int rounds = (int)(-4 / Math.Log(rate));
        double[] optimum = Optimum.Find(problem, default);
        double first = Optimum.Distance(problem, nodes.Advance(rounds), optimum),
            second = Optimum.Distance(problem, nodes.Advance(rounds), optimum);
        Assert.Equal(-4, Math.Log(second / first), 0.3);
    }

    [Fact]
    public void A_graph_without_loops_has_radius_zero_and_exact_variances()
    {
        Grid grid = new(
            100,
            Enumerable.Range(1, 9).Select(bus => new Bus(bus, bus == 1 ? BusType.Reference : BusType.Load)),
            Enumerable.Range(2, 8).Select(bus => new Branch(bus / 2, bus, 0, 0.1))
        );
        Problem problem = Pose(
            grid,
            [
                .. grid.Branches.Select(
                    (branch, k) => new Measurement($"m{k}", MeterType.ActivePower, branch.From, 5, 1) { Branch = k + 1 }
                ),
            ],
            Dc
        );
        var stability = new Stability(problem, problem.Start, default);
        Assert.Equal(0, stability.RadiusWith(Damping.None, 1).Value);
        double[] exact = TreeSolver.Solve(problem, Dc, withVariances: true, default).Variances;
        Assert.Equal(grid.Buses.Count, exact.Length);
        Assert.All(exact.Index(), variance =>
            Assert.Equal(1, stability.Variances[variance.Index] / variance.Item, 1e-6)
        );
    }

    [Theory]
    [InlineData(3)]
    [InlineData(400)]
    public void The_flat_iteration_gives_what_the_nodes_give(int rounds)
    {
        Problem problem = Pose(Grids.Ieee14, Grids.Ieee14.Meters(), new() { Start = StartKind.Flat });
        var iteration = ScalarIteration.At(problem, problem.Start);
        for (int round = 0; round < rounds; round++)
        {
            iteration.Advance(Damping.None, 0);
        }

        double[] state = new Stepper(
            problem,
            new SolverOptions { Graph = GraphKind.Scalar, Damping = Damping.None }
        ).Advance(rounds);
        Assert.All(state.Index(), value =>
            Assert.Equal(value.Item, problem.Start[value.Index] + iteration.BeliefOf(value.Index).Mean, 1e-10)
        );
        Assert.Equal(rounds > 3, iteration.VariancesStand);
    }

    private static Problem Pose(Grid grid, Measurement[] meters, EstimatorOptions options) =>
        new Formulation(grid, Reading.From(grid, meters), options).Problem;

    // Equations 25 and 36 of Cosovic and Vukobratovic, entry by entry.
    private static Matrix<double> Omega(Problem problem, double[] state)
    {
        var rows = new ScalarRows(problem);
        rows.Linearise(state, withResiduals: false);
        double[] c = rows.Coefficients,
            precision = new double[c.Length];
        int[] all = [.. Enumerable.Range(0, c.Length)],
            variable = [.. all.Select(edge => Array.FindIndex(rows.EdgesOf, own => own.Contains(edge)))];
        int[][] sameRow =
        [
            .. all.Select(edge =>
                all.Where(other =>
                        other != edge
                        && rows.Starts.Count(start => start <= other) == rows.Starts.Count(start => start <= edge)
                    )
                    .ToArray()
            ),
        ];
        int[][] sameVariable = [.. all.Select(edge => rows.EdgesOf[variable[edge]].Except([edge]).ToArray())];
        double A(int edge) => rows.Locals[variable[edge]].Precision + sameVariable[edge].Sum(other => precision[other]);
        for (int round = 0; round < 400; round++)
        {
            precision =
            [
                .. all.Select(edge =>
                    c[edge] * c[edge] / (1 + sameRow[edge].Sum(other => c[other] * c[other] / A(other)))
                ),
            ];
        }

        // Scaling each mean by its deviation leaves the eigenvalues, and keeps the entries of one size.
        Matrix<double> omega = Matrix<double>.Build.Dense(c.Length, c.Length);
        foreach (
            var (edge, other, source) in all.Where(edge => c[edge] != 0)
                .SelectMany(edge =>
                    sameRow[edge].SelectMany(other => sameVariable[other].Select(source => (edge, other, source)))
                )
        )
        {
            omega[edge, source] += c[other] / c[edge] / A(other) * Math.Sqrt(precision[source] * precision[edge]);
        }

        return omega;
    }
}
