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
        var recorder = new Recorder();
        Solve(options, new Begin(problem, recorder) { WantsVariances = withVariances }, cancellation);
        return recorder.Solution;
    }

    public static void Solve(SolverOptions options, Begin begin, CancellationToken cancellation)
    {
        SolverOptions onTree = options with { Graph = GraphKind.Tree, Schedule = Schedule.Sync };
        var run = new Run(begin.Problem, FactorGraph.Build(begin.Problem, GraphKind.Tree), onTree);
        new InlineEngine.Deployment(run).Solve(begin, cancellation);
    }
}
