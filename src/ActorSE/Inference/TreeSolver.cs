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
        var run = new Run(
            problem,
            FactorGraph.Build(problem, GraphKind.Tree),
            options with
            {
                Graph = GraphKind.Tree,
                Schedule = Schedule.Sync,
            }
        );
        new InlineEngine.Deployment(run).Solve(
            new Begin(problem, recorder) { WantsVariances = withVariances },
            cancellation
        );
        return recorder.Solution;
    }
}
