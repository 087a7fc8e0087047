namespace ActorSE.Inference.Partitioning;

/// <summary>
/// Divides a network into connected parts of about equal size with few links between them, by repeated bisection.
/// </summary>
internal static class Partitioner
{
    /// <summary>The part of each site, from 0. With fewer parts than islands, small islands share a part.</summary>
    public static int[] Split(int[][] neighbours, int parts)
    {
        var graph = WeightedGraph.Of(neighbours);
        int[][] islands = IslandsLargestFirst(graph);
        int[] shares = Apportion(islands, parts);
        int[] partOf = new int[graph.Count];
        int[] sizes = new int[parts];
        int firstPart = 0;
        foreach ((int[] island, int share) in islands.Zip(shares))
        {
            if (share > 1)
            {
                Divide(Restrict(graph, island), island, firstPart, share, partOf);
            }
            else
            {
                int smallestPart = Array.IndexOf(sizes, sizes.Min());
                Assign(island, share == 1 ? firstPart : smallestPart, partOf);
            }

            foreach (int site in island)
            {
                sizes[partOf[site]]++;
            }

            firstPart += share;
        }

        return partOf;
    }

    private static int[][] IslandsLargestFirst(WeightedGraph graph)
    {
        int[] islandOf = graph.Pieces(partOf: new int[graph.Count]);
        IEnumerable<IGrouping<int, int>> islands = Enumerable.Range(0, graph.Count).GroupBy(site => islandOf[site]);
        return [.. islands.Select(island => island.ToArray()).OrderByDescending(island => island.Length)];
    }

    // How many parts each island gets, by Sainte-Laguë's method. None gets more parts than it has sites.
    private static int[] Apportion(int[][] islands, int parts)
    {
        int[] shares = new int[islands.Length];
        double Quotient(int island) =>
            shares[island] < islands[island].Length ? islands[island].Length / (shares[island] + 0.5) : 0;

        // The largest quotient comes first, and of equal ones the first island.
        var claims = new PriorityQueue<int, (double, int)>();
        for (int island = 0; island < islands.Length; island++)
        {
            claims.Enqueue(island, (-Quotient(island), island));
        }

        for (int part = 0; part < parts; part++)
        {
            int island = claims.Dequeue();
            shares[island]++;
            claims.Enqueue(island, (-Quotient(island), island));
        }

        return shares;
    }

    private static void Assign(int[] sites, int part, int[] partOf)
    {
        foreach (int site in sites)
        {
            partOf[site] = part;
        }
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
            Assign(sites, firstPart, partOf);
            return;
        }

        int[] sideOf = Bisection.Find(graph, (double)(parts / 2) / parts);
        void DivideSide(int side, int first, int count)
        {
            int[] vertices = [.. Enumerable.Range(0, graph.Count).Where(vertex => sideOf[vertex] == side)];
            int[] sitesOfSide = Array.ConvertAll(vertices, vertex => sites[vertex]);
            Divide(Restrict(graph, vertices), sitesOfSide, first, count, partOf);
        }

        // The parts follow the sizes that the bisection could reach. Each side needs a part, and each part a site.
        int firstSize = sideOf.AsSpan().Count(0);
        int secondSize = graph.Count - firstSize;
        int proportional = (int)Math.Round((double)parts * firstSize / graph.Count);
        int firstParts = Math.Clamp(proportional, Math.Max(1, parts - secondSize), Math.Min(parts - 1, firstSize));
        DivideSide(0, firstPart, firstParts);
        DivideSide(1, firstPart + firstParts, parts - firstParts);
    }
}
