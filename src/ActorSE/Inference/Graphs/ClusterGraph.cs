using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Graphs;

/// <summary>
/// The `area` graph: a factor for each group of sites, and a variable for the ties between two groups.
/// With every site a group of its own, it is the `link` graph.
/// </summary>
internal static class ClusterGraph
{
    public static FactorGraph Build(Problem problem, int[] groupOf)
    {
        List<Cluster> clusters = Cluster.Of(problem, groupOf);
        var builder = new CliqueTreeBuilder(problem);
        using var layout = new CliqueLayout(problem);
        List<NodeSpec> factors = [],
            variables = [];
        Dictionary<int, int> addressOf = clusters.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);
        List<Edge>[] edges = [.. clusters.Select(_ => new List<Edge>())];
        var parts = new DisjointSets(clusters.Count);
        int components = clusters.Count;
        double roundCost = 0;

        foreach ((int address, Cluster cluster) in clusters.Index())
        {
            int home = problem.Terms[cluster.Terms[0]].Home,
                area = problem.AreaOf[home];

            // Ties come in rising order, so each factor's edges end up in the order of its own ties.
            foreach (int other in cluster.Ties.Keys.Where(id => id > cluster.Id).Select(id => addressOf[id]))
            {
                Edge first = new(address, edges[address].Count),
                    second = new(other, edges[other].Count);
                components -= parts.Join(address, other) ? 1 : 0;
                edges[address].Add(new Edge(clusters.Count + variables.Count, 0));
                edges[other].Add(new Edge(clusters.Count + variables.Count, 1));
                variables.Add(
                    new NodeSpec(false, area, home, context => new RelayNode(
                        first,
                        second,
                        waitsForBoth: context.Options.Schedule == Schedule.Sync
                    ))
                );
            }

            SiteClique root = cluster.EliminateInterior(problem, builder);
            Clique[] cliques = layout.Lay(root.PostOrder(), []);
            int[][] positions = [.. cluster.Ties.Values.Select(sites => layout.Positions([.. sites]))];
            int[] owned = layout.Positions([.. root.Sites.Where(site => groupOf[site] == cluster.Id)]);
            Edge[] wiring = [.. edges[address]];
            Clique border = cliques[^1];
            factors.Add(
                new NodeSpec(true, area, home, context => new ClusterNode(context, cliques, wiring, positions, owned))
                {
                    Variables =
                    [
                        .. CliqueGroup.EliminatedBy(cliques),
                        .. owned.Select(position => border.Variables[position]),
                    ],
                    Terms = CliqueGroup.TermsOf(cliques),
                }
            );
            roundCost +=
                (2 * wiring.Length) + (SiteClique.Work(border.Size, border.Size) * (problem.IsStiff ? 8 : 2) / 200);
        }

        return new FactorGraph([.. factors, .. variables], isExact: false, 2 * variables.Count, roundCost)
        {
            Components = components,
        };
    }
}
