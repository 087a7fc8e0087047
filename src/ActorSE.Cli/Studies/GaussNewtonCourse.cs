using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Inference.Control;

namespace ActorSE.Cli.Studies;

/// <summary>A Gauss-Newton step: the mean absolute change of the state, the rounds so far, and the WRSS after it.</summary>
internal readonly record struct CourseStep(double Change, long Rounds, double Cost);

/// <summary>How GN-BP fared as the paper's algorithm 2 has it: full steps from a flat start, with no messages kept between them.</summary>
/// <param name="Steps">One for each step asked for.</param>
/// <param name="Error">The largest distance from the optimum at the end.</param>
internal sealed record GaussNewtonCourse(CourseStep[] Steps, double Error)
{
    /// <summary>The paper does not say when it counts a run as converging. Here it is within this of the optimum, in p.u. and radians.</summary>
    public const double Near = 0.01;

    public bool Converges => Error <= Near;

    public static GaussNewtonCourse OnScalarGraph(
        Problem problem,
        double[]? optimum,
        SolverOptions options,
        CancellationToken cancellation
    )
    {
        var rows = new ScalarRows(problem);
        return Follow(problem, optimum, options.MaxOuter, (state, step) =>
        {
            // Equation 61, with the thresholds of section VI-D.
            double threshold = options.Inner.Exponent is null ? Math.Max(Math.Pow(1e-3, step), 1e-16) : 0;
            double limit = Math.Min(
                options.MaxInner ?? int.MaxValue,
                options.Inner.Exponent is { } exponent ? Math.Round(Math.Pow(step, exponent)) : int.MaxValue
            );
            int rounds = 0;
            rows.Linearise(state, withResiduals: true);
            var iteration = new ScalarIteration(rows);
            for (
                double change = double.MaxValue;
                rounds < limit && change > threshold && double.IsFinite(change);
                rounds++
            )
            {
                cancellation.ThrowIfCancellationRequested();
                change = iteration.Advance(options.EffectiveDamping, Hashed.Bits(options.Seed, step, rounds));
            }

            return ([.. state.Select((value, variable) => value + iteration.BeliefOf(variable).Mean)], rounds);
        });
    }

    /// <summary>One sweep of the tree is the centralised step.</summary>
    public static GaussNewtonCourse OnTree(Problem problem, double[]? optimum, int steps) =>
        Follow(problem, optimum, steps, (state, _) =>
            (new Stepper(problem with { Start = state }, new SolverOptions()).Advance(1), 1)
        );

    private static GaussNewtonCourse Follow(
        Problem problem,
        double[]? optimum,
        int count,
        Func<double[], int, (double[] Next, int Rounds)> take
    )
    {
        var steps = new CourseStep[count];
        double[] state = problem.Start;
        long total = 0;
        for (int step = 0; step < count; step++)
        {
            (double[] next, int rounds) = take(state, step + 1);
            double change = next.Zip(state, (after, before) => Math.Abs(after - before))
                .Where((_, variable) => !double.IsNaN(optimum?[variable] ?? 0))
                .Average();
            (steps[step], state) = (new CourseStep(change, total += rounds, problem.CostAt(next)), next);
        }

        return new GaussNewtonCourse(
            steps,
            double.IsFinite(steps[^1].Change) ? Optimum.Distance(problem, state, optimum) : double.PositiveInfinity
        );
    }
}
