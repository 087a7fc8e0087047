namespace ActorSE.Inference.Partitioning;

/// <summary>
/// Cuts a connected graph in two connected sides. It contracts the graph until it is small, grows one side there,
/// and improves the cut at each level on the way back by the moves of Fiduccia and Mattheyses.
/// </summary>
/// <param name="wanted">The weight that side 0 should have.</param>
/// <param name="slack">How far it may be from that at no cost.</param>
/// <param name="trial">The seed of the random choices.</param>
internal sealed class Bisection(double wanted, double slack, int trial)
{
    private const int SmallGraph = 40;
    private const int LargeGraph = 50_000;
    private const int Trials = 10;
    private const int TrialsOnLargeGraph = 2;
    private const int GrowthAttempts = 4;
    private const int ImprovementPasses = 3;
    private const int MostMovesWithoutGain = 60;
    private const double SlackShare = 0.05;
    private const double LeastSlack = 0.5;

    // Being off balance by a further 4% is as bad as doubling the cut.
    private const double ImbalancePenalty = 25;

    // A contraction that leaves more than this share of the vertices has stalled.
    private const double StalledContraction = 0.95;

    // Contracted vertices stay light enough for a side to hold this many.
    private const int LeastGroupsPerSide = 6;

    /// <summary>The side, 0 or 1, of each vertex. Side 0 has about the given share of them.</summary>
    public static int[] Find(WeightedGraph graph, double share)
    {
        double wanted = share * graph.Count;
        double slack = Math.Max(LeastSlack, SlackShare * wanted);
        int trials = graph.Count > LargeGraph ? TrialsOnLargeGraph : Trials;
        IEnumerable<int[]> cuts = Enumerable
            .Range(0, trials)
            .Select(trial => new Bisection(wanted, slack, trial).Cut(graph));
        return new Bisection(wanted, slack, trial: 0).BestOf(graph, cuts);
    }

    private static int WeightOfFirst(WeightedGraph graph, int[] sides) =>
        graph.Weights.Where((_, vertex) => sides[vertex] == 0).Sum();

    // How much the cut grows if a vertex changes sides.
    private static int Loss(WeightedGraph graph, int[] sides, int vertex)
    {
        int loss = 0;
        foreach ((int other, int weight) in graph.Edges[vertex])
        {
            loss += sides[other] == sides[vertex] ? weight : -weight;
        }

        return loss;
    }

    // Gives the other pieces of a side away.
    private static void KeepLargestPiece(WeightedGraph graph, int[] sides, int side)
    {
        int[] pieceOf = graph.Pieces(sides);
        int[] own = [.. Enumerable.Range(0, graph.Count).Where(vertex => sides[vertex] == side)];
        IEnumerable<IGrouping<int, int>> pieces = own.GroupBy(vertex => pieceOf[vertex]);
        int largest = pieces.MaxBy(piece => piece.Sum(vertex => graph.Weights[vertex]))!.Key;
        foreach (int vertex in own.Where(vertex => pieceOf[vertex] != largest))
        {
            sides[vertex] = 1 - side;
        }
    }

    private int[] BestOf(WeightedGraph graph, IEnumerable<int[]> cuts) =>
        cuts.MinBy(sides => Cost(graph.CutOf(sides), WeightOfFirst(graph, sides)))!;

    // One is added so that balance counts even where nothing is cut.
    private double Cost(int cut, int weight)
    {
        double excess = Math.Max(0, Math.Abs(weight - wanted) - slack);
        return (cut + 1) * (1 + (ImbalancePenalty * excess / wanted));
    }

    private int[] Cut(WeightedGraph graph)
    {
        (int[] groupOf, int groups) = Match(graph);
        if (graph.Count <= SmallGraph || groups > StalledContraction * graph.Count)
        {
            int Seed(int attempt) => (int)(Hashed.Bits(trial, attempt) % (ulong)graph.Count);
            IEnumerable<int> seeds = Enumerable.Range(0, GrowthAttempts).Select(Seed);
            return BestOf(graph, seeds.Select(seed => Improve(graph, Grow(graph, seed))));
        }

        int[] coarse = Cut(graph.Contract(groupOf, groups));
        return Improve(graph, Array.ConvertAll(groupOf, group => coarse[group]));
    }

