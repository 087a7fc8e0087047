namespace ActorSE.Inference.Graphs;

/// <summary>
/// The shape of one dense elimination inside a factor node. It holds no numbers, so snapshots share it.
/// </summary>
internal sealed class Clique
{
    /// <summary>First the variables that are eliminated here, then the separator.</summary>
    public required int[] Variables { get; init; }

    public required int Pivots { get; init; }

    /// <summary>The terms linearised here, by index in the problem.</summary>
    public required Attachment[] Terms { get; init; }

    /// <summary>The cliques of the same node directly below, by index in the node.</summary>
    public required Attachment[] Children { get; init; }

    /// <summary>The messages from other nodes that enter here, by the node's edge slot.</summary>
    public required Attachment[] Inputs { get; init; }

    public int Size => Variables.Length;

    public int SeparatorSize => Size - Pivots;
}

/// <summary>
/// Something added to a clique, and where its variables stand there. Those of one node share an array.
/// </summary>
internal readonly struct Attachment(int index, int[] shared, int start, int count)
{
    public int Index => index;

    public ReadOnlySpan<int> Positions => shared.AsSpan(start, count);
}
