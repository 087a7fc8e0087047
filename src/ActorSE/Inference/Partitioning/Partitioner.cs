namespace ActorSE.Inference.Partitioning;

/// <summary>Divides a network into connected parts of about equal size with few links between them, by repeated bisection.</summary>
internal static class Partitioner
{
    /// <summary>The part of each site, from 0. With fewer parts than islands, small islands share a part.</summary>
    public static int[] Split(int[][] neighbours, int parts)
    {
        var graph = WeightedGraph.Of(neighbours);
        int[] partOf = new int[graph.Count],
            islandOf = graph.Pieces(partOf);
        int[][] islands =
        [
            .. Enumerable
                .Range(0, graph.Count)
                .GroupBy(site => islandOf[site])
                .Select(island => island.ToArray())
                .OrderByDescending(island => island.Length),
        ];

        // Each part goes to the island whose parts would otherwise be largest; an island with none counts double.
        int[] shares = new int[islands.Length];
        var claims = new PriorityQueue<int, (double, int)>(
            islands.Select((island, i) => (i, (-2.0 * island.Length, i)))
        );
        for (int part = 0; part < parts; part++)
        {
            int i = claims.Dequeue();
            claims.Enqueue(i, (++shares[i] < islands[i].Length ? -islands[i].Length / (shares[i] + 0.5) : 0, i));
        }

        int[] sizes = new int[parts];
        for (int i = 0, first = 0; i < islands.Length; first += shares[i++])
        {
            if (shares[i] > 1)
            {
                Divide(Restrict(graph, islands[i]), islands[i], first, shares[i], partOf);
            }
            else
            {
                int whole = shares[i] == 1 ? first : Array.IndexOf(sizes, sizes.Min());
                Array.ForEach(islands[i], site => partOf[site] = whole);
            }

            Array.ForEach(islands[i], site => sizes[partOf[site]]++);
        }

        return partOf;
    }

    private static WeightedGraph Restrict(WeightedGraph graph, int[] vertices)
    {
        int[] places = [.. Enumerable.Repeat(-1, graph.Count)];
        for (int place = 0; place < vertices.Length; place++)
        {
            places[vertices[place]] = place;
        }

        return graph.Contract(places, vertices.Length);
    }

    private static void Divide(WeightedGraph graph, int[] sites, int firstPart, int parts, int[] partOf)
    {
        if (parts == 1)
        {
            Array.ForEach(sites, site => partOf[site] = firstPart);
            return;
        }

        int[] sideOf = Bisection.Find(graph, (double)(parts / 2) / parts);
        int size = sideOf.AsSpan().Count(0);

        // The parts follow the sizes that the bisection could reach.
        int low = Math.Clamp(
            (int)Math.Round((double)parts * size / graph.Count),
            Math.Max(1, parts - (graph.Count - size)),
            Math.Min(parts - 1, size)
        );
        foreach ((int side, int first, int count) in new[] { (0, firstPart, low), (1, firstPart + low, parts - low) })
        {
            int[] vertices = [.. Enumerable.Range(0, graph.Count).Where(vertex => sideOf[vertex] == side)];
            Divide(
                Restrict(graph, vertices),
                Array.ConvertAll(vertices, vertex => sites[vertex]),
                first,
                count,
                partOf
            );
        }
    }
}
