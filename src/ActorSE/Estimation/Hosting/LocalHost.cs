using ActorSE.Inference;
using ActorSE.Inference.Control;

namespace ActorSE.Estimation;

/// <summary>
/// Runs the workflow in one process, where one area holds every reading. It keeps its nodes from run to run.
/// </summary>
internal sealed class LocalHost(SessionOptions options) : IAsyncDisposable
{
    private readonly Solver solver = new(options.Engine);

    // Asides have a solver of their own, so that the nodes of the estimate live on for the next snapshot.
    private readonly Solver asideSolver = new(InlineEngine.Instance);

    /// <summary>Starts the clock of one result.</summary>
    public SolveLog BeginLog(CancellationToken cancellation) => new(solver, options, cancellation);

    /// <summary>
    /// Begins to build, on another core, the tree of a problem that has the likely shape of the first.
    /// </summary>
    public void Anticipate(Func<Problem> outline) => solver.Anticipate(outline);

    /// <summary>Solves trial after trial until the workflow has its conclusion.</summary>
    public async Task RunAsync(
        Workflow workflow,
        IAreaSolver area,
        SeriesMemory memory,
        SolveLog log,
        CancellationToken cancellation
    )
    {
        try
        {
            await SolveTrialsAsync(workflow, area, memory, log, cancellation).ConfigureAwait(false);
        }
        catch
        {
            // Nodes that were stopped in the middle of a solve cannot take another.
            await DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await solver.DisposeAsync().ConfigureAwait(false);
        await asideSolver.DisposeAsync().ConfigureAwait(false);
    }

    private async Task SolveTrialsAsync(
        Workflow workflow,
        IAreaSolver area,
        SeriesMemory memory,
        SolveLog log,
        CancellationToken cancellation
    )
    {
        var asides = new SolveLog(asideSolver, new SessionOptions(), cancellation);
        while (workflow.NextTrial is { } trial)
        {
            TrialSetup setup = memory.Prepare(trial, []);
            PosedProblem posed = area.Pose(setup);
            bool wantsVariances =
                trial.Mode == TrialMode.Requested ? options.WantsDeviations : trial.Mode == TrialMode.Exact;
            Solution solution = trial.IsAside
                ? await asides.SolveAsync(posed with { Reuse = Reuse.None }, wantsVariances).ConfigureAwait(false)
                : await log.SolveAsync(posed, wantsVariances).ConfigureAwait(false);
            workflow.Take(new Fit(setup, solution, [area.Review(solution)]));
        }
    }
}
