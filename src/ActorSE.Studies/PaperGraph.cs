using ActorSE.Inference;

namespace ActorSE.Studies;

/// <summary>A graph under the name that the paper on clustering gives it.</summary>
internal sealed record PaperGraph(string Name, GraphKind Kind)
{
    public static readonly PaperGraph Naive = new("naive", GraphKind.Scalar);
    public static readonly PaperGraph Clustered = new("clustered", GraphKind.Link);
    public static readonly PaperGraph FlowOnly = new("flow-only", GraphKind.Flow);
    public static readonly PaperGraph Tree = new("tree", GraphKind.Tree);

    public static readonly PaperGraph[] All = [Naive, Clustered, FlowOnly, Tree];

    /// <summary>The options of a run on this graph. As in the paper, only the naive graph is damped.</summary>
    public SolverOptions Options(Damping naiveDamping, int seed) =>
        new()
        {
            Graph = Kind,
            Damping = Kind == GraphKind.Scalar ? naiveDamping : null,
            Seed = seed,
        };
}
