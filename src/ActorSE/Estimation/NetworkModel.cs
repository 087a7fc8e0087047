using ActorSE.Inference;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Estimation;

/// <summary>
/// A network of any kind with the settings to estimate it by. Sessions, the simulator and cluster members take one of
/// these, and need to know nothing of its physics.
/// </summary>
public abstract class NetworkModel
{
    private protected NetworkModel() { }

    /// <summary>The network's name.</summary>
    public abstract string Name { get; }

    /// <summary>The graph, the schedule and the limits.</summary>
    public abstract SolverOptions SolverOptions { get; }

    /// <summary>The numbers of the control centres, in rising order.</summary>
    public IReadOnlyList<int> AreaNumbers => Division.Numbers;

    /// <summary>The area of each site. Without areas in the settings, there is one.</summary>
    internal abstract Division Division { get; }

    internal abstract ElementNames Names { get; }

    internal abstract WorkflowPolicy Policy { get; }

    /// <summary>The settings ask for the centralised solver, which cannot be spread over areas.</summary>
    internal abstract bool IsCentral { get; }

    /// <summary>The nodes of one snapshot can serve the next, if its meters differ only in their values.</summary>
    internal virtual bool KeepsNodes => false;

    /// <summary>The table of sites needs the variances of more than the state.</summary>
    internal virtual bool NeedsReadouts => false;

    /// <summary>Starts a session, which estimates one snapshot after another and starts each from the last.</summary>
    public EstimationSession<INetworkEstimate> StartSession(SessionOptions? options = null) => new(this, options);

    /// <summary>The steady state, from the loads and set points that the network itself gives.</summary>
    /// <exception cref="InputException">The network has none, and the reason is known.</exception>
    public abstract Task<INetworkEstimate> SolveAsync(
        SessionOptions? options = null,
        CancellationToken cancellation = default
    );

    /// <summary>The number of the area that a meter belongs to.</summary>
    /// <exception cref="InputException">The meter does not fit the network.</exception>
    public int AreaOf(IMeter meter) => Division.NumberOf(SiteOf(meter));

    /// <summary>The same network with other settings, which must derive from <see cref="SolverOptions"/>.</summary>
    internal abstract NetworkModel With(SolverOptions options);

    /// <summary>
    /// The estimator of one area, or of <see cref="IAreaEstimator.Everyone"/> or <see cref="IAreaEstimator.Nobody"/>.
    /// </summary>
    internal abstract IAreaEstimator CreateArea(int area);

    /// <exception cref="InputException">The meter does not fit the network.</exception>
    internal abstract int SiteOf(IMeter meter);

    /// <summary>What the rows of switches and taps among some meters report.</summary>
    /// <exception cref="InputException">Such a row does not fit the network.</exception>
    internal abstract IReadOnlyList<EquipmentSetting> SettingsIn(IReadOnlyList<IMeter> meters);

    /// <summary>Places meters on the whole network. The function reads them at a snapshot, with fresh noise.</summary>
    /// <exception cref="InputException">The network has no steady state, or the plan is not for its kind.</exception>
    internal abstract Func<int, IReadOnlyList<IMeter>> SimulateMeters(
        MeterSimulation simulation,
        CancellationToken cancellation
    );

    /// <summary>Adds all that the members of a cluster must have in common to derive the same problem.</summary>
    internal abstract void AddTo(Fingerprint fingerprint);

    /// <summary>
    /// Makes a problem of the likely shape of the first, if its tree is worth building ahead. Else it is null.
    /// </summary>
    internal virtual Func<Problem>? Outline() => null;

    /// <exception cref="InputException">The settings ask for the centralised solver.</exception>
    internal void RequirePropagation()
    {
        if (IsCentral)
        {
            throw new InputException("the method wls is centralised and sends no messages. Leave it out.");
        }
    }

    /// <summary>The same list, typed.</summary>
    /// <exception cref="InputException">A meter is of another kind of network.</exception>
    internal IReadOnlyList<TMeter> Own<TMeter>(IReadOnlyList<IMeter> meters)
        where TMeter : class, IMeter => meters as IReadOnlyList<TMeter> ?? [.. meters.Select(Own<TMeter>)];

    /// <exception cref="InputException">The meter is of another kind of network.</exception>
    internal TMeter Own<TMeter>(IMeter meter)
        where TMeter : class, IMeter =>
        meter as TMeter
        ?? throw new InputException(
            $"meter {meter.Id} is for another kind of network than {Name}. Use a {typeof(TMeter).Name}."
        );
}
