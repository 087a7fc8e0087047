using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Graphs;

/// <summary>
/// The `scalar` graph of Cosovic and Vukobratovic, "Distributed Gauss-Newton Method for AC State Estimation Using
/// Belief Propagation": a variable node for each number, and a factor node for each row. A row of one variable is a
/// direct or slack factor. Every variable also has a virtual factor, since a direct one may be silent at the start.
/// </summary>
internal static class ScalarGraph
{
    public static FactorGraph Build(Problem problem)
    {
        // Rows of several variables come first, so that every variable's constant edges are its last.
        List<SingleRow> rows =
        [
            .. problem.Terms.SelectMany(term => term.Split()).OrderBy(row => row.Columns.Length == 1),
        ];
        int[] variables =
        [
            .. rows.SelectMany(row => row.Columns.Select(problem.VariablesOf(row.Term.Sites).ElementAt))
                .Distinct()
                .Order(),
        ];
        int[] addressOf = new int[problem.Start.Length];
        for (int address = 0; address < variables.Length; address++)
        {
            addressOf[variables[address]] = address;
        }

        List<Edge>[] edgesOf = [.. variables.Select(_ => new List<Edge>())];
        int[] iterated = new int[variables.Length];
        var parts = new DisjointSets(variables.Length);
        int components = variables.Length;
        List<NodeSpec> factors = [];
        Edge Connect(int variable, int slot)
        {
            List<Edge> edges = edgesOf[addressOf[variable]];
            edges.Add(new Edge(variables.Length + factors.Count, slot));
            return new Edge(addressOf[variable], edges.Count - 1);
        }

        foreach (SingleRow row in rows)
        {
            int[] all = problem.VariablesOf(row.Term.Sites);
            Edge[] edges = [.. row.Columns.Select((column, slot) => Connect(all[column], slot))];
            foreach (Edge edge in edges.Length > 1 ? edges : [])
            {
                iterated[edge.Address]++;
                components -= parts.Join(edges[0].Address, edge.Address) ? 1 : 0;
            }

            factors.Add(
                new NodeSpec(true, problem.AreaOf[row.Term.Home], row.Term.Home, context =>
                    context.Problem.InvertsRows && edges.Length > 1
                        ? new InvertingFactorNode(context, row, edges)
                        : new ScalarFactorNode(context, row, edges)
                )
            );
        }

        List<NodeSpec> nodes = [];
        foreach (int variable in variables)
        {
            int site = problem.SiteOf(variable);
            Edge toVariable = Connect(variable, 0);
            factors.Add(new NodeSpec(true, problem.AreaOf[site], site, _ => new VirtualFactorNode(toVariable)));
            Edge[] edges = [.. edgesOf[toVariable.Address]];
            nodes.Add(
                new NodeSpec(false, problem.AreaOf[site], site, context => new ScalarVariableNode(
                    context,
                    variable,
                    edges,
                    iterated[toVariable.Address]
                ))
                {
                    Variables = [variable],
                }
            );
        }

        return new FactorGraph(
            [.. nodes, .. factors],
            isExact: false,
            edgesOf.Sum(edges => edges.Count),
            2.0 * iterated.Sum()
        )
        {
            Components = components,
        };
    }
}
