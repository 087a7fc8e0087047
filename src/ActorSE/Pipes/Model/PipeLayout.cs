namespace ActorSE.Pipes.Model;

/// <summary>
/// The variables of a network: at each node its potential, then the flows of the open links that start there.
/// Both are divided by a usual size, so that one tolerance serves any units.
/// </summary>
internal sealed class PipeLayout
{
    private const int UsualFlowPasses = 6;

    public PipeLayout(PipeNetwork network)
    {
        Network = network;
        Neighbours = network.Neighbours(link => link.IsOpen);
        LinksAt = OpenLinksByNode(network);
        Offsets = new int[network.Nodes.Length + 1];
        VariableOf = new int[network.Links.Length];
        NumberVariables();
        FlowScale = MedianUsualFlow();
    }

    public PipeNetwork Network { get; }

    /// <summary>By node, the variable of its potential.</summary>
    public int[] Offsets { get; }

    /// <summary>By link, the variable of its flow, or -1 if it is closed.</summary>
    public int[] VariableOf { get; }

    /// <summary>By node, its open links.</summary>
    public int[][] LinksAt { get; }

    public int[][] Neighbours { get; }

    public double PotentialScale => Network.PotentialScale;

    public double FlowScale { get; }

    /// <summary>1 if a link's flow leaves the node, and -1 if it arrives.</summary>
    public int Direction(int link, int node) => Network.Links[link].From == node ? 1 : -1;

    /// <summary>
    /// Known potentials and their mean elsewhere, and no flow but through pumps. It depends on no meter.
    /// </summary>
    public double[] Start()
    {
        double mean = Network.Nodes.Average(node => node.Potential) ?? PotentialScale;
        double[] start = new double[Offsets[^1]];
        foreach ((int index, PipeNode node) in Network.Nodes.Index())
        {
            start[Offsets[index]] = (node.Potential ?? mean) / PotentialScale;
        }

        foreach ((int index, PipeLink link) in Network.Links.Index().Where(link => link.Item.IsOpen))
        {
            start[VariableOf[index]] = link.Law.DesignFlow / FlowScale;
        }

        return start;
    }

    public int VariableCountAt(int node) => Offsets[node + 1] - Offsets[node];

    public int NodeOf(int variable)
    {
        int found = Array.BinarySearch(Offsets, variable);
        return found >= 0 ? found : ~found - 1;
    }

    public bool IsPotential(int variable) => Array.BinarySearch(Offsets, variable) >= 0;

    public string Describe(int variable) =>
        IsPotential(variable)
            ? $"the pressure at node {Network.Nodes[NodeOf(variable)].Id}"
            : $"the flow in link {Network.Links[Array.IndexOf(VariableOf, variable)].Id}";

    private static int[][] OpenLinksByNode(PipeNetwork network)
    {
        List<int>[] linksAt = Array.ConvertAll(network.Nodes, _ => new List<int>());
        foreach ((int index, PipeLink link) in network.Links.Index().Where(link => link.Item.IsOpen))
        {
            linksAt[link.From].Add(index);
            linksAt[link.To].Add(index);
        }

        return Array.ConvertAll(linksAt, links => links.ToArray());
    }

    private void NumberVariables()
    {
        Array.Fill(VariableOf, -1);
        for (int node = 0; node < Network.Nodes.Length; node++)
        {
            int next = Offsets[node] + 1;
            foreach (int link in LinksAt[node].Where(link => Network.Links[link].From == node))
            {
                VariableOf[link] = next;
                next++;
            }

            Offsets[node + 1] = next;
        }
    }

    private double MedianUsualFlow()
    {
        IEnumerable<double> flows = Network.Links.Select(link => UsualFlow(link.Law));
        double[] sorted = [.. flows.Where(flow => flow is > 0 and < double.PositiveInfinity).Order()];
        return sorted.Length > 0 ? sorted[sorted.Length / 2] : 1;
    }

    // A pump's design flow, or else the flow that costs a hundredth of the usual potential.
    private double UsualFlow(LinkLaw law)
    {
        if (law is PumpLaw)
        {
            return law.DesignFlow;
        }

        double flow = 1;
        for (int pass = 0; pass < UsualFlowPasses; pass++)
        {
            flow *= Math.Sqrt(0.01 * PotentialScale / law.At(flow).Drop);
        }

        return flow;
    }
}
