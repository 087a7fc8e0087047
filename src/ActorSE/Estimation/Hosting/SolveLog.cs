using ActorSE.Inference;
using ActorSE.Inference.Control;

namespace ActorSE.Estimation;

/// <summary>The solves that make one result, on one clock. The clock starts when this is made.</summary>
internal sealed class SolveLog(Solver solver, SessionOptions options, CancellationToken cancellation)
{
    private readonly Recorder recorder = new(point => options.OnProgress?.Invoke(SolveProgress.Of(point)));
    private Attempt? last;

    /// <summary>Until the last solve had converged or failed.</summary>
    public TimeSpan SolveTime => recorder.SolveTime;

    public async Task<Solution> SolveAsync(PosedProblem posed, bool wantsVariances)
    {
        var begin = new Begin(posed.Problem, recorder)
        {
            WantsVariances = wantsVariances,
            TracesValues = options.TracesError,
        };
        last = posed.IsCentral
            ? Solver.SolveCentrally(begin, posed.Options, recorder, cancellation)
            : await solver
                .PropagateAsync(begin, posed.Options, posed.Reuse, recorder, cancellation)
                .ConfigureAwait(false);
        return last.Solution;
    }

    /// <summary>The figures of all solves together, with one solution as the result.</summary>
    public RunFigures Figures(Solution solution) =>
        RunFigures.Of(recorder.WithTotals(solution)) with
        {
            SolveTime = recorder.SolveTime,
            NodeCounts = last?.NodeCounts ?? default,
            Traffic = last?.Traffic,
            Trace = recorder.Trace,
        };

    /// <summary>
    /// The same, with the trace's error if that is wanted. Only then is the result's problem asked for.
    /// </summary>
    public RunFigures Figures(Solution solution, Func<Problem> problem) =>
        options.TracesError
            ? Figures(solution) with
            {
                Trace = TraceWithErrors(solution, problem()),
            }
            : Figures(solution);

    private TracePoint[] TraceWithErrors(Solution solution, Problem problem)
    {
        // From a solution that is right, the yardstick takes one step. From one that is not, it moves on.
        bool startsAtSolution = solution.Failure is null && !problem.InvertsRows;
        Problem yardstick = startsAtSolution
            ? problem with
            {
                Start = solution.State,
                Stages = [Stage.Exact],
            }
            : problem;
        double[]? optimum = Optimum.Find(yardstick, cancellation);

        // A solve with other links open has other variables, and so no distance from this optimum.
        double ErrorOf(Checkpoint point) =>
            point.State?.Length == optimum?.Length ? Optimum.Distance(problem, point.State, optimum) : double.NaN;

        return
        [
            .. recorder.Trace.Select(point => new TracePoint(
                point.TimeMs,
                point.Checkpoint with
                {
                    State = null,
                },
                ErrorOf(point.Checkpoint)
            )),
        ];
    }
}
