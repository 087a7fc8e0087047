using ActorSE.Inference;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes;

/// <summary>A gas or water network at one moment, in its file's own units. Gas flows down a squared pressure, and water down a head: both are its potential.</summary>
internal sealed record PipeNetwork
{
    private readonly Dictionary<string, int> nodeOf;
    private readonly Dictionary<string, int> linkOf;

    public PipeNetwork(string name, Medium medium, PipeNode[] nodes, PipeLink[] links)
    {
        (Name, Medium, Nodes, Links) = (name, medium, nodes, links);
        nodeOf = nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index, StringComparer.Ordinal);
        linkOf = links.Index().ToDictionary(link => link.Item.Id, link => link.Index, StringComparer.Ordinal);
    }

    public string Name { get; }

    public Medium Medium { get; }

    /// <summary>They may be replaced by others of the same ids.</summary>
    public PipeNode[] Nodes { get; init; }

    /// <summary>They may be replaced by others of the same ids and ends.</summary>
    public PipeLink[] Links { get; init; }

    /// <summary>A usual potential, by which the solver divides all others.</summary>
    public required double PotentialScale { get; init; }

    public IReadOnlyList<PressureControl> Controls { get; init; } = [];

    /// <summary>What the model leaves out or treats more simply than the file has it.</summary>
    public IReadOnlyList<string> Simplifications { get; init; } = [];

    /// <exception cref="InputException">There is no such node. The message has no place.</exception>
    public int FindNode(string id) => Find(nodeOf, id, "node");

    /// <exception cref="InputException">There is no such link. The message has no place.</exception>
    public int FindLink(string id) => Find(linkOf, id, "link");

    public bool HasNode(string id) => nodeOf.ContainsKey(id);

    public bool HasLink(string id) => linkOf.ContainsKey(id);

    /// <summary>For each node, the others that some of the links join it to.</summary>
    public int[][] Neighbours(Func<PipeLink, bool> counts)
    {
        ILookup<int, int> others = Links
            .Where(counts)
            .SelectMany(link => new[] { (link.From, link.To), (link.To, link.From) })
            .ToLookup(pair => pair.Item1, pair => pair.Item2);
        return [.. Nodes.Select((_, node) => others[node].Distinct().ToArray())];
    }

    /// <summary>The sets of nodes that some of the links hold together.</summary>
    public int[][] Parts(Func<PipeLink, bool> counts)
    {
        var parts = new DisjointSets(Nodes.Length);
        foreach (PipeLink link in Links.Where(counts))
        {
            parts.Join(link.From, link.To);
        }

        return [.. Enumerable.Range(0, Nodes.Length).GroupBy(parts.Find).Select(part => part.ToArray())];
    }

    public string List(IEnumerable<int> nodes) => Spelling.List(nodes.Select(node => Nodes[node].Id), most: 5);

    private int Find(Dictionary<string, int> known, string id, string noun) =>
        known.TryGetValue(id, out int index)
            ? index
            : throw new InputException(
                $"{Name} has no {noun} {Spelling.Quote(id)}. Did you mean {Spelling.Nearest(id, known.Keys)}?"
            );
}

/// <summary>A node of a pipe network.</summary>
/// <param name="Id">Its name in the file.</param>
/// <param name="Kind">The file's word for it, such as sink or Junction.</param>
internal sealed record PipeNode(string Id, string Kind)
{
    /// <summary>The height from which a water pressure counts.</summary>
    public double Elevation { get; init; }

    /// <summary>Its potential, where that is given and the injection follows.</summary>
    public double? Potential { get; init; }

    /// <summary>What the file or the nomination has entering here, or NaN if they do not say.</summary>
    public double Injection { get; init; }

    /// <summary>Nothing is meant to enter or leave here.</summary>
    public bool IsPassive { get; init; }
}

/// <summary>A pipe, pump, valve or the like. Its flow is positive from the first node to the second.</summary>
/// <param name="Id">Its name in the file.</param>
/// <param name="Kind">The file's word for it.</param>
/// <param name="From">The index of the first node.</param>
/// <param name="To">The index of the second.</param>
/// <param name="Law">How the potential falls along it.</param>
internal sealed record PipeLink(string Id, string Kind, int From, int To, LinkLaw Law)
{
    public bool IsOpen { get; init; } = true;

    /// <summary>It closes rather than carry a positive flow, as into a full tank.</summary>
    public bool BlocksForward { get; init; }

    /// <summary>It closes rather than carry a negative flow, as a check valve or a pump does.</summary>
    public bool BlocksBackward { get; init; }
}

/// <summary>Replaces a link when the potential at a node is above a limit, or below it.</summary>
internal sealed record PressureControl(int Node, bool WhenAbove, double Limit, int Link, PipeLink Replacement);
