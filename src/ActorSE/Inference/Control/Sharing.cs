using ActorSE.Inference.Graphs;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Inference.Control;

/// <summary>Shares the nodes of a run among threads.</summary>
internal static class Sharing
{
    // A thread with fewer spends longer waiting for the others than it saves them.
    private const int TermsPerThread = 40;

    /// <summary>For each address, one of at most <paramref name="threads"/> threads. The hubs and the coordinator have the first.</summary>
    public static int[] Of(Run run, int threads)
    {
        threads = Math.Min(threads, Math.Min(run.Problem.Terms.Length, run.Problem.SiteCount) / TermsPerThread);
        int[] threadOf = new int[run.AddressCount];
        if (threads < 2)
        {
            return threadOf;
        }

        // Large nodes are dealt out in turn. Small ones stay with their neighbours, so that few messages pass between cores.
        int[]? partOf = run.Options.Graph is GraphKind.Tree or GraphKind.Area
            ? null
            : Partitioner.Split(Neighbours(run.Problem), threads);
        int factors = 0;
        foreach ((int address, NodeSpec node) in run.Graph.Nodes.Index())
        {
            threadOf[address] = partOf?[node.Home] ?? (node.IsFactor ? factors++ : factors) % threads;
        }

        return threadOf;
    }

    private static int[][] Neighbours(Problem problem)
    {
        ILookup<int, int> tied = problem
            .Terms.SelectMany(term =>
                term.Sites.Skip(1)
                    .SelectMany(site => new[] { (Near: term.Home, Far: site), (Near: site, Far: term.Home) })
            )
            .Distinct()
            .ToLookup(tie => tie.Near, tie => tie.Far);
        return [.. Enumerable.Range(0, problem.SiteCount).Select(site => tied[site].ToArray())];
    }
}
