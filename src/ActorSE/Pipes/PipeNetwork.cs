using ActorSE.Inference;

namespace ActorSE.Pipes;

/// <summary>
/// A gas or water network at one moment, in its file's own units. Gas flows down a squared pressure, and water down a
/// head: both are its potential.
/// </summary>
public sealed record PipeNetwork
{
    private readonly Dictionary<string, int> nodeOf;
    private readonly Dictionary<string, int> linkOf;

    internal PipeNetwork(string name, Medium medium, PipeNode[] nodes, PipeLink[] links)
    {
        Name = name;
        Medium = medium;
        Nodes = nodes;
        Links = links;
        nodeOf = nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index, StringComparer.Ordinal);
        linkOf = links.Index().ToDictionary(link => link.Item.Id, link => link.Index, StringComparer.Ordinal);
    }

    /// <summary>A name for reports.</summary>
    public string Name { get; }

    /// <summary>The ids of the nodes, in the file's order.</summary>
    public IReadOnlyList<string> NodeIds => Array.ConvertAll(Nodes, node => node.Id);

    /// <summary>The ids of the links, in the file's order.</summary>
    public IReadOnlyList<string> LinkIds => Array.ConvertAll(Links, link => link.Id);

    /// <summary>The unit of pressures.</summary>
    public string PressureUnit => Medium.Pressure;

    /// <summary>The unit of flows.</summary>
    public string FlowUnit => Medium.FlowLabel;

    internal Medium Medium { get; }

    /// <summary>They may be replaced by others of the same ids.</summary>
    internal PipeNode[] Nodes { get; init; }

    /// <summary>They may be replaced by others of the same ids and ends.</summary>
    internal PipeLink[] Links { get; init; }

    /// <summary>A usual potential, by which the solver divides all others.</summary>
    internal double PotentialScale { get; init; } = 1;

    internal IReadOnlyList<PressureControl> Controls { get; init; } = [];

    /// <summary>What the model leaves out or treats more simply than the file has it.</summary>
    internal IReadOnlyList<string> Simplifications { get; init; } = [];

    /// <summary>The index of a node.</summary>
    /// <exception cref="InputException">There is no such node.</exception>
    public int FindNode(string id) => Find(nodeOf, id, "node");

    /// <summary>The index of a link.</summary>
    /// <exception cref="InputException">There is no such link.</exception>
    public int FindLink(string id) => Find(linkOf, id, "link");

    internal bool HasNode(string id) => nodeOf.ContainsKey(id);

    internal bool HasLink(string id) => linkOf.ContainsKey(id);

    /// <summary>For each node, the others that some of the links join it to.</summary>
    internal int[][] Neighbours(Func<PipeLink, bool> counts)
    {
        List<int>[] others = Array.ConvertAll(Nodes, _ => new List<int>());
        foreach (PipeLink link in Links.Where(counts))
        {
            others[link.From].Add(link.To);
            others[link.To].Add(link.From);
        }

        return Array.ConvertAll(others, neighbours => neighbours.Distinct().ToArray());
    }

    /// <summary>The sets of nodes that some of the links hold together.</summary>
    internal int[][] Parts(Func<PipeLink, bool> counts)
    {
        var parts = new DisjointSets(Nodes.Length);
        foreach (PipeLink link in Links.Where(counts))
        {
            parts.Join(link.From, link.To);
        }

        return [.. Enumerable.Range(0, Nodes.Length).GroupBy(parts.Find).Select(part => part.ToArray())];
    }

    internal string List(IEnumerable<int> nodes) => Spelling.List(nodes.Select(node => Nodes[node].Id), most: 5);

    private int Find(Dictionary<string, int> known, string id, string noun) =>
        known.TryGetValue(id, out int index)
            ? index
            : throw new InputException(
                $"{Name} has no {noun} {Spelling.Quote(id)}. Did you mean {Spelling.Nearest(id, known.Keys)}?"
            );
}
