using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Graphs;

/// <summary>
/// The `scalar` graph of Cosovic and Vukobratovic, "Distributed Gauss-Newton Method for AC State Estimation Using
/// Belief Propagation": a variable node for each number, and a factor node for each row. A row of one variable is a
/// direct or slack factor. Every variable also has a virtual factor, since a direct one may be silent at the start.
/// </summary>
internal sealed class ScalarGraph
{
    private readonly Problem problem;
    private readonly List<SingleRow> rows;
    private readonly List<NodeSpec> factors = [];

    // By address: the variable nodes come first.
    private readonly int[] variables;
    private readonly List<Edge>[] edgesOf;
    private readonly int[] iteratedEdges;
    private readonly DisjointSets components;

    // By variable.
    private readonly int[] addressOf;

    private ScalarGraph(Problem problem)
    {
        this.problem = problem;
        rows = RowsOf(problem);
        variables = [.. rows.SelectMany(row => row.VariablesIn(problem)).Distinct().Order()];
        edgesOf = [.. variables.Select(_ => new List<Edge>())];
        iteratedEdges = new int[variables.Length];
        components = new DisjointSets(variables.Length);
        addressOf = new int[problem.Start.Length];
        for (int address = 0; address < variables.Length; address++)
        {
            addressOf[variables[address]] = address;
        }
    }

    public static FactorGraph Build(Problem problem) => new ScalarGraph(problem).Build();

    /// <summary>Rows of several variables come first, so that every variable's constant edges are its last.</summary>
    public static List<SingleRow> RowsOf(Problem problem) =>
        [.. problem.Terms.SelectMany(term => term.Split()).OrderBy(row => row.Columns.Length == 1)];

    private FactorGraph Build()
    {
        foreach (SingleRow row in rows)
        {
            AddRowFactor(row);
        }

        foreach (int variable in variables)
        {
            AddVirtualFactor(variable);
        }

        NodeSpec[] nodes = [.. variables.Select(VariableNode), .. factors];
        int edgeCount = edgesOf.Sum(edges => edges.Count);
        return new FactorGraph(nodes, isExact: false, edgeCount, roundCost: 2.0 * iteratedEdges.Sum())
        {
            Components = components.SetCount,
        };
    }

    // Joins a variable to the factor that is added next, and returns the factor's end of the edge.
    private Edge Connect(int variable, int slot)
    {
        List<Edge> edges = edgesOf[addressOf[variable]];
        edges.Add(new Edge(variables.Length + factors.Count, slot));
        return new Edge(addressOf[variable], edges.Count - 1);
    }

    private void AddRowFactor(SingleRow row)
    {
        Edge[] edges = [.. row.VariablesIn(problem).Select(Connect)];
        bool isIterated = edges.Length > 1;
        if (isIterated)
        {
            foreach (Edge edge in edges)
            {
                iteratedEdges[edge.Address]++;
                components.Join(edges[0].Address, edge.Address);
            }
        }

        Node Create(NodeContext context) =>
            context.Problem.InvertsRows && isIterated
                ? new InvertingFactorNode(context, row, edges)
                : new ScalarFactorNode(context, row, edges);
        factors.Add(new NodeSpec(IsFactor: true, problem.AreaOf[row.Term.Home], row.Term.Home, Create));
    }

    private void AddVirtualFactor(int variable)
    {
        int site = problem.SiteOf(variable);
        Edge edge = Connect(variable, slot: 0);
        factors.Add(new NodeSpec(IsFactor: true, problem.AreaOf[site], site, _ => new VirtualFactorNode(edge)));
    }

    private NodeSpec VariableNode(int variable, int address)
    {
        int site = problem.SiteOf(variable);
        Edge[] edges = [.. edgesOf[address]];
        int iterated = iteratedEdges[address];
        Node Create(NodeContext context) => new ScalarVariableNode(context, variable, edges, iterated);
        return new NodeSpec(IsFactor: false, problem.AreaOf[site], site, Create) { Variables = [variable] };
    }
}
