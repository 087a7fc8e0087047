using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Inference.Control;

namespace ActorSE.Studies;

/// <summary>A Gauss-Newton step.</summary>
/// <param name="Change">The mean absolute change of the state, which the paper calls MAD.</param>
/// <param name="Rounds">The rounds of this step and all before it.</param>
/// <param name="Cost">The WRSS after it.</param>
internal readonly record struct StepRecord(double Change, long Rounds, double Cost);

/// <summary>
/// A run of GN-BP as the paper's algorithm 2 has it: full steps from a flat start, with no messages kept between them.
/// </summary>
/// <param name="Steps">One for each step asked for.</param>
/// <param name="Error">The largest distance from the optimum at the end.</param>
internal sealed record GaussNewtonRun(StepRecord[] Steps, double Error)
{
    /// <summary>A run converges if it ends this near the optimum, in p.u. and radians. The paper has no rule.</summary>
    public const double ConvergedDistance = 0.01;

    /// <summary>Takes the step of that number, counted from 1.</summary>
    private delegate (double[] Next, int Rounds) TakeStep(double[] state, int step);

    public bool Converges => Error <= ConvergedDistance;

    public static GaussNewtonRun OnScalarGraph(
        Problem problem,
        double[]? optimum,
        SolverOptions options,
        CancellationToken cancellation
    )
    {
        var rows = new ScalarRows(problem);
        (double[] Next, int Rounds) Step(double[] state, int step)
        {
            rows.Linearise(state, withResiduals: true);
            var iteration = new ScalarIteration(rows);
            int rounds = RunRounds(iteration, step, options, cancellation);
            double[] next = [.. state.Select((value, variable) => value + iteration.BeliefOf(variable).Mean)];
            return (next, rounds);
        }

        return Run(problem, optimum, options.MaxOuter, Step);
    }

    /// <summary>One sweep of the tree is the centralised step.</summary>
    public static GaussNewtonRun OnTree(Problem problem, double[]? optimum, int steps)
    {
        (double[] Next, int Rounds) Sweep(double[] state, int _)
        {
            var stepper = new Stepper(problem with { Start = state }, new SolverOptions());
            return (stepper.Advance(1), 1);
        }

        return Run(problem, optimum, steps, Sweep);
    }

    /// <summary>Runs the inner loop of one step, and returns how many rounds it took.</summary>
    private static int RunRounds(
        ScalarIteration iteration,
        int step,
        SolverOptions options,
        CancellationToken cancellation
    )
    {
        double threshold = 0;
        double limit = options.MaxInner ?? int.MaxValue;
        if (options.Inner.Exponent is { } exponent)
        {
            limit = Math.Min(limit, Math.Round(Math.Pow(step, exponent)));
        }
        else
        {
            // Equation 61, with the thresholds of section VI-D.
            threshold = Math.Max(Math.Pow(1e-3, step), 1e-16);
        }

        int rounds = 0;
        double change = double.MaxValue;
        while (rounds < limit && change > threshold && double.IsFinite(change))
        {
            cancellation.ThrowIfCancellationRequested();
            change = iteration.Advance(options.EffectiveDamping, Hashed.Bits(options.Seed, step, rounds));
            rounds++;
        }

        return rounds;
    }

    private static GaussNewtonRun Run(Problem problem, double[]? optimum, int count, TakeStep takeStep)
    {
        var steps = new StepRecord[count];
        double[] state = problem.Start;
        long totalRounds = 0;
        for (int step = 0; step < count; step++)
        {
            (double[] next, int rounds) = takeStep(state, step + 1);
            totalRounds += rounds;
            steps[step] = new StepRecord(MeanChange(state, next, optimum), totalRounds, problem.CostAt(next));
            state = next;
        }

        bool isFinite = double.IsFinite(steps[^1].Change);
        return new GaussNewtonRun(
            steps,
            isFinite ? Optimum.Distance(problem, state, optimum) : double.PositiveInfinity
        );
    }

    // A variable that the optimum has no value for does not count.
    private static double MeanChange(double[] before, double[] after, double[]? optimum) =>
        Enumerable
            .Range(0, before.Length)
            .Where(variable => optimum is null || !double.IsNaN(optimum[variable]))
            .Average(variable => Math.Abs(after[variable] - before[variable]));
}
