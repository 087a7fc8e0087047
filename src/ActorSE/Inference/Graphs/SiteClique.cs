namespace ActorSE.Inference.Graphs;

/// <summary>A clique of a tree under construction, in terms of sites.</summary>
internal sealed class SiteClique(int[] sites, int pivots)
{
    // In nanoseconds: what any clique takes, beside about one for each entry and for each 16 multiplications.
    private const double FixedWork = 150;
    private const double ProductsPerNanosecond = 16;

    /// <summary>First the sites that are eliminated here, then the separator shared with the parent.</summary>
    public int[] Sites { get; } = sites;

    public int Pivots { get; } = pivots;

    public List<SiteClique> Children { get; } = [];

    /// <summary>Which of the builder's site sets were placed here.</summary>
    public List<int> Members { get; } = [];

    public int Area { get; set; }

    /// <summary>It is the last clique of a factor node, so its separator is a variable node.</summary>
    public bool IsNodeRoot { get; set; }

    /// <summary>The root of another node lies below it, so it waits for a message.</summary>
    public bool IsDependent { get; set; }

    /// <summary>Its index among the cliques of its node.</summary>
    public int Place { get; set; }

    public ReadOnlySpan<int> Separator => Sites.AsSpan(Pivots);

    /// <summary>About how long a clique takes, in nanoseconds, by its numbers of variables.</summary>
    public static double Work(double size, double pivots) =>
        FixedWork + (size * size * (1 + (pivots / ProductsPerNanosecond)));

    public static int[] EliminatedBy(List<SiteClique> cliques)
    {
        List<int> eliminated = [];
        foreach (SiteClique clique in cliques)
        {
            eliminated.AddRange(clique.Sites.AsSpan(0, clique.Pivots));
        }

        return [.. eliminated];
    }

    public static int[] MembersOf(List<SiteClique> cliques)
    {
        List<int> members = [];
        foreach (SiteClique clique in cliques)
        {
            members.AddRange(clique.Members);
        }

        return [.. members];
    }

    /// <summary>This clique and all below it, children first, each subtree in one run.</summary>
    public List<SiteClique> PostOrder(Func<SiteClique, bool>? include = null)
    {
        List<SiteClique> order = [];
        var pending = new Stack<SiteClique>([this]);
        while (pending.TryPop(out SiteClique? clique))
        {
            order.Add(clique);
            foreach (SiteClique child in clique.Children)
            {
                if (include?.Invoke(child) ?? true)
                {
                    pending.Push(child);
                }
            }
        }

        order.Reverse();
        return order;
    }
}
