using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power.Centres;
using ActorSE.Power.Diagnostics;
using ActorSE.Power.Model;
using ActorSE.Power.Results;

namespace ActorSE.Power.Estimation;

/// <summary>A grid as one control centre has it. Of the other areas' meters it learns only where they stand.</summary>
internal sealed class GridArea(GridModel model, int area) : IAreaEstimator
{
    // For a solve that need only be good enough to judge its fit.
    private const int RoughSteps = 20;
    private const int TentativeSteps = 12;
    private const double RoughTolerance = 1e-5;

    // The first step moves the probes. The second is needed only where the state had not settled.
    private const int ProbeSteps = 2;

    private readonly WildValues wildValues = new(model.Grid);
    private readonly FrozenMeters frozen = new();
    private IReadOnlyList<Measurement> given = [];
    private OwnMeters own = new([], []) { IsFrozen = _ => false };
    private (EquipmentSetting[] Settings, Grid Grid) switched = ([], model.Grid);
    private GridTrial? posed;

    // The last trial that was not an aside. The next can take over its layout, and the solver its nodes.
    private GridTrial? basis;

    // Scores hold for least squares, whichever loss the estimate itself has.
    private EstimatorOptions ExactOptions =>
        model.Options with
        {
            Graph = GraphKind.Tree,
            HuberLimit = null,
            LeastAbsoluteValue = false,
        };

    public void Load(IReadOnlyList<IMeter> meters)
    {
        IReadOnlyList<Measurement> all = model.Own<Measurement>(meters);
        IReadOnlyList<Measurement> quantities = GridSettings.Without(all);
        own = new OwnMeters(quantities, Reading.From(model.Grid, quantities)) { IsFrozen = frozen.Contains };
        frozen.Take(quantities);
        given = all;
    }

    public int[] DescribeMeters(Trial trial) => PlacementCode.Encode(ReadingsIn(trial).Readings);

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
        Grid grid = GridHypotheses.Switch(Switch(setup.Settings), trial.Hypotheses);
        GridTrial? previous = CanBuildOn(setup, grid) ? basis : null;
        (Reading[] ownReadings, List<int> ownWild) = ReadingsIn(trial);
        (Reading[] readings, int firstOwn) = JoinAreas(setup, ownReadings, previous);
        List<int> wild = ownWild.ConvertAll(place => firstOwn + place);
        var index = new MeterIndex(readings.Length, meter => readings[meter].Bus);
        HashSet<int> removed = [.. index.RemovedIn(trial), .. wild];
        EstimatorOptions options = OptionsFor(trial);
        bool softens = trial.Assumes(Hypothesis.SoftConstraints);
        var formulation = new Formulation(
            grid,
            softens ? GridHypotheses.WithSoftZeroInjections(grid, readings, options) : readings,
            softens ? options with { ZeroInjections = false } : options,
            setup.LostSites(model.Division.AreaOf),
            removed,
            trial.Start,
            previous?.Formulation,
            ParameterSet.Of(trial.Hypotheses, grid, readings)
        );
        return new GridTrial(setup, formulation, index, own)
        {
            Owns = bus => area == IAreaEstimator.Everyone || model.Division.AreaOf[bus] == area,
            FirstOwn = firstOwn,
            MeterCount = readings.Length,
            Wild = wild,
        };
    }

    /// <summary>
    /// This area's readings under a trial's hypotheses, and the places of the wild ones, which get no weight.
    /// </summary>
    private (Reading[] Readings, List<int> Wild) ReadingsIn(Trial trial)
    {
        Reading[] readings = GridHypotheses.Apply(trial, model.Grid, own.Readings);
        List<int> wild = wildValues.Among(own.Meters, readings);
        readings = wild.Count > 0 ? [.. readings] : readings;
        foreach (int place in wild)
        {
            readings[place] = readings[place] with { Sigma = double.PositiveInfinity };
        }

        return (readings, wild);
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

    private EstimatorOptions OptionsFor(Trial trial) =>
        trial.Mode switch
        {
            TrialMode.Requested => model.Options,
            TrialMode.Exact when trial.HasProbes => ExactOptions with { MaxOuter = ProbeSteps, TakesLastState = true },
            TrialMode.Exact when trial.TakesLastState => ExactOptions with
            {
                MaxOuter = RoughSteps,
                TakesLastState = true,
            },
            TrialMode.Exact when trial.IsTentative => ExactOptions with
            {
                MaxOuter = TentativeSteps,
                Tolerance = RoughTolerance,
            },
            TrialMode.Exact => ExactOptions,
            _ => new EstimatorOptions
            {
                Model = model.Options.Model,
                Reference = model.Options.Reference,
                Areas = model.Options.Areas,
                ZeroInjections = model.Options.ZeroInjections,
                MaxOuter = RoughSteps,
                Tolerance = RoughTolerance,
            },
        };
}
