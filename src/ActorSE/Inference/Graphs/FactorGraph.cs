using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Graphs;

/// <summary>The nodes of a graph and their wiring. A node's address is its index.</summary>
internal sealed class FactorGraph(IReadOnlyList<NodeSpec> nodes, bool isExact, int edgeCount, double roundCost)
{
    public IReadOnlyList<NodeSpec> Nodes { get; } = nodes;

    /// <summary>One sweep solves a step exactly.</summary>
    public bool IsExact { get; } = isExact;

    public int EdgeCount { get; } = edgeCount;

    /// <summary>The time of one round, in units of the time that one small message takes.</summary>
    public double RoundCost { get; } = roundCost;

    /// <summary>The number of connected parts.</summary>
    public int Components { get; init; } = Math.Min(1, nodes.Count);

    public (int Factors, int Variables) Counts =>
        (Nodes.Count(node => node.IsFactor), Nodes.Count(node => !node.IsFactor));

    public static FactorGraph Build(Problem problem, GraphKind kind) =>
        kind switch
        {
            _ when problem.Terms.Length == 0 => new FactorGraph([], isExact: true, edgeCount: 0, roundCost: 0),
            GraphKind.Tree => TreeGraph.Build(problem),
            GraphKind.Area => ClusterGraph.Build(problem, problem.AreaOf),
            GraphKind.Link => ClusterGraph.Build(problem, [.. Enumerable.Range(0, problem.SiteCount)]),
            GraphKind.Scalar or GraphKind.Flow => ScalarGraph.Build(problem),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
}

/// <summary>Where a node lives and how to make it.</summary>
/// <param name="IsFactor">A factor node, as opposed to a variable node.</param>
/// <param name="Area">The area that runs it.</param>
/// <param name="Home">The site whose failure takes it down.</param>
/// <param name="Create">Makes the node, with fresh state.</param>
internal sealed record NodeSpec(bool IsFactor, int Area, int Home, Func<NodeContext, Node> Create)
{
    /// <summary>The variables that it reports, or null for a node that only answers its neighbours.</summary>
    public int[]? Variables { get; init; }

    /// <summary>The terms whose readouts it reports.</summary>
    public int[] Terms { get; init; } = [];
}

/// <summary>One end of an edge: the node at the other end, and that node's number for the edge.</summary>
internal readonly record struct Edge(int Address, int Slot);
