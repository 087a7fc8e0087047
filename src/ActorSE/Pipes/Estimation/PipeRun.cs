using ActorSE.Inference;
using ActorSE.Inference.Control;

namespace ActorSE.Pipes.Estimation;

/// <summary>The solves that make one result, on one engine and one clock.</summary>
internal sealed class PipeRun(Pipeline pipeline, CancellationToken cancellation) : IAsyncDisposable
{
    private readonly Solver solver = new(pipeline.Engine);
    private readonly Recorder recorder = new(pipeline.OnProgress);
    private Attempt? last;
    private int firstPoint;

    public async Task<Solution> SolveAsync(PipeFormulation formulation, bool wantsVariances)
    {
        firstPoint = recorder.Trace.Count;
        var begin = new Begin(formulation.Problem, recorder)
        {
            WantsVariances = wantsVariances,
            TracesValues = pipeline.TracesValues,
        };
        last = formulation.Options.IsCentral
            ? Solver.SolveCentrally(begin, formulation.Options, recorder, cancellation)
            : await solver
                .PropagateAsync(begin, formulation.Options, Reuse.None, recorder, cancellation)
                .ConfigureAwait(false);
        return last.Solution;
    }

    public bool IsLast(Solution solution) => ReferenceEquals(solution, last?.Solution);

    /// <summary>The result of the last solve, with the counts of all.</summary>
    public PipeState Present(PipeFormulation formulation)
    {
        // Earlier solves had other links or meters, so the last one's optimum is no yardstick for them.
        double[]? optimum = pipeline.TracesValues ? Optimum.Find(formulation.Problem, cancellation) : null;
        PipeState state = StateAssembly.Assemble(formulation, recorder.WithTotals(last!.Solution));
        IEnumerable<TracePoint> trace = recorder.Trace.Select(
            (point, index) =>
                new TracePoint(
                    point.TimeMs,
                    point.Checkpoint with
                    {
                        State = null,
                    },
                    index < firstPoint
                        ? double.NaN
                        : Optimum.Distance(formulation.Problem, point.Checkpoint.State, optimum)
                )
        );
        return state with
        {
            Run = state.Run with
            {
                SolveTime = recorder.SolveTime,
                NodeCounts = last.NodeCounts,
                Traffic = last.Traffic,
                Trace = [.. trace],
            },
        };
    }

    public ValueTask DisposeAsync() => solver.DisposeAsync();
}
