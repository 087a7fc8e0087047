using ActorSE.Actors;
using ActorSE.Fusion;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Samples;
using ActorSE.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Tests.Fusion;

public class FactorTests
{
    private readonly Variable a = new("a", 1),
        b = new("b", 1),
        c = new("c", 1);

    public static TheoryData<string, Func<Variable, object>> Mistakes =>
        new()
        {
            { "Turn its sign", x => Fuser.Fuse([new Formula([x], [1], s => [
                                [4 - (s[0] * s[0]), 2 * s[0]],
                            ])]) },
            { "Jacobian [0, 0] is -1.0", x => Fuser.Fuse([new Formula([x], [1], s => [
                                [4 - (s[0] * s[0]), -s[0]],
                            ])]) },
            { "Jacobian [0, 0] is 0,", x => Fuser.Fuse([new Formula([x], [1], s => [
                                [4 - s[0]],
                            ])]) },
            { "residual 1 is not set", x => Fuser.Fuse([new Formula([x], [1, 1], s => [
                                [s[0], 1],
                            ])]) },
            { "derivative of residual 0 by \"a\" is not finite", x => Fuser.Fuse([new Formula([x], [1], s => [
                                [Math.Sqrt(s[0] - 1), 0.5 / Math.Sqrt(s[0] - 1)],
                            ])]) },
            {
                "not positive definite",
                x => new Formula(
                    [x],
                    new double[,]
                    {
                        { 1, 2 },
                        { 2, 1 },
                    },
                    _ => []
                )
            },
            {
                "not positive definite",
                x => new Formula(
                    [x],
                    new double[,]
                    {
                        { 0.1, 0.3 },
                        { 0.3, 0.9 },
                    },
                    _ => []
                )
            },
            {
                "Make it symmetric",
                x => new Formula(
                    [x],
                    new double[,]
                    {
                        { 1, 0.2 },
                        { 0.1, 1 },
                    },
                    _ => []
                )
            },
            {
                "covariance is 1 by 2",
                x => new Formula(
                    [x],
                    new double[,]
                    {
                        { 1, 0 },
                    },
                    _ => []
                )
            },
            { "sigma 0 is -1", x => new ReadingFactor("r", x, 1, -1) },
            { "not a finite number", x => new ReadingFactor("r", x, double.NaN, 1) },
            { "has 2 components", _ => new ReadingFactor("r", new Variable("pair", 0, 0), 1, 1) },
            { "\"a\" is listed twice", x => new Formula([x, x], [1], _ => []) },
            { "double its weight", x => Fuser.Fuse(Enumerable.Repeat(new ReadingFactor("r", x, 1, 1), 2)) },
            { "has no start", _ => new Variable("empty") },
            { "not finite", _ => new Variable("lost", double.NaN) },
            { "at least one factor", _ => Fuser.Fuse([]) },
            {
                "tree, area or link",
                x => Fuser.Fuse([new ReadingFactor("r", x, 1, 1)], new() { Graph = GraphKind.Scalar })
            },
            { "Bus 99 is not in", x => new BalanceFactor(new GridFactor(Grids.Ieee14, []), 99, [x], []) },
            {
                "grid factor is not among",
                x => Fuser.Fuse([new BalanceFactor(new GridFactor(Grids.Ieee14, []), 4, [x], [])])
            },
        };

    [Fact]
    public async Task The_sample_finds_the_capacity_that_explains_the_injection()
    {
        using var output = new StringWriter();
        await SolarCapacity.RunAsync(Paths.Case(""), output);
        double[] figures =
        [
            .. output
                .ToString()
                .Split()
                .Where(word => word is [>= '0' and <= '9', ..])
                .Select(word => double.Parse(word, System.Globalization.CultureInfo.InvariantCulture)),
        ];

        // Nothing else checks the chain, so each link holds exactly.
        double solar =
            56
            + Estimator
                .Estimate(Grids.Ieee14, ActorSE.Formats.MeasurementCsv.Read(Paths.Case("ieee14.csv"), Grids.Ieee14))
                .Bus(4)
                .ActiveInjection;
        Assert.Equal(solar, figures[0], 0.005);
        Assert.Equal(solar / (0.8 * 0.92), figures[2], 0.005);
    }

