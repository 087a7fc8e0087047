using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Graphs;

/// <summary>
/// The `tree` graph. Each area eliminates its interior first, and a second tree joins the borders. Neighbouring
/// cliques then merge into factor nodes large enough for their work to outweigh their messages.
/// </summary>
internal static class TreeGraph
{
    private const int WantedFactors = 24;

    public static FactorGraph Build(Problem problem)
    {
        SiteClique root = JoinAreas(problem);
        ChooseTops(problem, root);

        // Factor k has address 2k, and the separator above it 2k - 1.
        List<NodeSpec> nodes = [];
        List<(SiteClique Top, Edge Parent)> factors = [(root, default)];
        for (int k = 0; k < factors.Count; k++)
        {
            (SiteClique top, Edge parent) = factors[k];
            List<SiteClique> own = top.PostOrder(child => !child.IsTop);
            own = [.. own.Where(clique => !clique.IsTrunk), .. own.Where(clique => clique.IsTrunk)];
            List<SiteClique> below = [];
            List<int> eliminated = [],
                terms = [];
            foreach (SiteClique clique in own)
            {
                eliminated.AddRange(clique.Sites.AsSpan(0, clique.Pivots));
                terms.AddRange(clique.Members);
                for (int c = clique.Children.Count - 1; c >= 0; c--)
                {
                    if (clique.Children[c].IsTop)
                    {
                        below.Add(clique.Children[c]);
                    }
                }
            }

            // Each node lays out its own cliques: side by side with the others, and only in the area that runs it.
            Lazy<Clique[]> cliques = LayLater(problem, own, below);
            Edge[] children = [.. below.Select((_, slot) => new Edge((2 * (factors.Count + slot)) - 1, 1))];
            factors.AddRange(below.Select((child, slot) => (child, new Edge(2 * k, slot))));

            int home = own.SelectMany(clique => clique.Sites)
                .FirstOrDefault(site => problem.AreaOf[site] == top.Area, -1);
            Edge? above = k == 0 ? null : new Edge((2 * k) - 1, 0);
            if (k > 0)
            {
                var child = new Edge(2 * k, children.Length);
                nodes.Add(new NodeSpec(false, top.Area, home, _ => new RelayNode(child, parent, waitsForBoth: false)));
            }

            nodes.Add(
                new NodeSpec(true, top.Area, home, context => new CliqueNode(context, cliques.Value, children, above))
                {
                    Variables = problem.VariablesOf([.. eliminated]),
                    Terms = [.. terms],
                }
            );
        }

        return new FactorGraph(nodes, isExact: true, nodes.Count - 1, 2 * nodes.Count);
    }

    private static Lazy<Clique[]> LayLater(Problem problem, List<SiteClique> cliques, List<SiteClique> below) =>
        new(() =>
        {
            using var layout = new CliqueLayout(problem);
            return layout.Lay(cliques, below);
        });

    private static SiteClique JoinAreas(Problem problem)
    {
        var builder = new CliqueTreeBuilder(problem);
        List<SiteClique> areas = [];
        foreach (Cluster area in Cluster.Of(problem, problem.AreaOf))
        {
            areas.Add(area.EliminateInterior(problem, builder));
            areas[^1].PostOrder().ForEach(clique => clique.Area = area.Id);
        }

        SiteClique root = builder.Build([.. areas.Select(area => area.Sites)], []);
        foreach (SiteClique clique in root.PostOrder())
        {
            clique.Children.AddRange(clique.Members.Select(member => areas[member]));
            clique.Members.Clear();

            // The largest message then stays at home.
            clique.Area = clique.Children.MaxBy(child => child.Separator.Length)?.Area ?? 0;
        }

        return root;
    }

    private static void ChooseTops(Problem problem, SiteClique root)
    {
        double Work(SiteClique clique)
        {
            int dimension = clique.Sites.Length == 0 ? 0 : problem.DimensionOf(clique.Sites[0]);
            return SiteClique.Work(dimension * clique.Sites.Length, dimension * clique.Pivots)
                + (400 * clique.Members.Count);
        }

        List<SiteClique> cliques = root.PostOrder();
        double grain = cliques.Sum(Work) / WantedFactors;
        var uncut = new Stack<double>();
        foreach (SiteClique clique in cliques)
        {
            double work = Work(clique);
            for (int c = clique.Children.Count - 1; c >= 0; c--)
            {
                SiteClique child = clique.Children[c];
                double below = uncut.Pop();
                bool worthANode = below >= grain && (clique.Sites.Length > 0 || clique.Children.Count > 1);
                if (worthANode || child.Area != clique.Area)
                {
                    child.IsTop = true;
                }
                else
                {
                    work += below;
                }

                clique.IsTrunk |= child.IsTop || child.IsTrunk;
            }

            uncut.Push(work);
        }
    }
}
