using ActorSE.Estimation;
using ActorSE.Inference;

namespace ActorSE.Fusion.Solving;

/// <summary>
/// Fuses one set of factors after another, each from its own start. It keeps its nodes while the shape stays.
/// </summary>
internal sealed class FusionSession : IAsyncDisposable
{
    private readonly FusionOptions options;
    private readonly LocalHost host;

    public FusionSession(IEngine engine, FusionOptions options)
    {
        options.Validate();
        this.options = options;
        host = new LocalHost(new SessionOptions { Engine = engine });
    }

    /// <summary>The workflow with no tests of the readings.</summary>
    public static WorkflowPolicy EstimateOnly { get; } = new() { Explains = false };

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
        SolveLog log = host.BeginLog(cancellation);
        var solver = new FactorSolver([.. factors], options);
        Workflow workflow = await RunAsync(solver, EstimateOnly, log, cancellation).ConfigureAwait(false);
        return solver.Result.WithEffortOf(log.Figures(workflow.Conclusion.Solution));
    }

    /// <summary>Runs the workflow to its end, and returns it with the time that its solves took.</summary>
    public async Task<(Workflow Workflow, TimeSpan SolveTime)> RunAsync(
        IAreaSolver solver,
        WorkflowPolicy policy,
        CancellationToken cancellation
    )
    {
        SolveLog log = host.BeginLog(cancellation);
        Workflow workflow = await RunAsync(solver, policy, log, cancellation).ConfigureAwait(false);
        return (workflow, log.SolveTime);
    }

    public ValueTask DisposeAsync() => host.DisposeAsync();

    private async Task<Workflow> RunAsync(
        IAreaSolver solver,
        WorkflowPolicy policy,
        SolveLog log,
        CancellationToken cancellation
    )
    {
        var memory = new SeriesMemory();
        var workflow = new Workflow(policy, memory);
        await host.RunAsync(workflow, solver, memory, log, cancellation).ConfigureAwait(false);
        return workflow;
    }
}
