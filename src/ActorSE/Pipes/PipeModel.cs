using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Results;

namespace ActorSE.Pipes;

/// <summary>
/// A gas or water network with the settings to estimate it by. Its meters are <see cref="PipeMeter"/>s.
/// </summary>
public sealed class PipeModel : NetworkModel
{
    // Of the pressures and flows, the share that the sparse plan meters.
    private const double SparseShare = 0.3;

    /// <summary>Joins a network and its settings.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public PipeModel(PipeNetwork network, PipeOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        Network = network;
        Options = (options ?? new PipeOptions()).ResolvedFor(network);
    }

    /// <summary>The network, with its links as its file has them.</summary>
    public PipeNetwork Network { get; }

    /// <summary>The settings.</summary>
    public PipeOptions Options { get; }

    /// <inheritdoc/>
    public override string Name => Network.Name;

    /// <inheritdoc/>
    public override SolverOptions SolverOptions => Options;

    internal override Division Division => field ??= Options.Areas ?? Division.Single(Network.Nodes.Length);

    internal override ElementNames Names => new PipeNames(Network);

    internal override bool IsCentral => Options.IsCentral;

    internal override bool NeedsReadouts => true;

    internal override WorkflowPolicy Policy =>
        field ??= new WorkflowPolicy
        {
            AppliesCauses = Options.BadDataLimit is not null,
            ScoreLimit = Options.BadDataLimit ?? WorkflowPolicy.UsualScoreLimit,
            FindsLinkStates = new LinkSwitching(Network).CanSwitch,
            RequestedIsExact = Options.HasExactBeliefs,
            RequestedIsLeastSquares = Options.HuberLimit is null,

            // Pumps start and stop all day, so that is likelier than a bad meter.
            ModelHandicap = -5,
        };

    /// <summary>Starts a session, which estimates one snapshot after another and starts each from the last.</summary>
    public new EstimationSession<PipeEstimate> StartSession(SessionOptions? options = null) => new(this, options);

    /// <inheritdoc/>
    public override async Task<INetworkEstimate> SolveAsync(
        SessionOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        await SteadyState
            .SolveAsync(Network, Options, options ?? new SessionOptions(), cancellation)
            .ConfigureAwait(false);

    internal override NetworkModel With(SolverOptions options) => new PipeModel(Network, (PipeOptions)options);

    internal override IAreaEstimator CreateArea(int area) => new PipeArea(this, area);

    internal override int SiteOf(IMeter meter) => Checked(Own<PipeMeter>(meter)).Node;

    internal override IReadOnlyList<EquipmentSetting> SettingsIn(IReadOnlyList<IMeter> meters) =>
        [
            .. Own<PipeMeter>(meters)
                .Where(meter => meter.IsSetting && !double.IsNaN(meter.Value))
                .Select(Checked)
                .Select(meter => new EquipmentSetting(SettingKind.Status, meter.Link, meter.Value)
                {
                    IsAsInFile = IsAsInFile(meter),
                }),
        ];

    internal override Func<int, IReadOnlyList<IMeter>> SimulateMeters(
        MeterSimulation simulation,
        CancellationToken cancellation
    )
    {
        double share = simulation.Plan switch
        {
            MeterPlan.Full => 1,
            MeterPlan.Sparse => SparseShare,
            _ => throw new InputException(
                $"the plan {ActorSE.Names.Of(simulation.Plan)} is for power grids. Use full or sparse."
            ),
        };
        PipeMeter[] perfect = PipeMeterSimulator.Simulate(Network, share, Options.Seed, noise: 0, cancellation);
        return snapshot => PipeMeterSimulator.WithNoise(perfect, Options.Seed, snapshot, simulation.Noise);
    }

    internal override void AddTo(Fingerprint fingerprint)
    {
        static double[] OfNode(PipeNode node) =>
            [node.Elevation, node.Potential ?? double.NaN, node.Injection, node.IsPassive ? 1 : 0];

        // Two points stand for a link's law.
        static double[] OfLink(PipeLink link) =>
            [
                link.From,
                link.To,
                link.IsOpen ? 1 : 0,
                link.BlocksForward ? 1 : 0,
                link.BlocksBackward ? 1 : 0,
                link.Law.DesignFlow,
                link.Law.At(1).Drop,
            ];

        fingerprint.Add(
            "network",
            [.. Network.Nodes.SelectMany(OfNode), .. Network.Links.SelectMany(OfLink), Network.Controls.Count]
        );
        fingerprint.AddSettings(Options, Options.BadDataLimit, Options.HuberLimit, Options.DemandSigma);
    }

    /// <exception cref="InputException">The meter does not fit the network.</exception>
    internal PipeMeter Checked(PipeMeter meter) =>
        meter.FaultIn(Network) is { } fault ? throw new InputException($"meter {meter.Id}: {fault}") : meter;

    // A report takes a link out of the hands of its controls, so for such a link it always counts.
    private bool IsAsInFile(PipeMeter status) =>
        Network.Links[status.Link].IsOpen == (status.Value != 0)
        && !Network.Controls.Any(control => control.Link == status.Link);
}
