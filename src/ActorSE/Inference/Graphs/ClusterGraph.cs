using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Graphs;

/// <summary>
/// The `area` graph: a factor for each group of sites, and a variable for the ties between two groups.
/// With every site a group of its own, it is the `link` graph. The factors have the first addresses.
/// </summary>
internal sealed class ClusterGraph
{
    private const double NanosecondsPerMessage = 200;

    // A round takes about as long as this many eliminations of a factor's border.
    private const int EliminationsPerRound = 2;
    private const int EliminationsPerStiffRound = 8;

    private readonly Problem problem;
    private readonly int[] groupOf;
    private readonly List<Cluster> clusters;
    private readonly Dictionary<int, int> addressOfGroup;
    private readonly List<Edge>[] edgesOf;
    private readonly DisjointSets components;
    private readonly List<NodeSpec> factors = [];
    private readonly List<NodeSpec> variables = [];
    private double roundCost;

    private ClusterGraph(Problem problem, int[] groupOf)
    {
        this.problem = problem;
        this.groupOf = groupOf;
        clusters = Cluster.Of(problem, groupOf);
        addressOfGroup = clusters.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);
        edgesOf = [.. clusters.Select(_ => new List<Edge>())];
        components = new DisjointSets(clusters.Count);
    }

    public static FactorGraph Build(Problem problem, int[] groupOf) => new ClusterGraph(problem, groupOf).Build();

    private FactorGraph Build()
    {
        var builder = new CliqueTreeBuilder(problem);
        using var layout = new CliqueLayout(problem);
        foreach ((int address, Cluster cluster) in clusters.Index())
        {
            // Ties come in rising order, so each factor's edges end up in the order of its own ties.
            foreach (int laterGroup in cluster.Ties.Keys.Where(group => group > cluster.Id))
            {
                AddVariable(address, addressOfGroup[laterGroup]);
            }

            AddFactor(address, cluster.EliminateInterior(problem, builder), layout);
        }

        return new FactorGraph([.. factors, .. variables], isExact: false, edgeCount: 2 * variables.Count, roundCost)
        {
            Components = components.SetCount,
        };
    }

    private int HomeOf(int factor) => problem.Terms[clusters[factor].Terms[0]].Home;

    private void AddVariable(int firstFactor, int secondFactor)
    {
        var first = new Edge(firstFactor, edgesOf[firstFactor].Count);
        var second = new Edge(secondFactor, edgesOf[secondFactor].Count);
        int address = clusters.Count + variables.Count;
        edgesOf[firstFactor].Add(new Edge(address, Slot: 0));
        edgesOf[secondFactor].Add(new Edge(address, Slot: 1));
        components.Join(firstFactor, secondFactor);

        int home = HomeOf(firstFactor);
        Node Create(NodeContext context) =>
            new RelayNode(first, second, waitsForBoth: context.Options.Schedule == Schedule.Sync);
        variables.Add(new NodeSpec(IsFactor: false, problem.AreaOf[home], home, Create));
    }

    private void AddFactor(int address, SiteClique root, CliqueLayout layout)
    {
        Cluster cluster = clusters[address];
        List<SiteClique> siteCliques = root.PostOrder();
        Clique[] cliques = layout.Lay(siteCliques, outside: []);
        int[][] positions = [.. cluster.Ties.Values.Select(sites => layout.Positions([.. sites]))];
        int[] ownedSites = [.. root.Sites.Where(site => groupOf[site] == cluster.Id)];
        int[] owned = layout.Positions(ownedSites);
        Edge[] edges = [.. edgesOf[address]];

        int home = HomeOf(address);
        Node Create(NodeContext context) => new ClusterNode(context, cliques, edges, positions, owned);
        factors.Add(
            new NodeSpec(IsFactor: true, problem.AreaOf[home], home, Create)
            {
                Variables = problem.VariablesOf([.. SiteClique.EliminatedBy(siteCliques), .. ownedSites]),
                Terms = SiteClique.MembersOf(siteCliques),
            }
        );

        int borderSize = cliques[^1].Size;
        int eliminations = problem.IsStiff ? EliminationsPerStiffRound : EliminationsPerRound;
        double arithmetic = SiteClique.Work(borderSize, borderSize) * eliminations / NanosecondsPerMessage;
        roundCost += (2 * edges.Length) + arithmetic;
    }
}
