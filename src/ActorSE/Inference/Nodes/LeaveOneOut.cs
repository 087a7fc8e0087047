using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// The rule of a cluster factor: for each neighbour, the factor times the messages of all the others, marginalised
/// onto that neighbour's variables. The neighbours are halved again and again, which costs about one elimination
/// of the whole border, and never subtracts a message from a total that it may dominate.
/// </summary>
internal sealed class LeaveOneOut
{
    private readonly List<Half> halves = [];
    private readonly int[][] positions;
    private readonly int sides;
    private readonly bool stiff;

    /// <param name="size">The number of border variables.</param>
    /// <param name="positions">For each neighbour, where its variables stand in the border.</param>
    /// <param name="sides">The number of right-hand sides.</param>
    /// <param name="stiff">Work in square-root form.</param>
    public LeaveOneOut(int size, int[][] positions, int sides, bool stiff)
    {
        this.positions = positions;
        this.sides = sides;
        this.stiff = stiff;
        Factor = new StoredGaussian(size, sides);
        Incoming = [.. positions.Select(edge => new StoredGaussian(edge.Length, sides))];
        Outgoing = [.. positions.Select(edge => new StoredGaussian(edge.Length, sides))];
        int[] border = [.. Enumerable.Range(0, size)];
        if (positions.Length == 1)
        {
            Plan(Factor, border, served: 0..1, absorbed: 0..0);
        }
        else
        {
            Divide(Factor, border, 0, positions.Length);
        }
    }

    /// <summary>The factor's own Gaussian over its border.</summary>
    public StoredGaussian Factor { get; }

    public StoredGaussian[] Incoming { get; }

    public StoredGaussian[] Outgoing { get; }

    public void Update()
    {
        Workspace workspace = Workspace.Of(stiff);
        foreach (Half half in halves)
        {
            workspace.Reset(half.SourcePositions.Length, sides);
            workspace.Add(half.Source.View, half.SourcePositions);
            foreach (Attachment message in half.Absorbed)
            {
                workspace.Add(Incoming[message.Index].View, message.Positions);
            }

            workspace.Eliminate(half.Pivots);
            workspace.CopyTo(half.Result.View);
        }
    }

    private void Divide(StoredGaussian source, int[] variables, int first, int end)
    {
        int middle = (first + end) / 2;
        if (end - first > 1)
        {
            Plan(source, variables, first..middle, middle..end);
            Plan(source, variables, middle..end, first..middle);
        }
    }

    // Plans one elimination: the source times the absorbed neighbours' messages, onto the served neighbours' variables.
    private void Plan(StoredGaussian source, int[] variables, Range served, Range absorbed)
    {
        int[] kept = [.. positions[served].SelectMany(edge => edge).Distinct()];
        int[] eliminatedFirst = [.. variables.Except(kept), .. kept];
        Dictionary<int, int> placeOf = eliminatedFirst.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        int[] Places(int[] some) => [.. some.Select(variable => placeOf[variable])];

        List<Attachment> messages = [];
        for (int slot = absorbed.Start.Value; slot < absorbed.End.Value; slot++)
        {
            messages.Add(new Attachment(slot, Places(positions[slot]), 0, positions[slot].Length));
        }

        (int first, int count) = served.GetOffsetAndLength(positions.Length);
        StoredGaussian result = count == 1 ? Outgoing[first] : new StoredGaussian(kept.Length, sides);
        halves.Add(new Half(source, Places(variables), [.. messages], variables.Length - kept.Length, result));
        Divide(result, kept, first, first + count);
    }

    private sealed record Half(
        StoredGaussian Source,
        int[] SourcePositions,
        Attachment[] Absorbed,
        int Pivots,
        StoredGaussian Result
    );
}
