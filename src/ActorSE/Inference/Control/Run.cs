using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Everyone who takes part in one solve, by address: the graph's nodes, then one hub for each area, then the
/// coordinator. An engine makes them, sends them the <see cref="Opening"/>, and carries their messages.
/// </summary>
internal sealed class Run
{
    private readonly (int Hub, int Slot)[] reportsTo;

    public Run(Problem problem, FactorGraph graph, SolverOptions options)
    {
        Problem = problem;
        Graph = graph;
        Options = options;
        Hubs = GroupReportersByArea(graph.Nodes);
        reportsTo = new (int, int)[graph.Nodes.Count];
        for (int hub = 0; hub < Hubs.Length; hub++)
        {
            foreach ((int slot, int address) in Hubs[hub].Members.Index())
            {
                reportsTo[address] = (HubAddress(hub), slot);
            }
        }
    }

    public Problem Problem { get; }

    public FactorGraph Graph { get; }

    public SolverOptions Options { get; }

    /// <summary>For each hub, its area and the nodes that report to it.</summary>
    public (int Area, int[] Members)[] Hubs { get; }

    /// <summary>
    /// Where an engine counts what crosses a border, if anywhere. The coordinator counts as in the first area.
    /// </summary>
    public Traffic? Traffic { get; init; }

    public int CoordinatorAddress => Graph.Nodes.Count + Hubs.Length;

    public int AddressCount => CoordinatorAddress + 1;

    /// <summary>The nodes that report, in the order of their reports.</summary>
    private IEnumerable<NodeSpec> Reporters =>
        Hubs.SelectMany(hub => hub.Members).Select(address => Graph.Nodes[address]);

    public int HubAddress(int hub) => Graph.Nodes.Count + hub;

    /// <summary>The area of a graph node or a hub.</summary>
    public int AreaOf(int address) =>
        address < Graph.Nodes.Count ? Graph.Nodes[address].Area : Hubs[address - Graph.Nodes.Count].Area;

    public void Count(int from, int to, Message message) =>
        Traffic?.Count(AreaForTraffic(from), AreaForTraffic(to), message.Bytes);

    /// <summary>The messages that start a solve, in the order in which to send them.</summary>
    public IEnumerable<(int Address, Message Message)> Opening(Begin begin)
    {
        if (!ReferenceEquals(begin.Problem, Problem))
        {
            for (int hub = 0; hub < Hubs.Length; hub++)
            {
                yield return (HubAddress(hub), new Reload(begin.Problem));
            }
        }

        yield return (CoordinatorAddress, begin);
    }

    public Node Create(int address)
    {
        if (address == CoordinatorAddress)
        {
            return new Coordinator(this);
        }

        if (address >= Graph.Nodes.Count)
        {
            int hub = address - Graph.Nodes.Count;
            return new AreaHub(Hubs[hub].Members, CoordinatorAddress, hub);
        }

        (int hubAddress, int slot) = reportsTo[address];
        return Graph.Nodes[address].Create(new NodeContext(Problem, Options, address, hubAddress, slot));
    }

    /// <summary>The values and variances in a report of all the nodes, for the problem that they now hold.</summary>
    public Solution Interpret(Report report, Problem problem) =>
        new(Failure: null, Spread(report.Values), report.Progress.Cost, Steps: 0, Rounds: 0, Messages: 0)
        {
            Variances = Spread(report.Variances),
            Readouts = report.Readouts,
            ReadoutStarts = report.Readouts.Length == 0 ? [] : LocateReadouts(problem),
        };

    /// <summary>
    /// From the order of the reports to the order of the variables, with NaN for those that no node has.
    /// </summary>
    public double[] Spread(double[] reported)
    {
        double[] spread = new double[Problem.Start.Length];
        Array.Fill(spread, double.NaN);
        if (reported.Length == 0)
        {
            return spread;
        }

        int read = 0;
        foreach (NodeSpec node in Reporters)
        {
            foreach (int variable in node.Variables!)
            {
                spread[variable] = reported[read++];
            }
        }

        return spread;
    }

    private static (int Area, int[] Members)[] GroupReportersByArea(IReadOnlyList<NodeSpec> nodes)
    {
        IEnumerable<int> reporters = Enumerable
            .Range(0, nodes.Count)
            .Where(address => nodes[address].Variables is not null);
        IEnumerable<IGrouping<int, int>> areas = reporters.GroupBy(address => nodes[address].Area);
        return [.. areas.OrderBy(area => area.Key).Select(area => (area.Key, area.ToArray()))];
    }

    private int AreaForTraffic(int address) => AreaOf(address == CoordinatorAddress ? HubAddress(0) : address);

    // By term, where its readouts begin in a report of all the nodes, or -1.
    private int[] LocateReadouts(Problem problem)
    {
        int[] starts = [.. Enumerable.Repeat(-1, problem.Terms.Length)];
        int start = 0;
        foreach (int term in Reporters.SelectMany(node => node.Terms))
        {
            starts[term] = start;
            start += problem.Terms[term].ReadoutCount;
        }

        return starts;
    }
}