    [Theory]
    [InlineData(Method.GnBp)]
    [InlineData(Method.Wls)]
    public void Correlated_noise_gives_generalised_least_squares(Method method)
    {
        double[,] covariance =
        {
            { 4, 1.5, -1 },
            { 1.5, 2, 0.3 },
            { -1, 0.3, 3 },
        };
        Matrix<double> design = Matrix<double>.Build.DenseOfArray(
                new double[,]
                {
                    { 1, 0 },
                    { 1, 2 },
                    { -1, 3 },
                }
            ),
            precision = Matrix<double>.Build.DenseOfArray(covariance).Inverse();
        Vector<double> readings = Vector<double>.Build.Dense([3, 5, 9]);
        var pair = new Variable("pair", 500, 0);
        var factor = new Formula([pair], covariance, s =>
            [
                .. (readings - (design * Vector<double>.Build.Dense(s))).Select(
                    (residual, row) => new[] { residual, -design[row, 0], -design[row, 1] }
                ),
            ]
        );
        FusionResult result = Fuser.Fuse([factor], new() { Method = method });

        Matrix<double> posterior = (design.Transpose() * precision * design).Inverse();
        Vector<double> mean = posterior * design.Transpose() * precision * readings,
            residuals = readings - (design * mean);
        Matrix<double> spread = precision - (precision * design * posterior * design.Transpose() * precision);
        Assert.All([0, 1], k => Assert.Equal(mean[k], result.Value(pair, k), 1e-9));
        Assert.All([0, 1], k => Assert.Equal(Math.Sqrt(posterior[k, k]), result.Deviation(pair, k), 1e-9));
        Assert.All([0, 1, 2], k =>
            Assert.Equal(
                (precision * residuals)[k] / Math.Sqrt(spread[k, k]),
                result.Residuals(factor)[k].Normalized,
                1e-7
            )
        );
        Assert.Equal(residuals * (precision * residuals), result.Wrss, 1e-9);
        Assert.Equal(1, result.DegreesOfFreedom);
    }

    [Fact]
    public void An_exact_constraint_holds_and_shares_out_the_error()
    {
        FusionResult result = Fuser.Fuse([
            new ReadingFactor("a", a, 3.3, 1),
            new ReadingFactor("b", b, 4.4, 1),
            new Formula([a, b], [0], s => [
                    [(s[0] * s[0]) + (s[1] * s[1]) - 25, 2 * s[0], 2 * s[1]],
                ]),
        ]);
        Assert.Equal(3, result.Value(a), 1e-7);
        Assert.Equal(4, result.Value(b), 1e-7);
        Assert.Equal(0.8, result.Deviation(a), 1e-7);
    }

    [Theory]
    [InlineData(GraphKind.Area)]
    [InlineData(GraphKind.Link)]
    public void A_loop_of_factors_needs_no_grid(GraphKind graph)
    {
        static Formula Step(Variable from, Variable to, double rise) => new([from, to], [1], s => [
                    [rise - s[1] + s[0], 1, -1],
                ]);
        FusionResult result = Fuser.Fuse(
            [new ReadingFactor("a", a, 5, 1), Step(a, b, 1), Step(b, c, 1), Step(a, c, 5)],
            new() { Graph = graph }
        );
        Assert.Equal([5, 7, 9], new[] { a, b, c }.Select(variable => Math.Round(result.Value(variable), 6)));
    }

    [Fact]
    public void Exact_values_that_contradict_each_other_are_named()
    {
        FusionResult result = Fuser.Fuse([new ReadingFactor("first", a, 1, 0), new ReadingFactor("second", a, 2, 0)]);
        Assert.Contains("\"first\" and \"second\"", result.Failure);
        Assert.Throws<InvalidOperationException>(() => result.Value(a));
    }

