namespace ActorSE.Pipes.Model;

/// <summary>
/// The variables of a network: at each node its potential, then the flows of the open links that start there.
/// Both are divided by a usual size, so that one tolerance serves any units.
/// </summary>
internal sealed class PipeLayout
{
    public PipeLayout(PipeNetwork network)
    {
        (Network, Neighbours) = (network, network.Neighbours(link => link.IsOpen));
        ILookup<int, int> linksAt = network
            .Links.Index()
            .Where(link => link.Item.IsOpen)
            .SelectMany(link => new[] { (Node: link.Item.From, link.Index), (Node: link.Item.To, link.Index) })
            .ToLookup(end => end.Node, end => end.Index);
        LinksAt = [.. network.Nodes.Select((_, node) => linksAt[node].ToArray())];
        (Offsets, VariableOf) = (new int[network.Nodes.Length + 1], [.. network.Links.Select(_ => -1)]);
        for (int node = 0; node < network.Nodes.Length; node++)
        {
            Offsets[node + 1] = Offsets[node] + 1;
            foreach (int link in LinksAt[node].Where(link => network.Links[link].From == node))
            {
                VariableOf[link] = Offsets[node + 1]++;
            }
        }

        double[] usual =
        [
            .. network
                .Links.Select(link => UsualFlow(link.Law))
                .Where(flow => flow is > 0 and < double.PositiveInfinity)
                .Order(),
        ];
        FlowScale = usual.Length > 0 ? usual[usual.Length / 2] : 1;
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

    /// <summary>Known potentials and their mean elsewhere, and no flow but through pumps. It depends on no meter.</summary>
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

    public int NodeOf(int variable) =>
        Array.BinarySearch(Offsets, variable) is var found && found >= 0 ? found : ~found - 1;

    public bool IsPotential(int variable) => Array.BinarySearch(Offsets, variable) >= 0;

    public string Describe(int variable) =>
        IsPotential(variable)
            ? $"the pressure at node {Network.Nodes[NodeOf(variable)].Id}"
            : $"the flow in link {Network.Links[Array.IndexOf(VariableOf, variable)].Id}";

    // The flow that costs a hundredth of the usual potential.
    private double UsualFlow(LinkLaw law)
    {
        double flow = 1;
        for (int pass = 0; pass < 6 && law is not PumpLaw; pass++)
        {
            flow *= Math.Sqrt(0.01 * PotentialScale / law.At(flow).Drop);
        }

        return law is PumpLaw ? law.DesignFlow : flow;
    }
}
