namespace ActorSE.Estimation;

/// <summary>
/// Estimates one snapshot of a network after another. Each starts from the last, on the same graph and nodes where it
/// can. A status or a tap holds until a later snapshot reports another. Use it from one thread at a time.
/// </summary>
/// <typeparam name="TEstimate">The kind of result that the network has.</typeparam>
public sealed class EstimationSession<TEstimate> : IAsyncDisposable
    where TEstimate : INetworkEstimate
{
    private readonly NetworkModel model;
    private readonly WorkflowPolicy policy;
    private readonly IAreaEstimator area;
    private readonly LocalHost host;
    private readonly SeriesMemory memory = new();
    private long snapshot;

    internal EstimationSession(NetworkModel model, SessionOptions? options)
    {
        options ??= new SessionOptions();
        this.model = model;
        policy = options.WantsDeviations ? model.Policy : model.Policy with { Explains = false };
        area = model.CreateArea(IAreaEstimator.Everyone);
        host = new LocalHost(options);
    }

    /// <summary>
    /// Estimates the next snapshot. A run that does not converge throws nothing, and says why in its result.
    /// </summary>
    /// <exception cref="InputException">
    /// A meter does not fit the network. The session can go on with the next snapshot.
    /// </exception>
    public async Task<TEstimate> EstimateAsync(IReadOnlyList<IMeter> meters, CancellationToken cancellation = default)
    {
        (Conclusion conclusion, SolveLog log) = await ConcludeAsync(meters, cancellation).ConfigureAwait(false);
        TrialSetup aside = conclusion.Setup with { Trial = conclusion.Setup.Trial with { IsAside = true } };
        RunFigures figures = log.Figures(conclusion.Solution, () => area.Pose(aside).Problem);
        return (TEstimate)area.Present(conclusion, figures);
    }

    /// <summary>
    /// Takes only the statuses and taps of a snapshot that is not estimated, so that later ones have them.
    /// </summary>
    /// <exception cref="InputException">A status or a tap does not fit the network.</exception>
    public void Skip(IReadOnlyList<IMeter> meters)
    {
        ArgumentNullException.ThrowIfNull(meters);
        snapshot++;
        memory.Settings.Replace(model.SettingsIn(meters).Select(setting => setting with { Snapshot = snapshot }));
    }

    /// <summary>Stops the nodes. The engine is its owner's to stop.</summary>
    public ValueTask DisposeAsync() => host.DisposeAsync();

    /// <summary>From parsed input to the workflow's conclusion, without the tables of a result.</summary>
    internal async Task<(Conclusion Conclusion, SolveLog Log)> ConcludeAsync(
        IReadOnlyList<IMeter> meters,
        CancellationToken cancellation
    )
    {
        SolveLog log = host.BeginLog(cancellation);
        if (snapshot == 0 && model.Outline() is { } outline)
        {
            host.Anticipate(outline);
        }

        Skip(meters);
        area.Load(meters);
        var workflow = new Workflow(policy, memory);
        await host.RunAsync(workflow, area, memory, log, cancellation).ConfigureAwait(false);
        memory.Remember(workflow.Conclusion);
        return (workflow.Conclusion, log);
    }

    /// <summary>One estimate from cold values.</summary>
    internal static async Task<TEstimate> OnceAsync(
        NetworkModel model,
        IReadOnlyList<IMeter> meters,
        SessionOptions? options,
        CancellationToken cancellation
    )
    {
        var session = new EstimationSession<TEstimate>(model, options);
        await using (session.ConfigureAwait(false))
        {
            return await session.EstimateAsync(meters, cancellation).ConfigureAwait(false);
        }
    }
}
