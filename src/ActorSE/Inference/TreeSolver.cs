using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference;

/// <summary>Belief propagation on the tree graph in one call, for work on the side of an estimate.</summary>
internal static class TreeSolver
{
    public static Solution Solve(
        Problem problem,
        SolverOptions options,
        bool withVariances,
        CancellationToken cancellation
    )
    {
        SolverOptions onTree = options with { Graph = GraphKind.Tree, Schedule = Schedule.Sync };
        var run = new Run(problem, FactorGraph.Build(problem, GraphKind.Tree), onTree);
        var recorder = new Recorder();
        var begin = new Begin(problem, recorder) { WantsVariances = withVariances };
        new InlineEngine.Deployment(run).Solve(begin, cancellation);
        return recorder.Solution;
    }
}
