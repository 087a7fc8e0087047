using ActorSE.Inference.Central;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference;

/// <summary>What a solve gave, and what it took.</summary>
internal sealed record Attempt(
    Solution Solution,
    (int Factors, int Variables) NodeCounts = default,
    Traffic? Traffic = null
);

/// <summary>How much of the last problem still holds for the next.</summary>
internal enum Reuse
{
    None,

    /// <summary>Its terms tie the same sites.</summary>
    Shape,

    /// <summary>Its rows have the same weights too, and it starts at the last solution.</summary>
    Weights,
}

/// <summary>
/// Solves problems one after another on an engine, and keeps the graph and the nodes where the next problem allows.
/// </summary>
internal sealed class Solver(IEngine engine) : IAsyncDisposable
{
    // Traffic is counted for each pair of areas.
    private const int MostAreasCounted = 1000;

    private (Task<Problem> Outline, Task<FactorGraph> Graph)? anticipated;
    private Run? run;
    private IDeployment? nodes;

    /// <summary>Begins on another core the tree of a problem that has the likely shape of the first.</summary>
    public void Anticipate(Func<Problem> outline)
    {
        if (engine.IsParallel)
        {
            Task<Problem> outlined = Task.Run(outline);
            anticipated = (outlined, BuildOnceOutlinedAsync(outlined));
        }
    }

    public async Task<Attempt> PropagateAsync(
        Begin begin,
        SolverOptions options,
        Reuse reuse,
        Recorder recorder,
        CancellationToken cancellation
    )
    {
        Problem problem = begin.Problem;
        FactorGraph? keptGraph = CanKeepGraph(problem, options.Graph, reuse) ? run!.Graph : null;

        // Only the nodes of a tree can take another problem, and they keep the limits that they were made with.
        bool keepsNodes =
            nodes is not null
            && keptGraph is { IsExact: true }
            && run!.Problem.IsStiff == problem.IsStiff
            && run.Options == options;
        if (!keepsNodes)
        {
            await DisposeAsync().ConfigureAwait(false);
            FactorGraph graph = keptGraph ?? await BuildAsync(problem, options.Graph).ConfigureAwait(false);
            run = new Run(problem, graph, options) { Traffic = TrafficCounterFor(problem) };
            nodes = engine.Deploy(run);
        }

        bool hasGain = keepsNodes && reuse == Reuse.Weights;
        await nodes!.SolveAsync(begin with { HasGain = hasGain }, cancellation).ConfigureAwait(false);
        if (recorder.Solution.Failure is not null)
        {
            await DisposeAsync().ConfigureAwait(false);
        }

        return new Attempt(recorder.Solution, run!.Graph.Counts, run.Traffic?.Drain());
    }

    public static Attempt SolveCentrally(
        Begin begin,
        SolverOptions options,
        Recorder recorder,
        CancellationToken cancellation
    )
    {
        CentralSolver.Solve(begin.Problem, options, recorder, cancellation);
        Solution central = recorder.Solution;
        if (central.Failure is not null || !begin.WantsVariances || central.Variances.Length > 0)
        {
            return new Attempt(central);
        }

        // The wanted entries of the inverse gain matrix are those that a sweep of the clique tree gives.
        Solution withVariances = TreeSolver.Solve(
            begin.Problem with
            {
                Start = central.State,
                Stages = [Stage.Readout],
            },
            options,
            withVariances: true,
            cancellation
        );
        return new Attempt(withVariances with { Steps = central.Steps, Rounds = 0, Messages = 0 });
    }

    /// <summary>Stops the nodes.</summary>
    public async ValueTask DisposeAsync()
    {
        if (nodes is { } living)
        {
            nodes = null;
            await living.DisposeAsync().ConfigureAwait(false);
        }
    }

    public static bool HaveSameShape(Problem one, Problem other) =>
        one.Terms.Length == other.Terms.Length
        && one.Offsets.AsSpan().SequenceEqual(other.Offsets)
        && one.AreaOf.AsSpan().SequenceEqual(other.AreaOf)
        && one.Terms.Zip(other.Terms).All(pair => pair.First.Sites.AsSpan().SequenceEqual(pair.Second.Sites));

    private static Traffic? TrafficCounterFor(Problem problem)
    {
        int areas = problem.AreaOf.Max() + 1;
        return areas is > 1 and <= MostAreasCounted ? new Traffic(areas) : null;
    }

    private static async Task<FactorGraph> BuildOnceOutlinedAsync(Task<Problem> outline) =>
        FactorGraph.Build(await outline.ConfigureAwait(ConfigureAwaitOptions.ForceYielding), GraphKind.Tree);

    // The nodes of a scalar graph are made for particular rows.
    private bool CanKeepGraph(Problem problem, GraphKind kind, Reuse reuse) =>
        run?.Options.Graph == kind
        && kind is not (GraphKind.Scalar or GraphKind.Flow)
        && (reuse == Reuse.Weights || HaveSameShape(run.Problem, problem));

    private async Task<FactorGraph> BuildAsync(Problem problem, GraphKind kind)
    {
        if (kind == GraphKind.Tree && anticipated is var (outline, graph))
        {
            anticipated = null;
            if (HaveSameShape(await outline.ConfigureAwait(false), problem))
            {
                return await graph.ConfigureAwait(false);
            }
        }

        return FactorGraph.Build(problem, kind);
    }
}
