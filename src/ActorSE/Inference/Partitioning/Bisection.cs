namespace ActorSE.Inference.Partitioning;

/// <summary>
/// Cuts a connected graph in two connected sides. It contracts the graph until it is small, grows one side there,
/// and improves the cut at each level on the way back by the moves of Fiduccia and Mattheyses.
/// </summary>
internal sealed class Bisection(double wanted, double slack, int trial)
{
    private const int SmallGraph = 40;
    private const int Patience = 60;

    /// <summary>The side, 0 or 1, of each vertex. Side 0 has about the given share of them.</summary>
    public static int[] Find(WeightedGraph graph, double share)
    {
        double wanted = share * graph.Count,
            slack = Math.Max(0.5, 0.05 * wanted);
        var judge = new Bisection(wanted, slack, 0);
        return Enumerable
            .Range(0, graph.Count > 50_000 ? 2 : 10)
            .Select(trial => new Bisection(wanted, slack, trial).Cut(graph))
            .MinBy(sides => judge.Badness(graph.CutOf(sides) + 1, sides.AsSpan().Count(0)))!;
    }

    // Being off balance by a further 4% is as bad as doubling the cut.
    private double Badness(int cut, int weight) =>
        cut * (1 + (25 * Math.Max(0, Math.Abs(weight - wanted) - slack) / wanted));

    private int[] Cut(WeightedGraph graph)
    {
        (int[] groupOf, int groups) = Match(graph);
        if (graph.Count <= SmallGraph || groups > 0.95 * graph.Count)
        {
            return Enumerable
                .Range(0, 4)
                .Select(attempt => Improve(graph, Grow(graph, (int)(Hashed.Bits(trial, attempt) % (ulong)graph.Count))))
                .MinBy(sides => Badness(graph.CutOf(sides) + 1, WeightOfFirst(graph, sides)))!;
        }

        int[] coarse = Cut(graph.Contract(groupOf, groups));
        return Improve(graph, Array.ConvertAll(groupOf, group => coarse[group]));
    }

    private static int WeightOfFirst(WeightedGraph graph, int[] sides) =>
        graph.Weights.Where((_, vertex) => sides[vertex] == 0).Sum();

    private static int Gain(WeightedGraph graph, int[] sides, int vertex)
    {
        int gain = 0;
        foreach ((int other, int weight) in graph.Edges[vertex])
        {
            gain += sides[other] == sides[vertex] ? -weight : weight;
        }

        return gain;
    }

    // Pairs each vertex with its most strongly tied free neighbour. A leaf may also join a pair.
    private (int[] GroupOf, int Groups) Match(WeightedGraph graph)
    {
        int[] groupOf = [.. Enumerable.Repeat(-1, graph.Count)];
        List<int> weights = [];
        foreach (
            int vertex in Enumerable
                .Range(0, graph.Count)
                .OrderBy(vertex => Hashed.Bits(trial, graph.Count, vertex))
                .Where(vertex => groupOf[vertex] < 0)
        )
        {
            int WeightWith(int other) =>
                graph.Weights[vertex] + (groupOf[other] < 0 ? graph.Weights[other] : weights[groupOf[other]]);
            int partner = graph
                .Edges[vertex]
                .Where(edge =>
                    (groupOf[edge.Other] < 0 || graph.Edges[vertex].Length == 1) && WeightWith(edge.Other) <= wanted / 6
                )
                .OrderByDescending(edge => (double)edge.Weight / graph.Weights[edge.Other])
                .Select(edge => edge.Other)
                .FirstOrDefault(vertex);
            if (groupOf[partner] < 0)
            {
                groupOf[partner] = weights.Count;
                weights.Add(partner == vertex ? 0 : graph.Weights[partner]);
            }

            groupOf[vertex] = groupOf[partner];
            weights[groupOf[vertex]] += graph.Weights[vertex];
        }

        return (groupOf, weights.Count);
    }

    private int[] Grow(WeightedGraph graph, int seed)
    {
        int[] sides = [.. Enumerable.Repeat(1, graph.Count)];
        var frontier = new PriorityQueue<int, int>([(seed, 0)]);
        for (
            int weight = 0, taken = 0;
            weight < wanted && taken < graph.Count - 1 && frontier.TryDequeue(out int vertex, out _);

        )
        {
            if (sides[vertex] == 1)
            {
                (sides[vertex], weight, taken) = (0, weight + graph.Weights[vertex], taken + 1);
                frontier.EnqueueRange(
                    graph
                        .Edges[vertex]
                        .Where(edge => sides[edge.Other] == 1)
                        .Select(edge => (edge.Other, -Gain(graph, sides, edge.Other)))
                );
            }
        }

        return sides;
    }

    private int[] Improve(WeightedGraph graph, int[] sides)
    {
        for (int pass = 0; pass < 3; pass++)
        {
            MoveVertices(graph, sides);

            // Each side keeps its largest piece, and gives the others away.
            for (int side = 0; side < 2; side++)
            {
                int[] pieceOf = graph.Pieces(sides);
                int[] own = [.. Enumerable.Range(0, graph.Count).Where(vertex => sides[vertex] == side)];
                int largest = own.GroupBy(vertex => pieceOf[vertex])
                    .MaxBy(piece => piece.Sum(vertex => graph.Weights[vertex]))!
                    .Key;
                Array.ForEach(own, vertex => sides[vertex] = pieceOf[vertex] == largest ? side : 1 - side);
            }
        }

        return sides;
    }

    // Moves the best vertex again and again, also uphill, and then goes back to the best state seen.
    private void MoveVertices(WeightedGraph graph, int[] sides)
    {
        int cut = graph.CutOf(sides) + 1,
            weight = WeightOfFirst(graph, sides),
            total = graph.Weights.Sum(),
            kept = 0;
        double best = Badness(cut, weight);
        List<int> moves = [];
        bool[] moved = new bool[graph.Count];
        var queue = new PriorityQueue<int, int>(
            Enumerable
                .Range(0, graph.Count)
                .Where(vertex => Array.Exists(graph.Edges[vertex], edge => sides[edge.Other] != sides[vertex]))
                .Select(vertex => (vertex, -Gain(graph, sides, vertex)))
        );
        while (moves.Count < kept + Patience && queue.TryDequeue(out int vertex, out int loss))
        {
            int after = weight + (sides[vertex] == 0 ? -graph.Weights[vertex] : graph.Weights[vertex]);
            bool keepsBalance =
                Math.Abs(after - wanted) <= Math.Max(slack, Math.Abs(weight - wanted)) && after > 0 && after < total;
            if (moved[vertex] || loss != -Gain(graph, sides, vertex) || !keepsBalance)
            {
                continue;
            }

            (sides[vertex], moved[vertex], cut, weight) = (1 - sides[vertex], true, cut + loss, after);
            moves.Add(vertex);
            queue.EnqueueRange(graph.Edges[vertex].Select(edge => (edge.Other, -Gain(graph, sides, edge.Other))));
            (best, kept) = Badness(cut, weight) < best ? (Badness(cut, weight), moves.Count) : (best, kept);
        }

        moves[kept..].ForEach(vertex => sides[vertex] = 1 - sides[vertex]);
    }
}
