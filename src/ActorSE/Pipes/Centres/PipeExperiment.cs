using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;
using ActorSE.Inference.Partitioning;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Centres;

/// <summary>A pipe network and its meters, assumptions included, divided among control centres. Only this outside view has every reading.</summary>
internal sealed record PipeExperiment(
    LinkSwitching Switching,
    PipeLayout Layout,
    PipeMeter[] Meters,
    PipeOptions Options,
    Faults Faults
) : INetworkExperiment
{
    public string NetworkName => Layout.Network.Name;

    public SiteNames Sites => new("node", node => Layout.Network.Nodes[node].Id, Layout.Network.FindNode);

    public Division Division => Options.Areas!;

    public SolverOptions Solver => Options;

    /// <exception cref="InputException">Some connected part has no known pressure.</exception>
    public static PipeExperiment Of(
        PipeNetwork network,
        IReadOnlyList<PipeMeter> meters,
        PipeOptions options,
        CancellationToken cancellation = default
    )
    {
        LinkSwitching switching = SteadyState.Settle(network, cancellation);
        var layout = new PipeLayout(switching.Network);
        return new PipeExperiment(
            switching,
            layout,
            Assumptions.Complete(layout, meters, options),
            options,
            new Faults()
        );
    }

    public INetworkExperiment With(SolverOptions solver, Faults faults) =>
        solver.Graph == GraphKind.Flow
            ? throw new InputException("The flow graph is for the DC model of a grid. Choose another graph.")
            : this with
            {
                Options = (PipeOptions)solver,
                Faults = faults,
            };

    public Experiment Prepare(bool tracesValues) =>
        new(
            Division.AreaOf,
            Division.Numbers,
            area => new PipeAreaModel(Layout, Options, area, [.. PlacesOf(area).Select(place => Meters[place])])
            {
                TracesValues = tracesValues,
            },
            Faults,
            Options.Seed
        );

    public RunFigures Judge(ExperimentResult result, CancellationToken cancellation) =>
        Interpret(result, cancellation).Run;

    public PipeState Interpret(ExperimentResult result, CancellationToken cancellation)
    {
        HashSet<int> removed = result.Removed(PlacesOf);
        var formulation = new PipeFormulation(Layout, Meters, Options, result.LostSites(Division.AreaOf), removed);
        PipeState state = StateAssembly.Assemble(formulation, result.SolutionOf(formulation.Problem));
        RunFigures run = state.Run with
        {
            Failure = result.Plan is null ? result.Solution.Failure : state.Run.Failure,
            Traffic = result.Traffic,
            NodeCounts = FactorGraph.Build(formulation.Problem, Options.Graph).Counts,
            Trace = result.TraceAgainst(
                lost => new PipeFormulation(Layout, Meters, Options, lost, removed).Problem,
                cancellation
            ),
        };
        return PipeDiagnosis.Explain(state with { Run = run }, Switching, formulation, cancellation);
    }

    private IEnumerable<int> PlacesOf(int area) =>
        Enumerable.Range(0, Meters.Length).Where(place => Division.AreaOf[Meters[place].Node] == area);
}
