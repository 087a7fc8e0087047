namespace ActorSE.Inference.Graphs;

/// <summary>Turns cliques of sites into the cliques of variables that one factor node works through.</summary>
internal sealed class CliqueLayout(Problem problem)
{
    // Scratch, by site: where its first variable stands in the clique being laid out.
    private readonly int[] positionOf = new int[problem.SiteCount];

    /// <summary>
    /// Lays out <paramref name="cliques"/>, given children first. Their children that are the tops of other nodes
    /// become inputs, with their index in <paramref name="outside"/> as their slot.
    /// </summary>
    public Clique[] Lay(List<SiteClique> cliques, List<SiteClique> outside)
    {
        var laid = new Clique[cliques.Count];
        List<Attachment> children = [], inputs = [];
        for (int i = 0; i < laid.Length; i++)
        {
            SiteClique clique = cliques[i];
            int pivots = Number(clique.Sites, clique.Pivots);
            children.Clear();
            inputs.Clear();
            foreach (SiteClique child in clique.Children)
            {
                (child.IsTop ? inputs : children).Add(new Attachment(child.IsTop ? outside.IndexOf(child) : child.Place, Positions(child.Separator)));
            }

            clique.Place = i;
            laid[i] = new Clique
            {
                Variables = problem.VariablesOf(clique.Sites),
                Pivots = pivots,
                Terms = Attach(clique.Members),
                Children = [.. children],
                Inputs = [.. inputs],
            };
        }

        return laid;
    }

    /// <summary>Where the variables of some sites stand in the clique that was laid out last.</summary>
    public int[] Positions(ReadOnlySpan<int> sites)
    {
        int[] positions = new int[problem.CountVariables(sites)];
        int written = 0;
        foreach (int site in sites)
        {
            for (int k = 0, count = problem.DimensionOf(site); k < count; k++)
            {
                positions[written++] = positionOf[site] + k;
            }
        }

        return positions;
    }

    private Attachment[] Attach(List<int> terms)
    {
        var attached = new Attachment[terms.Count];
        for (int t = 0; t < attached.Length; t++)
        {
            attached[t] = new Attachment(terms[t], Positions(problem.Terms[terms[t]].Sites));
        }

        return attached;
    }

    private int Number(int[] sites, int pivotSites)
    {
        int position = 0, pivots = 0;
        for (int i = 0; i < sites.Length; i++)
        {
            positionOf[sites[i]] = position;
            position += problem.DimensionOf(sites[i]);
            pivots = i < pivotSites ? position : pivots;
        }

        return pivots;
    }
}
