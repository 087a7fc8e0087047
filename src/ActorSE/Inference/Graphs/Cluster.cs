namespace ActorSE.Inference.Graphs;

/// <summary>The terms at a group of sites, and the sites that they share with other groups.</summary>
internal sealed class Cluster(int id)
{
    public int Id { get; } = id;

    public List<int> Terms { get; } = [];

    /// <summary>For each neighbouring group, the sites at both ends of the ties to it.</summary>
    public SortedDictionary<int, SortedSet<int>> Ties { get; } = [];

    /// <summary>Splits a problem. Every site that a term touches must itself be home to a term.</summary>
    public static List<Cluster> Of(Problem problem, int[] groupOf)
    {
        var clusters = new Cluster?[groupOf.DefaultIfEmpty().Max() + 1];
        Cluster At(int site) => clusters[groupOf[site]] ??= new Cluster(groupOf[site]);

        for (int index = 0; index < problem.Terms.Length; index++)
        {
            Term term = problem.Terms[index];
            Cluster home = At(term.Home);
            home.Terms.Add(index);
            foreach (int site in term.Sites)
            {
                if (groupOf[site] == home.Id)
                {
                    continue;
                }

                if (!home.Ties.TryGetValue(groupOf[site], out SortedSet<int>? shared))
                {
                    // Both groups hold the same set.
                    shared = [];
                    home.Ties[groupOf[site]] = shared;
                    At(site).Ties[home.Id] = shared;
                }

                shared.Add(site);
                shared.Add(term.Home);
            }
        }

        return [.. clusters.OfType<Cluster>()];
    }

    /// <summary>A clique tree that leaves only the border, with members numbered as the problem's terms.</summary>
    public SiteClique EliminateInterior(Problem problem, CliqueTreeBuilder builder)
    {
        int[] border = [.. Ties.Values.SelectMany(sites => sites).Distinct()];
        SiteClique root = builder.Build(Terms.ConvertAll(term => problem.Terms[term].Sites), border);
        foreach (SiteClique clique in root.PostOrder())
        {
            for (int i = 0; i < clique.Members.Count; i++)
            {
                clique.Members[i] = Terms[clique.Members[i]];
            }
        }

        return root;
    }
}
