using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Model;
using ActorSE.Pipes.Results;

namespace ActorSE.Pipes.Estimation;

/// <summary>
/// A pipe network as one control centre has it. Of the other areas' meters it learns only where they stand.
/// </summary>
internal sealed class PipeArea(PipeModel model, int area) : IAreaEstimator
{
    private readonly PipeLayout fileLayout = new(model.Network);
    private PipeMeter[] statuses = [];
    private PipeMeter[] own = [];
    private (EquipmentSetting[] Settings, LinkSwitching Switching)? switched;
    private PipeTrial? posed;

    public void Load(IReadOnlyList<IMeter> meters)
    {
        PipeMeter[] given = [.. model.Own<PipeMeter>(meters).Select(model.Checked)];
        PipeMeter[] completed = Assumptions.Complete(
            fileLayout,
            Array.FindAll(given, meter => !meter.IsSetting),
            model.Options
        );
        if (area == IAreaEstimator.Everyone)
        {
            Assumptions.RequirePressure(model.Network, completed);
        }

        own = Array.FindAll(completed, meter =>
            area == IAreaEstimator.Everyone || model.Division.AreaOf[meter.Node] == area
        );
        statuses = Array.FindAll(given, meter => meter.IsSetting);
    }

    public int[] DescribeMeters(Trial trial) => PipePlacement.Encode(own);

    public PosedProblem Pose(TrialSetup setup)
    {
        posed = Formulate(setup);
        PipeFormulation formulation = posed.Formulation;
        return new PosedProblem(formulation.Problem, formulation.Options) { IsCentral = formulation.Options.IsCentral };
    }

    public AreaReport Review(Solution solution) => new PipeReview(model.Policy, posed!, solution).Report();

    public INetworkEstimate Present(Conclusion conclusion, RunFigures figures)
    {
        PipeTrial trial = ReferenceEquals(posed?.Setup, conclusion.Setup) ? posed : Formulate(conclusion.Setup);
        PipeFormulation formulation = trial.Formulation;
        var diagnosis = new PipeDiagnosis(model, trial, conclusion);
        figures = figures with
        {
            DegreesOfFreedom = formulation.DegreesOfFreedom,
            HasExactDeviations = model.Options.HasExactBeliefs,
        };
        var estimate = new PipeEstimate(formulation.Layout.Network, model.Options, figures)
        {
            IsEstimate = true,
            LostNodes = formulation.Lost,
        };
        if (!conclusion.HasEstimate)
        {
            return estimate with { Run = diagnosis.OfFailure(figures) };
        }

        estimate = StateAssembly.Complete(estimate, formulation, conclusion.Solution);
        return estimate with
        {
            Meters =
                area == IAreaEstimator.Everyone
                    ? [.. statuses.Select(status => Fit(status, estimate)), .. estimate.Meters]
                    : [],
            Run = diagnosis.Of(estimate),
        };
    }

    private static MeterFit Fit(PipeMeter status, PipeEstimate estimate)
    {
        double taken = estimate.Network.Links[status.Link].IsOpen ? 1 : 0;
        FitStatus use = status.Value == taken ? FitStatus.Used : FitStatus.Ignored;
        return new MeterFit(status, estimate.LostNodes?[status.Node] == true ? FitStatus.Lost : use, taken, double.NaN);
    }

    private PipeTrial Formulate(TrialSetup setup)
    {
        Trial trial = setup.Trial;
        LinkSwitching switching = Switch(setup.Settings).Under(trial.Hypotheses);
        var layout = new PipeLayout(switching.Network);
        List<PipeMeter> all = [];
        int firstOwn = 0;
        foreach (AreaDescription described in area == IAreaEstimator.Everyone ? [] : setup.Areas)
        {
            firstOwn = described.Area == area ? all.Count : firstOwn;
            all.AddRange(described.Area == area ? own : PipePlacement.Decode(described.Placement));
        }

        IReadOnlyList<PipeMeter> meters = area == IAreaEstimator.Everyone ? own : all;
        var index = new MeterIndex(meters.Count, meter => meters[meter].Node);
        PipeOptions options =
            trial.Mode == TrialMode.Requested ? model.Options : model.Options with { Graph = GraphKind.Tree };

        // With other links open, the variables are others too.
        double[]? start = trial.Start?.Length == layout.Offsets[^1] ? trial.Start : null;
        var formulation = new PipeFormulation(
            layout,
            meters,
            options,
            setup.LostSites(model.Division.AreaOf),
            index.RemovedIn(trial),
            start
        );
        return new PipeTrial(setup, formulation, switching, index, Enumerable.Range(firstOwn, own.Length))
        {
            IsWarm = start is not null,
        };
    }

    // The topology step: the links as they are reported, and the self-acting ones as they stand at the file's demands.
    private LinkSwitching Switch(EquipmentSetting[] settings)
    {
        if (switched is not { } known || !HeldSettings.AreTheSame(settings, known.Settings))
        {
            PipeLink[] links = [.. model.Network.Links];
            HashSet<int> reported = [];
            foreach (EquipmentSetting status in settings.Where(setting => !setting.IsAsInFile))
            {
                links[status.Link] = links[status.Link] with { IsOpen = status.Value != 0 };
                reported.Add(status.Link);
            }

            PipeNetwork network = model.Network with
            {
                Links = links,
                Controls = [.. model.Network.Controls.Where(control => !reported.Contains(control.Link))],
            };
            switched = (settings, SteadyState.Settle(network));
        }

        return switched.Value.Switching;
    }
}

/// <summary>A trial as one area has formulated it.</summary>
/// <param name="Setup">The trial.</param>
/// <param name="Formulation">Its problem.</param>
/// <param name="Switching">The state of its links.</param>
/// <param name="Index">The names of its meters.</param>
/// <param name="OwnPlaces">The places of this area's meters among all.</param>
internal sealed record PipeTrial(
    TrialSetup Setup,
    PipeFormulation Formulation,
    LinkSwitching Switching,
    MeterIndex Index,
    IEnumerable<int> OwnPlaces
)
{
    public bool IsWarm { get; init; }
}
