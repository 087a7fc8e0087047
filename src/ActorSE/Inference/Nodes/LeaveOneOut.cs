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
        (this.positions, this.sides, this.stiff) = (positions, sides, stiff);
        Factor = new double[Packed.Length(size, sides)];
        Incoming = [.. positions.Select(edge => new double[Packed.Length(edge.Length, sides)])];
        Outgoing = [.. Incoming.Select(message => new double[message.Length])];
        int[] border = [.. Enumerable.Range(0, size)];
        if (positions.Length == 1)
        {
            Plan(Factor, border, 0..1, 0..0);
        }
        else
        {
            Divide(Factor, border, 0, positions.Length);
        }
    }

    /// <summary>The factor's own Gaussian over its border.</summary>
    public double[] Factor { get; }

    public double[][] Incoming { get; }

    public double[][] Outgoing { get; }

    public void Update()
    {
        Workspace workspace = Workspace.Of(stiff);
        foreach (Half half in halves)
        {
            workspace.Reset(half.SourcePositions.Length, sides);
            workspace.Add(half.Source, half.SourcePositions);
            foreach (Attachment message in half.Absorbed)
            {
                workspace.Add(Incoming[message.Index], message.Positions);
            }

            workspace.Eliminate(half.Pivots);
            workspace.CopyRows(half.Pivots, half.SourcePositions.Length, half.Result);
        }
    }

    private void Divide(double[] source, int[] variables, int first, int end)
    {
        int middle = (first + end) / 2;
        if (end - first > 1)
        {
            Plan(source, variables, first..middle, middle..end);
            Plan(source, variables, middle..end, first..middle);
        }
    }

    private void Plan(double[] source, int[] variables, Range served, Range absorbed)
    {
        int[] kept = [.. positions[served].SelectMany(edge => edge).Distinct()];
        Dictionary<int, int> placeOf = variables
            .Except(kept)
            .Concat(kept)
            .Index()
            .ToDictionary(entry => entry.Item, entry => entry.Index);
        int[] Places(int[] some) => [.. some.Select(variable => placeOf[variable])];

        (int first, int count) = served.GetOffsetAndLength(positions.Length);
        double[] result = count == 1 ? Outgoing[first] : new double[Packed.Length(kept.Length, sides)];
        Attachment[] messages =
        [
            .. positions[absorbed]
                .Select((edge, i) => new Attachment(absorbed.Start.Value + i, Places(edge), 0, edge.Length)),
        ];
        halves.Add(new Half(source, Places(variables), messages, variables.Length - kept.Length, result));
        Divide(result, kept, first, first + count);
    }

    private sealed record Half(
        double[] Source,
        int[] SourcePositions,
        Attachment[] Absorbed,
        int Pivots,
        double[] Result
    );
}
