using System.Globalization;
using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;
using ActorSE.Inference.Partitioning;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Centres;

/// <summary>A grid and its meters, divided among control centres. Only this outside view has every reading.</summary>
internal sealed record PowerExperiment(
    Grid Grid,
    IReadOnlyList<Measurement> Meters,
    EstimatorOptions Options,
    Faults Faults
) : INetworkExperiment
{
    public Areas Areas => Options.Areas!;

    public string NetworkName => Grid.Name;

    public SiteNames Sites => new("bus", bus => Grid.Buses[bus].Number.ToString(CultureInfo.InvariantCulture), FindBus);

    public Division Division => Areas.Division;

    public SolverOptions Solver => Options;

    public INetworkExperiment With(SolverOptions solver, Faults faults) =>
        this with
        {
            Options = ((EstimatorOptions)solver).Resolved(),
            Faults = faults,
        };

    public RunFigures Judge(ExperimentResult result, CancellationToken cancellation) =>
        Interpret(result, cancellation).Run;

    public Measurement[] MetersOf(int area) => [.. PlacesOf(area).Select(place => Meters[place])];

    public Experiment Prepare(bool tracesValues) =>
        new(
            Areas.IndexOfBus,
            Areas.Numbers,
            area => new PowerAreaModel(Grid, Options, area, new LatestFeed(MetersOf(area)))
            {
                TracesValues = tracesValues,
            },
            Faults,
            Options.Seed
        );

    public Estimate Interpret(ExperimentResult result, CancellationToken cancellation)
    {
        HashSet<int> removed = result.Removed(PlacesOf);
        Reading[] readings = Reading.From(Grid, Meters);
        readings = result.Plan?.IsLenient == true ? IdleAmmeters.SilenceFaint(readings) : readings;
        var formulation = new Formulation(Grid, readings, Options, result.LostSites(Areas.IndexOfBus), removed);
        Estimate estimate = EstimatePresenter.Assemble(formulation, Meters, result.SolutionOf(formulation.Problem));
        estimate = estimate with
        {
            Failure = result.Plan is null ? result.Solution.Failure : estimate.Failure,
            Traffic = result.Traffic,
            NodeCounts = FactorGraph.Build(formulation.Problem, Options.Graph).Counts,
            Trace = result.TraceAgainst(
                lost => new Formulation(Grid, readings, Options, lost, removed).Problem,
                cancellation
            ),
        };
        return result.Plan is null
            ? estimate
            : Misreadings.Explain(
                BadData.WithDoubts(estimate, formulation, cancellation),
                formulation,
                Meters,
                cancellation
            );
    }

    private IEnumerable<int> PlacesOf(int area) =>
        Enumerable.Range(0, Meters.Count).Where(place => Areas.IndexOfBus[Grid.IndexOf(Meters[place].Bus)] == area);

    private int FindBus(string name) =>
        decimal.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number)
        && decimal.IsInteger(number)
        && Math.Abs(number) <= int.MaxValue
        && Grid.IndexOf((int)number) is >= 0 and int index
            ? index
            : throw new InputException($"bus {name} is not in the case. Use the case's own bus numbers.");
}
