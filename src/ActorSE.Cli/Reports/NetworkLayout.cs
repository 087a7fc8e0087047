using System.Numerics;
using ActorSE.Inference;

namespace ActorSE.Cli.Reports;

/// <summary>
/// Places the sites of a network, which has no coordinates, so that distance on the page follows distance in links.
/// It is stress minimisation against neighbours and a few pivots (Zheng, Pawar and Goodman, "Graph Drawing by
/// Stochastic Gradient Descent"), and so takes linear time.
/// </summary>
internal static class NetworkLayout
{
    // A link between areas is drawn this many times as long, which sets the areas apart.
    private const int TieLength = 3;

    /// <summary>Positions in units of one link, with the longer side of the drawing across.</summary>
    public static Vector2[] Find(int[][] neighbours, int[] areaOf)
    {
        int count = neighbours.Length,
            passes = count > 3000 ? 8 : 30;
        List<(int Pivot, int[] Distances)> pivots = Pivots(
            neighbours,
            areaOf,
            Math.Min(count, Math.Clamp(40_000 / count, 12, 200))
        );
        Vector2[] places = [.. Enumerable.Range(0, count).Select(site => FirstGuess(pivots, site))];
        float longest = Math.Max(2, pivots[0].Distances.Max());
        for (int pass = 0; pass < passes; pass++)
        {
            float rate = longest * longest * MathF.Pow(0.1f / (longest * longest), pass / (passes - 1f));
            for (int site = 0; site < count; site++)
            {
                for (int k = 0; k < pivots.Count; k++)
                {
                    (int pivot, int[] distances) = pivots[(k + site + pass) % pivots.Count];
                    Pull(places, site, pivot, distances[site], rate * count / pivots.Count / 4);
                }

                int[] near = neighbours[site];
                for (int k = 0; k < near.Length; k++)
                {
                    int length = areaOf[near[k]] == areaOf[site] ? 1 : TieLength;
                    Pull(places, site, near[k], length, rate);

                    // Two neighbours of one site push each other apart, so that spurs fan out.
                    int other = near[(k + 1 + pass) % near.Length];
                    Pull(places, near[k], other, other == near[k] ? 0 : length + 0.7f, rate / 2);
                }
            }
        }

        return Level(places);
    }

    private static void Pull(Vector2[] places, int site, int towards, float wanted, float rate)
    {
        Vector2 apart = places[towards] - places[site];
        float length = apart.Length();
        if (wanted > 0 && length > 0)
        {
            places[site] += Math.Min(rate / (wanted * wanted), 0.5f) * (1 - (wanted / length)) * apart;
        }
    }

    // Differences of distances to far-apart pivots are rough coordinates.
    private static Vector2 FirstGuess(List<(int Pivot, int[] Distances)> pivots, int site)
    {
        int Distance(int k) => pivots[k % pivots.Count].Distances[site];
        return new Vector2(
                Distance(1) - Distance(2) + (float)Hashed.Uniform(0, site),
                Distance(3) - Distance(4) + (float)Hashed.Uniform(1, site)
            ) / 2;
    }

    // Each pivot is the site furthest from those before it. Other islands count as a little further than the furthest site.
    private static List<(int Pivot, int[] Distances)> Pivots(int[][] neighbours, int[] areaOf, int wanted)
    {
        List<(int, int[])> pivots = [];
        int[] nearest = [.. neighbours.Select(_ => int.MaxValue)];
        var queue = new PriorityQueue<int, int>();
        for (int pivot = 0; pivots.Count < wanted; pivot = Array.IndexOf(nearest, nearest.Max()))
        {
            int[] distances = new int[neighbours.Length];
            Array.Fill(distances, int.MaxValue);
            int furthest = distances[pivot] = 0;
            for (queue.Enqueue(pivot, 0); queue.TryDequeue(out int site, out furthest); )
            {
                foreach (int other in neighbours[site])
                {
                    int distance = furthest + (areaOf[other] == areaOf[site] ? 1 : TieLength);
                    if (distance < distances[other])
                    {
                        queue.Enqueue(other, distances[other] = distance);
                    }
                }
            }

            int beyond =
                Math.Max(
                    distances.Where(distance => distance < int.MaxValue).Max(),
                    pivots is [(_, var first), ..] ? first.Max() / 2 : 0
                ) + 2;
            for (int site = 0; site < distances.Length; site++)
            {
                nearest[site] = Math.Min(nearest[site], distances[site] = Math.Min(distances[site], beyond));
            }

            pivots.Add((pivot, distances));
        }

        return pivots;
    }

    private static Vector2[] Level(Vector2[] places)
    {
        Vector2 centre = places.Aggregate(Vector2.Add) / places.Length;
        Complex spread = places.Aggregate(Complex.Zero, (sum, place) =>
            sum
            + (
                new Complex(place.X - centre.X, place.Y - centre.Y)
                * new Complex(place.X - centre.X, place.Y - centre.Y)
            )
        );
        var turn = Matrix3x2.CreateRotation((float)(-spread.Phase / 2));
        return Array.ConvertAll(places, place => Vector2.Transform(place - centre, turn));
    }
}
