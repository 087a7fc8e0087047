namespace ActorSE.Inference.Partitioning;

/// <summary>
/// A graph whose vertices stand for connected groups of sites, and whose edges count the links between them.
/// </summary>
internal sealed class WeightedGraph(int[] weights, (int Other, int Weight)[][] edges)
{
    public int[] Weights { get; } = weights;

    public (int Other, int Weight)[][] Edges { get; } = edges;

    public int Count => Weights.Length;

    public static WeightedGraph Of(int[][] neighbours) =>
        new(
            [.. neighbours.Select(_ => 1)],
            Array.ConvertAll(neighbours, others => Array.ConvertAll(others, other => (other, 1)))
        );

    public IEnumerable<int> NeighboursOf(int vertex) => Edges[vertex].Select(edge => edge.Other);

    /// <summary>Merges the vertices of each group into one. A vertex of group -1 is left out.</summary>
    public WeightedGraph Contract(int[] groupOf, int groups)
    {
        int[] merged = new int[groups];
        Dictionary<int, int>[] links = [.. merged.Select(_ => new Dictionary<int, int>())];
        for (int vertex = 0; vertex < Count; vertex++)
        {
            int group = groupOf[vertex];
            if (group < 0)
            {
                continue;
            }

            merged[group] += Weights[vertex];
            foreach ((int other, int weight) in Edges[vertex])
            {
                if (groupOf[other] >= 0 && groupOf[other] != group)
                {
                    links[group][groupOf[other]] = links[group].GetValueOrDefault(groupOf[other]) + weight;
                }
            }
        }

        return new WeightedGraph(
            merged,
            Array.ConvertAll(links, some => some.Select(link => (link.Key, link.Value)).ToArray())
        );
    }

    /// <summary>Labels the connected pieces of each part.</summary>
    public int[] Pieces(int[] partOf)
    {
        var pieces = new DisjointSets(Count);
        for (int vertex = 0; vertex < Count; vertex++)
        {
            foreach ((int other, _) in Edges[vertex])
            {
                if (partOf[other] == partOf[vertex])
                {
                    pieces.Join(vertex, other);
                }
            }
        }

        return pieces.Labels();
    }

    /// <summary>The number of links between different parts.</summary>
    public int CutOf(int[] partOf)
    {
        int ends = 0;
        for (int vertex = 0; vertex < Count; vertex++)
        {
            foreach ((int other, int weight) in Edges[vertex])
            {
                if (partOf[other] != partOf[vertex])
                {
                    ends += weight;
                }
            }
        }

        return ends / 2;
    }
}
