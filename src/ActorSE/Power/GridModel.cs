using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Power.Results;
using ActorSE.Power.Synthesis;

namespace ActorSE.Power;

/// <summary>A power grid with the settings to estimate it by. Its meters are <see cref="Measurement"/>s.</summary>
public sealed class GridModel : NetworkModel
{
    // In buses. A smaller tree is built sooner than another thread wakes.
    private const int WorthAnticipating = 500;

    /// <summary>Joins a grid and its settings.</summary>
    /// <exception cref="InputException">An option is out of range, or the areas are those of another grid.</exception>
    public GridModel(Grid grid, EstimatorOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        Grid = grid;
        Options = (options ?? new EstimatorOptions()).Resolved();
        if (Options.Areas is { } areas && areas.Grid != grid)
        {
            throw new InputException("The areas were made for another grid. Make them from this one.");
        }
    }

    /// <summary>The grid, with its switches and taps as its file has them.</summary>
    public Grid Grid { get; }

    /// <summary>The settings.</summary>
    public EstimatorOptions Options { get; }

    /// <inheritdoc/>
    public override string Name => Grid.Name;

    /// <inheritdoc/>
    public override SolverOptions SolverOptions => Options;

    internal override Division Division => field ??= Options.Areas?.Division ?? Division.Single(Grid.Buses.Count);

    internal override ElementNames Names => new GridNames(Grid);

    internal override bool IsCentral => Options.Method == Method.Wls;

    internal override bool KeepsNodes => Options.Graph == GraphKind.Tree;

    internal override WorkflowPolicy Policy =>
        new()
        {
            AppliesCauses = Options.BadData,
            ScoreLimit = Options.BadDataLimit,
            RequestedIsExact = IsCentral || Options.Graph == GraphKind.Tree,
            RequestedIsLeastSquares = Options.RobustLimit is null,
            Explains = !Options.IsApproximate,
            SolvesAlternatives = true,
            ScreensFailures = true,

            // Meters fail more often than a model is wrong.
            ModelHandicap = 2,
        };

    /// <summary>Starts a session, which estimates one snapshot after another and starts each from the last.</summary>
    public new EstimationSession<Estimate> StartSession(SessionOptions? options = null) => new(this, options);

    /// <inheritdoc/>
    public override async Task<INetworkEstimate> SolveAsync(
        SessionOptions? options = null,
        CancellationToken cancellation = default
    ) => await PowerFlow.SolveAsync(this, options ?? new SessionOptions(), cancellation).ConfigureAwait(false);

    internal override NetworkModel With(SolverOptions options) => new GridModel(Grid, (EstimatorOptions)options);

    internal override IAreaEstimator CreateArea(int area) => new GridArea(this, area);

    internal override int SiteOf(IMeter meter)
    {
        int number = Own<Measurement>(meter).Bus;
        int bus = Grid.IndexOf(number);
        return bus >= 0
            ? bus
            : throw new InputException(
                $"meter {meter.Id}: bus {number} is not in the case. Use the case's own bus numbers."
            );
    }

    internal override IReadOnlyList<EquipmentSetting> SettingsIn(IReadOnlyList<IMeter> meters) =>
        GridSettings.In(Grid, Own<Measurement>(meters));

    internal override Func<int, IReadOnlyList<IMeter>> SimulateMeters(
        MeterSimulation simulation,
        CancellationToken cancellation
    )
    {
        var simulator = new MeterSimulator(Grid, Options.Model, Options.Seed);
        GridState truth = MeterSimulator.Truth(Grid, Options.Model, cancellation);
        List<Reading> meters = InputException.Placing(
            () => simulator.Place(simulation.Plan, truth, simulation.Redundancy ?? MeterSimulator.UsualRedundancy),
            reason => new InputException($"--redundancy: {reason}")
        );
        return snapshot => simulator.Read(meters, truth, snapshot, simulation.Noise);
    }

    internal override Func<Problem>? Outline() =>
        Grid.Buses.Count >= WorthAnticipating && KeepsNodes && !IsCentral
            ? () => Formulation.Outline(Grid, Options)
            : null;

    internal override void AddTo(Fingerprint fingerprint) => GridFingerprint.Add(fingerprint, Grid, Options);
}
