using ActorSE.Inference.Graphs;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Inference.Control;

/// <summary>Shares the nodes of a run among threads.</summary>
internal static class Sharing
{
    // A thread with fewer spends longer waiting for the others than it saves them.
    private const int TermsPerThread = 40;

    /// <summary>
    /// For each address, one of at most <paramref name="threads"/> threads. The hubs and the coordinator have the
    /// first.
    /// </summary>
    public static int[] Of(Run run, int threads)
    {
        threads = Math.Min(threads, Math.Min(run.Problem.Terms.Length, run.Problem.SiteCount) / TermsPerThread);
        int[] threadOf = new int[run.AddressCount];
        if (threads < 2)
        {
            return threadOf;
        }

        if (run.Options.Graph is GraphKind.Tree or GraphKind.Area)
        {
            DealInTurn(run.Graph, threads, threadOf);
        }
        else
        {
            KeepNeighboursTogether(run, threads, threadOf);
        }

        return threadOf;
    }

    // For large nodes. A variable node goes with the factor after it.
    private static void DealInTurn(FactorGraph graph, int threads, int[] threadOf)
    {
        int factors = 0;
        foreach ((int address, NodeSpec node) in graph.Nodes.Index())
        {
            threadOf[address] = factors % threads;
            if (node.IsFactor)
            {
                factors++;
            }
        }
    }

    // For small nodes, so that few messages pass between cores.
    private static void KeepNeighboursTogether(Run run, int threads, int[] threadOf)
    {
        int[] partOf = Partitioner.Split(Neighbours(run.Problem), threads);
        foreach ((int address, NodeSpec node) in run.Graph.Nodes.Index())
        {
            threadOf[address] = partOf[node.Home];
        }
    }

    private static int[][] Neighbours(Problem problem)
    {
        List<int>[] tied = [.. Enumerable.Range(0, problem.SiteCount).Select(_ => new List<int>())];
        foreach (Term term in problem.Terms)
        {
            foreach (int site in term.Sites.AsSpan(1))
            {
                tied[term.Home].Add(site);
                tied[site].Add(term.Home);
            }
        }

        return Array.ConvertAll(tied, sites => sites.Distinct().ToArray());
    }
}