    [Fact]
    public void What_is_not_determined_is_not_guessed_and_does_not_spoil_the_rest()
    {
        // Only the product of a and b is read, twice over, and c through it.
        FusionResult result = Fuser.Fuse([new Formula([a, b], [0.3], s => [
                    [6 - (s[0] * s[1]), -s[1], -s[0]],
                ]), new Formula([a, b], [0.04], s => [
                    [0.6 - (0.1 * s[0] * s[1]), -0.1 * s[1], -0.1 * s[0]],
                ]), new Formula([a, b, c], [0.07], s => [
                    [10 - (s[0] * s[1]) - s[2], -s[1], -s[0], -1],
                ])]);
        Assert.Equal([a, b], result.Undetermined);
        Assert.Equal((double.NaN, double.NaN), (result.Value(a), result.Deviation(b)));
        Assert.Equal(4, result.Value(c), 1e-9);
        Assert.Equal(0.25, result.Deviation(c), 1e-9);
        Assert.Equal(1, result.DegreesOfFreedom);
    }

    [Fact]
    public void Weights_far_apart_do_not_pass_for_a_missing_reading()
    {
        var watts = new Variable("watts", 1e9);
        FusionResult result = Fuser.Fuse([new Formula([a, watts], [1e-6, 1e6], s => [
                    [5 - s[0] - (1e-9 * s[1]), -1, -1e-9],
                    [-1 - s[0] + (1e-9 * s[1]), -1, 1e-9],
                ])]);
        Assert.Equal(2, result.Value(a), 1e-8);
        Assert.Equal(3e9, result.Value(watts), 10.0);
    }

    [Fact]
    public void A_start_from_which_full_steps_diverge_is_rescued_by_short_ones()
    {
        var angle = new Variable("angle", 2.5) { Scale = 1 };
        Assert.Equal(
            0,
            Fuser
                .Fuse([new Formula([angle], [0.1], s => [
                            [Math.Atan(s[0]), 1 / (1 + (s[0] * s[0]))],
                        ])])
                .Value(angle),
            1e-9
        );
    }

    [Fact]
    public void A_run_that_does_not_converge_names_the_variable() =>
        Assert.Contains(
            "moved \"a\"",
            Fuser
                .Fuse([new Formula([a], [1], s => [
                                [400 - (s[0] * s[0]), -2 * s[0]],
                            ])], new() { MaxOuter = 2 })
                .Failure
        );

    [Theory]
    [MemberData(nameof(Mistakes))]
    public void A_mistake_is_named(string expected, Func<Variable, object> attempt) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => attempt(a)).Message);

    [Fact]
    public void An_approximate_Jacobian_can_be_allowed() =>
        Assert.Equal(
            2,
            Fuser
                .Fuse([new Formula([a], [1], s => [
                                [4 - (s[0] * s[0]), -4],
                            ])], new() { CheckJacobians = false })
                .Value(a),
            1e-8
        );

    [Fact]
    public async Task A_factor_that_throws_inside_an_actor_is_named_with_its_cause()
    {
        var failing = new Formula([a], [1], s => s[0] > 5
                ?
                [
                    [0, 0, 0],
                ]
                :
                [
                    [9 - s[0], -1],
                ]);
        InvalidOperationException error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            ActorFuser.FuseAsync([failing])
        );
        Assert.Contains("Factor \"formula\"", error.Message);
        Assert.Contains("no cell [0, 1]", error.InnerException.Message);
    }

    [Fact]
    public void A_result_refuses_what_was_not_fused()
    {
        FusionResult result = Fuser.Fuse([new ReadingFactor("r", a, 1, 1)]);
        Assert.Throws<ArgumentException>(() => result.Value(b));
        Assert.Throws<ArgumentOutOfRangeException>(() => result.Value(a, 1));
        Assert.Throws<ArgumentException>(() => result.Residuals(new ReadingFactor("r", a, 1, 1)));
    }
}
