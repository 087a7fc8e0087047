using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Graphs;

/// <summary>
/// The `tree` graph. Each area eliminates its interior first, and a second tree joins the borders. Neighbouring
/// cliques then merge into factor nodes large enough for their work to outweigh their messages.
/// </summary>
internal static class TreeGraph
{
    private const int WantedFactors = 24;

    // About how long it takes to linearise a term, in nanoseconds.
    private const int WorkOfTerm = 400;

    // A separator's numbers for its two edges.
    private const int ChildSide = 0;
    private const int ParentSide = 1;

    public static FactorGraph Build(Problem problem)
    {
        SiteClique root = JoinAreas(problem);
        ChooseNodeRoots(problem, root);

        // The list grows as each factor finds the ones below it.
        List<(SiteClique Root, Edge Parent)> factors = [(root, default)];
        List<NodeSpec> nodes = [];
        for (int factor = 0; factor < factors.Count; factor++)
        {
            (SiteClique nodeRoot, Edge parent) = factors[factor];
            List<SiteClique> own = CliquesOfNode(nodeRoot);
            List<SiteClique> below = NodeRootsBelow(own);
            var children = new Edge[below.Count];
            for (int slot = 0; slot < below.Count; slot++)
            {
                children[slot] = new Edge(SeparatorAddress(factors.Count), ParentSide);
                factors.Add((below[slot], new Edge(FactorAddress(factor), slot)));
            }

            int area = nodeRoot.Area;
            int home = own.SelectMany(clique => clique.Sites).FirstOrDefault(site => problem.AreaOf[site] == area, -1);
            Edge? above = null;
            if (factor > 0)
            {
                above = new Edge(SeparatorAddress(factor), ChildSide);
                var child = new Edge(FactorAddress(factor), children.Length);
                nodes.Add(
                    new NodeSpec(IsFactor: false, area, home, _ => new RelayNode(child, parent, waitsForBoth: false))
                );
            }

            // Each node lays out its own cliques: side by side with the others, and only in the area that runs it.
            Lazy<Clique[]> cliques = LayLater(problem, own, below);
            Node Create(NodeContext context) => new CliqueNode(context, cliques.Value, children, above);
            nodes.Add(
                new NodeSpec(IsFactor: true, area, home, Create)
                {
                    Variables = problem.VariablesOf(SiteClique.EliminatedBy(own)),
                    Terms = SiteClique.MembersOf(own),
                }
            );
        }

        return new FactorGraph(nodes, isExact: true, edgeCount: nodes.Count - 1, roundCost: 2 * nodes.Count);
    }

    private static int FactorAddress(int factor) => 2 * factor;

    // Of the separator between a factor and its parent.
    private static int SeparatorAddress(int factor) => FactorAddress(factor) - 1;

    // Children first, and those that wait for no message before all the others.
    private static List<SiteClique> CliquesOfNode(SiteClique nodeRoot)
    {
        List<SiteClique> own = nodeRoot.PostOrder(child => !child.IsNodeRoot);
        return [.. own.Where(clique => !clique.IsDependent), .. own.Where(clique => clique.IsDependent)];
    }

    private static List<SiteClique> NodeRootsBelow(List<SiteClique> cliques)
    {
        List<SiteClique> below = [];
        foreach (SiteClique clique in cliques)
        {
            for (int c = clique.Children.Count - 1; c >= 0; c--)
            {
                if (clique.Children[c].IsNodeRoot)
                {
                    below.Add(clique.Children[c]);
                }
            }
        }

        return below;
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
        List<SiteClique> borders = [];
        foreach (Cluster area in Cluster.Of(problem, problem.AreaOf))
        {
            SiteClique border = area.EliminateInterior(problem, builder);
            foreach (SiteClique clique in border.PostOrder())
            {
                clique.Area = area.Id;
            }

            borders.Add(border);
        }

        SiteClique root = builder.Build([.. borders.Select(border => border.Sites)], kept: []);
        foreach (SiteClique clique in root.PostOrder())
        {
            clique.Children.AddRange(clique.Members.Select(member => borders[member]));
            clique.Members.Clear();

            // The largest message then stays at home.
            clique.Area = clique.Children.MaxBy(child => child.Separator.Length)?.Area ?? 0;
        }

        return root;
    }

    // Cuts the tree at each border between areas, and wherever enough work has gathered below.
    private static void ChooseNodeRoots(Problem problem, SiteClique root)
    {
        double Work(SiteClique clique)
        {
            int dimension = clique.Sites.Length == 0 ? 0 : problem.DimensionOf(clique.Sites[0]);
            double elimination = SiteClique.Work(dimension * clique.Sites.Length, dimension * clique.Pivots);
            return elimination + (WorkOfTerm * clique.Members.Count);
        }

        List<SiteClique> cliques = root.PostOrder();
        double workOfNode = cliques.Sum(Work) / WantedFactors;
        var uncutWork = new Stack<double>();
        foreach (SiteClique clique in cliques)
        {
            double work = Work(clique);
            bool onlyPassesOn = clique.Sites.Length == 0 && clique.Children.Count <= 1;
            for (int c = clique.Children.Count - 1; c >= 0; c--)
            {
                SiteClique child = clique.Children[c];
                double below = uncutWork.Pop();
                bool isWorthANode = below >= workOfNode && !onlyPassesOn;
                if (isWorthANode || child.Area != clique.Area)
                {
                    child.IsNodeRoot = true;
                }
                else
                {
                    work += below;
                }

                clique.IsDependent |= child.IsNodeRoot || child.IsDependent;
            }

            uncutWork.Push(work);
        }
    }
}