    // Groups the vertices in pairs, in a random order.
    private (int[] GroupOf, int Groups) Match(WeightedGraph graph)
    {
        int[] groupOf = [.. Enumerable.Repeat(-1, graph.Count)];
        List<int> groupWeights = [];
        IEnumerable<int> shuffled = Enumerable
            .Range(0, graph.Count)
            .OrderBy(vertex => Hashed.Bits(trial, graph.Count, vertex));
        foreach (int vertex in shuffled)
        {
            if (groupOf[vertex] >= 0)
            {
                continue;
            }

            int partner = ChoosePartner(graph, vertex, groupOf, groupWeights);
            if (groupOf[partner] < 0)
            {
                groupOf[partner] = groupWeights.Count;
                groupWeights.Add(partner == vertex ? 0 : graph.Weights[partner]);
            }

            groupOf[vertex] = groupOf[partner];
            groupWeights[groupOf[vertex]] += graph.Weights[vertex];
        }

        return (groupOf, groupWeights.Count);
    }

    // The most strongly tied free neighbour, or with none the vertex itself. A leaf may also join a pair.
    private int ChoosePartner(WeightedGraph graph, int vertex, int[] groupOf, List<int> groupWeights)
    {
        bool isLeaf = graph.Edges[vertex].Length == 1;
        int partner = vertex;
        double strongest = double.NegativeInfinity;
        foreach ((int other, int links) in graph.Edges[vertex])
        {
            bool isFree = groupOf[other] < 0;
            int jointWeight = graph.Weights[vertex] + (isFree ? graph.Weights[other] : groupWeights[groupOf[other]]);
            bool mayJoin = (isFree || isLeaf) && jointWeight <= wanted / LeastGroupsPerSide;
            double strength = (double)links / graph.Weights[other];
            if (mayJoin && strength > strongest)
            {
                partner = other;
                strongest = strength;
            }
        }

        return partner;
    }

    // Grows side 0 from one vertex, always by the neighbour that adds least to the cut.
    private int[] Grow(WeightedGraph graph, int seed)
    {
        int[] sides = [.. Enumerable.Repeat(1, graph.Count)];
        var frontier = new PriorityQueue<int, int>([(seed, 0)]);
        int weight = 0;
        int taken = 0;
        while (weight < wanted && taken < graph.Count - 1 && frontier.TryDequeue(out int vertex, out _))
        {
            if (sides[vertex] == 0)
            {
                continue;
            }

            sides[vertex] = 0;
            weight += graph.Weights[vertex];
            taken++;
            IEnumerable<int> outside = graph.NeighboursOf(vertex).Where(other => sides[other] == 1);
            frontier.EnqueueRange(outside.Select(other => (other, Loss(graph, sides, other))));
        }

        return sides;
    }

    private int[] Improve(WeightedGraph graph, int[] sides)
    {
        for (int pass = 0; pass < ImprovementPasses; pass++)
        {
            MoveVertices(graph, sides);
            KeepLargestPiece(graph, sides, side: 0);
            KeepLargestPiece(graph, sides, side: 1);
        }

        return sides;
    }

    // Moves the best vertex again and again, also uphill, and then goes back to the best state seen.
    private void MoveVertices(WeightedGraph graph, int[] sides)
    {
        bool IsAtCut(int vertex) => Array.Exists(graph.Edges[vertex], edge => sides[edge.Other] != sides[vertex]);
        (int Vertex, int Loss) Candidate(int vertex) => (vertex, Loss(graph, sides, vertex));

        int cut = graph.CutOf(sides);
        int weight = WeightOfFirst(graph, sides);
        int total = graph.Weights.Sum();
        double bestCost = Cost(cut, weight);
        int movesToBest = 0;
        List<int> moves = [];
        bool[] moved = new bool[graph.Count];
        var queue = new PriorityQueue<int, int>(Enumerable.Range(0, graph.Count).Where(IsAtCut).Select(Candidate));
        while (moves.Count < movesToBest + MostMovesWithoutGain && queue.TryDequeue(out int vertex, out int loss))
        {
            int weightAfter = weight + (sides[vertex] == 0 ? -graph.Weights[vertex] : graph.Weights[vertex]);
            bool keepsBalance = Math.Abs(weightAfter - wanted) <= Math.Max(slack, Math.Abs(weight - wanted));
            bool emptiesASide = weightAfter <= 0 || weightAfter >= total;
            bool isOutdated = moved[vertex] || loss != Loss(graph, sides, vertex);
            if (isOutdated || !keepsBalance || emptiesASide)
            {
                continue;
            }

            sides[vertex] = 1 - sides[vertex];
            moved[vertex] = true;
            moves.Add(vertex);
            cut += loss;
            weight = weightAfter;
            queue.EnqueueRange(graph.NeighboursOf(vertex).Select(Candidate));

            double cost = Cost(cut, weight);
            if (cost < bestCost)
            {
                bestCost = cost;
                movesToBest = moves.Count;
            }
        }

        foreach (int vertex in moves[movesToBest..])
        {
            sides[vertex] = 1 - sides[vertex];
        }
    }
}
