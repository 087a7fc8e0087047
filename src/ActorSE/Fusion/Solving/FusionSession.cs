using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power;

namespace ActorSE.Fusion.Solving;

/// <summary>Fuses one set of factors after another, each from its own start, and keeps the graph and its nodes while the shape stays.</summary>
internal sealed class FusionSession : IAsyncDisposable
{
    private readonly FusionOptions options;
    private readonly Solver solver;
    private Problem? last;

    public FusionSession(IEngine engine, FusionOptions options)
    {
        options.Validate();
        (this.options, solver) = (options, new Solver(engine));
    }

    public static async Task<FusionResult> FuseOnceAsync(
        IEngine engine,
        IEnumerable<Factor> factors,
        FusionOptions options,
        CancellationToken cancellation
    )
    {
        await using var session = new FusionSession(engine, options);
        return await session.FuseAsync(factors, cancellation).ConfigureAwait(false);
    }

    public async Task<FusionResult> FuseAsync(IEnumerable<Factor> factors, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(factors);
        var recorder = new Recorder();
        var posed = new FusionProblem([.. factors], options);
        bool isExact = options.Method == Method.Wls || options.Graph == GraphKind.Tree;
        Solution solution = await SolveAsync(posed.Problem, recorder, cancellation).ConfigureAwait(false);

        // A limit on the step would slow a variable that starts many scales from its value, so it is the second resort.
        if (solution.Failure is not null && isExact)
        {
            solution = await SolveAsync(posed.Problem with { StepLimit = 1 }, recorder, cancellation)
                .ConfigureAwait(false);
        }

        solution = recorder.WithTotals(solution);
        var posterior = new Posterior(posed, solution);
        string? failure =
            solution.Failure is not null
                ? $"{solution.Failure} {(isExact ? "Check the readings there, their units, and the start." : "Try the tree graph, which is exact.")}"
            : posterior.BrokenConstraints().ToArray() is [_, ..] broken ? RunFigures.Contradiction(broken)
            : null;
        var run = new RunFigures(
            failure,
            solution.Cost,
            posed.DegreesOfFreedom,
            solution.Steps,
            solution.Rounds,
            solution.Messages
        )
        {
            HasExactDeviations = isExact,
            SolveTime = recorder.SolveTime,
        };
        return new FusionResult(run, posterior);
    }

    public ValueTask DisposeAsync() => solver.DisposeAsync();

    private async Task<Solution> SolveAsync(Problem problem, Recorder recorder, CancellationToken cancellation)
    {
        var begin = new Begin(problem, recorder);
        if (options.Method == Method.Wls)
        {
            return Solver.SolveCentrally(begin, options, recorder, cancellation).Solution;
        }

        Reuse reuse = last is not null && Solver.HaveSameShape(last, problem) ? Reuse.Shape : Reuse.None;
        last = problem;
        return (
            await solver.PropagateAsync(begin, options, reuse, recorder, cancellation).ConfigureAwait(false)
        ).Solution;
    }
}
