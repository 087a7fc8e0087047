using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>Estimates one snapshot of a grid after another. Each starts from the last, on the same graph where it can.</summary>
internal sealed class EstimationSession : IAsyncDisposable
{
    // A mistake in a whole file shows in its first snapshots, and looking for one costs several solves.
    private const int MostExplanations = 3;

    // In buses. A smaller tree is built sooner than another thread wakes.
    private const int WorthAnticipating = 500;

    private readonly Pipeline pipeline;
    private readonly Grid grid;
    private readonly EstimatorOptions options;
    private readonly Solver solver;
    private Formulation? solved;
    private double[]? last;
    private int explanations;

    public EstimationSession(Pipeline pipeline, Grid grid, EstimatorOptions options)
    {
        options = options.Resolved();
        (this.pipeline, this.grid, this.options, solver) = (pipeline, grid, options, new Solver(pipeline.Engine));
        if (options.Areas is { } areas && areas.Grid != grid)
        {
            throw new InputException("The areas were made for another grid. Make them from this one.");
        }
    }

    /// <summary>From parsed input to the solution, without the tables of an estimate.</summary>
    public async Task<Attempt> SolveAsync(
        IReadOnlyList<Measurement> meters,
        Recorder recorder,
        CancellationToken cancellation
    )
    {
        if (
            solved is null
            && grid.Buses.Count >= WorthAnticipating
            && options is { Method: not Method.Wls, Graph: GraphKind.Tree }
        )
        {
            solver.Anticipate(() => Formulation.Outline(grid, options));
        }

        Reading[] readings = Reading.From(grid, meters);
        HashSet<int> removed = [];

        // Normalised residuals need exact beliefs, so bad data is looked for on a tree whichever graph is asked for.
        EstimatorOptions screening = options.BadData ? options with { Graph = GraphKind.Tree } : options;
        Attempt attempt = await SolveFromLastAsync(readings, screening, removed, recorder, cancellation)
            .ConfigureAwait(false);
        while (
            options.BadData
            && attempt.Solution.Failure is null
            && BadData.Worst(solved!, attempt.Solution, Enumerable.Range(0, meters.Count)) is (>= 0 and int worst, _)
        )
        {
            removed = [.. removed, worst];
            attempt = await SolveFromLastAsync(readings, screening, removed, recorder, cancellation)
                .ConfigureAwait(false);
        }

        if (screening.Graph != options.Graph && attempt.Solution.Failure is null)
        {
            last = null;
            attempt = await SolveFromLastAsync(readings, options, removed, recorder, cancellation)
                .ConfigureAwait(false);
        }

        return attempt;
    }

    public async Task<Estimate> EstimateAsync(IReadOnlyList<Measurement> meters, CancellationToken cancellation)
    {
        var recorder = new Recorder(pipeline.OnProgress);
        Attempt attempt = await SolveAsync(meters, recorder, cancellation).ConfigureAwait(false);
        Estimate estimate = BadData.WithDoubts(
            Present(solved!, solved!.Problem, meters, attempt, recorder, cancellation),
            solved,
            cancellation
        );
        if (options.BadData && attempt.Solution.Failure is not null)
        {
            estimate = estimate with
            {
                Failure =
                    $"{estimate.Failure} No meter was removed, since residuals mean nothing without an estimate; --loss huber may cope.",
            };
        }

        bool isTroubled =
            !estimate.Converged
            || estimate.ChiSquaredP < RunFigures.PoorFitP
            || solved.Removed.Count > 10
            || BadData.RemovedMany(solved);
        bool needsExplaining = isTroubled && !options.IsApproximate && explanations++ < MostExplanations;
        return needsExplaining ? Misreadings.Explain(estimate, solved, meters, cancellation) : estimate;
    }

    /// <summary>Solves a problem that the caller has posed.</summary>
    public async Task<Estimate> EstimatePosedAsync(
        Formulation formulation,
        Problem problem,
        Recorder recorder,
        CancellationToken cancellation
    ) =>
        Present(
            formulation,
            problem,
            [],
            await RunSolverAsync(problem, formulation.Options, Reuse.None, recorder, cancellation)
                .ConfigureAwait(false),
            recorder,
            cancellation
        );

    public ValueTask DisposeAsync() => solver.DisposeAsync();

    private async Task<Attempt> SolveFromLastAsync(
        Reading[] readings,
        EstimatorOptions used,
        HashSet<int> removed,
        Recorder recorder,
        CancellationToken cancellation
    )
    {
        while (true)
        {
            var next = new Formulation(grid, readings, used, null, removed, last, solved);
            solved = next;
            Attempt attempt = await RunSolverAsync(next.Problem, used, next.Reuse, recorder, cancellation)
                .ConfigureAwait(false);
            last = attempt.Solution.Failure is null ? attempt.Solution.State : null;

            // The trouble may have been the last estimate, or else an ammeter that reads next to nothing.
            if (last is not null || !(next.IsWarm || IdleAmmeters.AnyFaint(readings)))
            {
                return attempt;
            }

            readings = next.IsWarm ? readings : IdleAmmeters.SilenceFaint(readings);
        }
    }

    private async Task<Attempt> RunSolverAsync(
        Problem problem,
        EstimatorOptions used,
        Reuse reuse,
        Recorder recorder,
        CancellationToken cancellation
    )
    {
        var begin = new Begin(problem, recorder)
        {
            WantsVariances = pipeline.WantsDeviations || used.BadData,
            TracesValues = pipeline.TracesValues,
        };
        return used.Method == Method.Wls
            ? Solver.SolveCentrally(begin, used, recorder, cancellation)
            : await solver.PropagateAsync(begin, used, reuse, recorder, cancellation).ConfigureAwait(false);
    }

    private Estimate Present(
        Formulation formulation,
        Problem problem,
        IReadOnlyList<Measurement> meters,
        Attempt attempt,
        Recorder recorder,
        CancellationToken cancellation
    )
    {
        // From a solution that is right, the yardstick takes one step. From one that is not, it moves on.
        Solution solution = recorder.WithTotals(attempt.Solution);
        double[]? optimum = pipeline.TracesValues
            ? Optimum.Find(
                solution.Failure is null && !options.IsApproximate
                    ? problem with
                    {
                        Start = solution.State,
                        Stages = [Stage.Exact],
                    }
                    : problem,
                cancellation
            )
            : null;
        return EstimatePresenter.Assemble(formulation, meters, solution) with
        {
            SolveTime = recorder.SolveTime,
            Trace =
            [
                .. recorder.Trace.Select(point => new TracePoint(
                    point.TimeMs,
                    point.Checkpoint with
                    {
                        State = null,
                    },
                    Optimum.Distance(problem, point.Checkpoint.State, optimum)
                )),
            ],
            NodeCounts = attempt.NodeCounts,
            Traffic = attempt.Traffic,
        };
    }
}
