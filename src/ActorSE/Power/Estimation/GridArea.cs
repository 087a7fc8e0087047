using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power.Centres;
using ActorSE.Power.Model;
using ActorSE.Power.Results;

namespace ActorSE.Power.Estimation;

/// <summary>A grid as one control centre has it. Of the other areas' meters it learns only where they stand.</summary>
internal sealed class GridArea(GridModel model, int area) : IAreaEstimator
{
    private IReadOnlyList<Measurement> given = [];
    private OwnMeters own = new([], []);
    private (EquipmentSetting[] Settings, Grid Grid) switched = ([], model.Grid);
    private GridTrial? posed;

    // The last trial that was not an aside. The next can take over its layout, and the solver its nodes.
    private GridTrial? basis;

    public void Load(IReadOnlyList<IMeter> meters)
    {
        IReadOnlyList<Measurement> all = model.Own<Measurement>(meters);
        IReadOnlyList<Measurement> quantities = GridSettings.Without(all);
        own = new OwnMeters(quantities, Reading.From(model.Grid, quantities));
        given = all;
    }

    public int[] DescribeMeters(Trial trial) =>
        PlacementCode.Encode(GridHypotheses.Apply(trial, model.Grid, own.Readings));

    public PosedProblem Pose(TrialSetup setup)
    {
        posed = Formulate(setup);
        basis = setup.Trial.IsAside ? basis : posed;
        Formulation formulation = posed.Formulation;
        return new PosedProblem(formulation.Problem, formulation.Options)
        {
            IsCentral = formulation.Options.Method == Method.Wls,
            Reuse = formulation.Reuse,
        };
    }

    public AreaReport Review(Solution solution) => new GridReview(model, posed!, solution).Report();

    public INetworkEstimate Present(Conclusion conclusion, RunFigures figures)
    {
        GridTrial trial = ReferenceEquals(basis?.Setup, conclusion.Setup) ? basis : Formulate(conclusion.Setup);
        return GridResult.Of(model, trial, conclusion, figures, area == IAreaEstimator.Everyone ? given : []);
    }

    private GridTrial Formulate(TrialSetup setup)
    {
        Trial trial = setup.Trial;
        Grid grid = Switch(setup.Settings);
        GridTrial? previous = CanBuildOn(setup, grid) ? basis : null;
        (Reading[] readings, int firstOwn) = JoinAreas(
            setup,
            GridHypotheses.Apply(trial, model.Grid, own.Readings),
            previous
        );
        var index = new MeterIndex(readings.Length, meter => readings[meter].Bus);
        EstimatorOptions options = OptionsFor(trial.Mode);
        bool softens = trial.Assumes(Hypothesis.SoftConstraints);
        var formulation = new Formulation(
            grid,
            softens ? GridHypotheses.WithSoftZeroInjections(grid, readings, options) : readings,
            softens ? options with { ZeroInjections = false } : options,
            setup.LostSites(model.Division.AreaOf),
            index.RemovedIn(trial),
            trial.Start,
            previous?.Formulation
        );
        return new GridTrial(setup, formulation, index, own, area)
        {
            FirstOwn = firstOwn,
            MeterCount = readings.Length,
        };
    }

    // A status that did not change costs nothing: the grid stays the same object, and with it the layout and the nodes.
    private Grid Switch(EquipmentSetting[] settings)
    {
        if (!HeldSettings.AreTheSame(settings, switched.Settings))
        {
            switched = (settings, GridSettings.Apply(model.Grid, settings));
        }

        return switched.Grid;
    }

    private bool CanBuildOn(TrialSetup setup, Grid grid) =>
        basis is not null
        && setup.Trial.Mode != TrialMode.Rough
        && basis.Formulation.Grid == grid
        && (basis.Setup.Areas == setup.Areas || basis.Setup.Areas.Length + setup.Areas.Length == 0);

    /// <summary>This area's readings among stand-ins for those of the others, and the place of its first.</summary>
    private (Reading[] Readings, int FirstOwn) JoinAreas(TrialSetup setup, Reading[] readings, GridTrial? previous)
    {
        if (area == IAreaEstimator.Everyone)
        {
            return (readings, 0);
        }

        if (previous is not null)
        {
            Reading[] renewed = previous.Formulation.Readings[..previous.MeterCount];
            readings.CopyTo(renewed, previous.FirstOwn);
            return (renewed, previous.FirstOwn);
        }

        List<Reading> all = [];
        int firstOwn = 0;
        foreach (AreaDescription described in setup.Areas)
        {
            firstOwn = described.Area == area ? all.Count : firstOwn;
            all.AddRange(described.Area == area ? readings : PlacementCode.Decode(model.Grid, described.Placement));
        }

        return ([.. all], firstOwn);
    }

    private EstimatorOptions OptionsFor(TrialMode mode) =>
        mode switch
        {
            TrialMode.Requested => model.Options,
            TrialMode.Exact => model.Options with { Graph = GraphKind.Tree },
            _ => new EstimatorOptions
            {
                Model = model.Options.Model,
                Reference = model.Options.Reference,
                Areas = model.Options.Areas,
                ZeroInjections = model.Options.ZeroInjections,
                MaxOuter = 20,
                Tolerance = 1e-5,
            },
        };
}

/// <summary>One area's meters of a snapshot, and the same as readings.</summary>
internal sealed record OwnMeters(IReadOnlyList<Measurement> Meters, Reading[] Readings);

/// <summary>A trial as one area has formulated it.</summary>
/// <param name="Setup">The trial.</param>
/// <param name="Formulation">Its problem.</param>
/// <param name="Index">The names of its meters.</param>
/// <param name="Own">This area's meters, as they came.</param>
/// <param name="Area">This area.</param>
internal sealed record GridTrial(TrialSetup Setup, Formulation Formulation, MeterIndex Index, OwnMeters Own, int Area)
{
    /// <summary>Where this area's meters begin among all.</summary>
    public int FirstOwn { get; init; }

    /// <summary>The meters of all areas. Any readings after them are zero injections.</summary>
    public int MeterCount { get; init; }

    /// <summary>The places of this area's meters among all.</summary>
    public IEnumerable<int> OwnPlaces => Enumerable.Range(FirstOwn, Own.Readings.Length);

    public Measurement MeterAt(int place) => Own.Meters[place - FirstOwn];
}
