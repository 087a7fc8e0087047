using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Everyone who takes part in one solve, by address: the graph's nodes, then one hub for each area, then the coordinator.
/// An engine makes them, sends them the <see cref="Opening"/>, and carries their messages.
/// </summary>
internal sealed class Run
{
    private readonly (int Hub, int Slot)[] reportsTo;

    public Run(Problem problem, FactorGraph graph, SolverOptions options)
    {
        (Problem, Graph, Options) = (problem, graph, options);
        Hubs =
        [
            .. Enumerable
                .Range(0, graph.Nodes.Count)
                .Where(address => graph.Nodes[address].Variables is not null)
                .GroupBy(address => graph.Nodes[address].Area)
                .OrderBy(area => area.Key)
                .Select(area => (area.Key, area.ToArray())),
        ];
        reportsTo = new (int, int)[graph.Nodes.Count];
        for (int hub = 0; hub < Hubs.Length; hub++)
        {
            foreach ((int slot, int address) in Hubs[hub].Members.Index())
            {
                reportsTo[address] = (graph.Nodes.Count + hub, slot);
            }
        }
    }

    public Problem Problem { get; }

    public FactorGraph Graph { get; }

    public SolverOptions Options { get; }

    /// <summary>For each hub, its area and the nodes that report to it.</summary>
    public (int Area, int[] Members)[] Hubs { get; }

    /// <summary>Where an engine counts what crosses a border, if anywhere. The coordinator counts as in the first area.</summary>
    public Traffic? Traffic { get; init; }

    public int CoordinatorAddress => Graph.Nodes.Count + Hubs.Length;

    public int AddressCount => CoordinatorAddress + 1;

    /// <summary>The nodes that report, in the order of their reports.</summary>
    private IEnumerable<NodeSpec> Reporters =>
        Hubs.SelectMany(hub => hub.Members).Select(address => Graph.Nodes[address]);

    /// <summary>The area of a graph node or a hub.</summary>
    public int AreaOf(int address) =>
        address < Graph.Nodes.Count ? Graph.Nodes[address].Area : Hubs[address - Graph.Nodes.Count].Area;

    public void Count(int from, int to, Message message) =>
        Traffic?.Count(
            from == CoordinatorAddress ? AreaOf(Graph.Nodes.Count) : AreaOf(from),
            to == CoordinatorAddress ? AreaOf(Graph.Nodes.Count) : AreaOf(to),
            message.Bytes
        );

    /// <summary>The messages that start a solve, in the order in which to send them.</summary>
    public IEnumerable<(int Address, Message Message)> Opening(Begin begin) =>
        [
            .. ReferenceEquals(begin.Problem, Problem)
                ? []
                : Hubs.Select((_, hub) => (Graph.Nodes.Count + hub, (Message)new Reload(begin.Problem))),
            (CoordinatorAddress, begin),
        ];

    public Node Create(int address)
    {
        if (address == CoordinatorAddress)
        {
            return new Coordinator(this);
        }

        int hub = address - Graph.Nodes.Count;
        return hub >= 0
            ? new AreaHub(Hubs[hub].Members, CoordinatorAddress, hub)
            : Graph
                .Nodes[address]
                .Create(new NodeContext(Problem, Options, address, reportsTo[address].Hub, reportsTo[address].Slot));
    }

    /// <summary>The values and variances in a report of all the nodes, for the problem that they now hold.</summary>
    public Solution Interpret(Report report, Problem problem)
    {
        int[] readoutStarts = [.. Enumerable.Repeat(-1, report.Readouts.Length == 0 ? 0 : problem.Terms.Length)];
        int start = 0;
        foreach (int term in report.Readouts.Length == 0 ? [] : Reporters.SelectMany(node => node.Terms))
        {
            readoutStarts[term] = start;
            start += problem.Terms[term].ReadoutCount;
        }

        return new Solution(null, Spread(report.Values), report.Progress.Cost, 0, 0, 0)
        {
            Variances = Spread(report.Variances),
            Readouts = report.Readouts,
            ReadoutStarts = readoutStarts,
        };
    }

    /// <summary>From the order of the reports to the order of the variables, with NaN for those that no node has.</summary>
    public double[] Spread(double[] reported)
    {
        double[] spread = new double[Problem.Start.Length];
        Array.Fill(spread, double.NaN);
        int read = 0;
        foreach (NodeSpec node in reported.Length == 0 ? [] : Reporters)
        {
            foreach (int variable in node.Variables!)
            {
                spread[variable] = reported[read++];
            }
        }

        return spread;
    }
}
