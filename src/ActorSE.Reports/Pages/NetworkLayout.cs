using System.Numerics;
using ActorSE.Inference;

namespace ActorSE.Reports.Pages;

/// <summary>
/// Places the sites of a network, which has no coordinates, so that distance on the page follows distance in links.
/// It is stress minimisation against neighbours and a few pivots (Zheng, Pawar and Goodman, "Graph Drawing by
/// Stochastic Gradient Descent"), and so takes linear time.
/// </summary>
internal static class NetworkLayout
{
    // A link between areas is drawn this many times as long, which sets the areas apart.
    private const int TieLength = 3;
    private const int Unreached = int.MaxValue;

    // A larger network gets fewer passes and pivots, to bound the work.
    private const int LargeNetwork = 3000;
    private const int MostPivotPulls = 40_000;
    private const int FewestPivots = 12;
    private const int MostPivots = 200;

    private const float FinalRate = 0.1f;
    private const float SpurSpread = 0.7f;

    /// <summary>Positions in units of one link, with the longer side of the drawing across.</summary>
    public static Vector2[] Find(int[][] neighbours, int[] areaOf)
    {
        int count = neighbours.Length;
        int passes = count > LargeNetwork ? 8 : 30;
        int pivotCount = Math.Min(count, Math.Clamp(MostPivotPulls / count, FewestPivots, MostPivots));
        List<Pivot> pivots = ChoosePivots(neighbours, areaOf, pivotCount);
        Vector2[] places = [.. Enumerable.Range(0, count).Select(site => FirstGuess(pivots, site))];
        float longest = Math.Max(2, pivots[0].Distances.Max());
        float firstRate = longest * longest;
        for (int pass = 0; pass < passes; pass++)
        {
            // The rate falls geometrically, from the first to the final one.
            float rate = firstRate * MathF.Pow(FinalRate / firstRate, pass / (passes - 1f));
            float pivotRate = rate * count / pivots.Count / 4;
            for (int site = 0; site < count; site++)
            {
                for (int k = 0; k < pivots.Count; k++)
                {
                    Pivot pivot = pivots[(k + site + pass) % pivots.Count];
                    Pull(places, site, pivot.Site, pivot.Distances[site], pivotRate);
                }

                int[] near = neighbours[site];
                for (int k = 0; k < near.Length; k++)
                {
                    int length = LinkLength(areaOf, site, near[k]);
                    Pull(places, site, near[k], length, rate);

                    // Two neighbours of one site push each other apart, so that spurs fan out.
                    int other = near[(k + 1 + pass) % near.Length];
                    if (other != near[k])
                    {
                        Pull(places, near[k], other, length + SpurSpread, rate / 2);
                    }
                }
            }
        }

        return TurnLongSideAcross(places);
    }

    private static int LinkLength(int[] areaOf, int site, int other) => areaOf[site] == areaOf[other] ? 1 : TieLength;

    /// <summary>Moves a site part of the way to the wanted distance from another.</summary>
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
    private static Vector2 FirstGuess(List<Pivot> pivots, int site)
    {
        int Distance(int k) => pivots[k % pivots.Count].Distances[site];
        float x = Distance(1) - Distance(2) + (float)Hashed.Uniform(0, site);
        float y = Distance(3) - Distance(4) + (float)Hashed.Uniform(1, site);
        return new Vector2(x, y) / 2;
    }

    // Each pivot is the site furthest from those before it.
    private static List<Pivot> ChoosePivots(int[][] neighbours, int[] areaOf, int wanted)
    {
        List<Pivot> pivots = [];
        int[] toNearestPivot = new int[neighbours.Length];
        Array.Fill(toNearestPivot, Unreached);
        while (pivots.Count < wanted)
        {
            int pivot = Array.IndexOf(toNearestPivot, toNearestPivot.Max());
            int[] distances = DistancesFrom(pivot, neighbours, areaOf);

            // Other islands count as a little further than the furthest site, even from a pivot on a small island.
            int furthest = distances.Where(distance => distance != Unreached).Max();
            int radius = pivots.Count > 0 ? pivots[0].Distances.Max() / 2 : 0;
            int toOtherIslands = Math.Max(furthest, radius) + 2;
            for (int site = 0; site < distances.Length; site++)
            {
                distances[site] = Math.Min(distances[site], toOtherIslands);
                toNearestPivot[site] = Math.Min(toNearestPivot[site], distances[site]);
            }

            pivots.Add(new Pivot(pivot, distances));
        }

        return pivots;
    }

    // Dijkstra's shortest paths.
    private static int[] DistancesFrom(int origin, int[][] neighbours, int[] areaOf)
    {
        int[] distances = new int[neighbours.Length];
        Array.Fill(distances, Unreached);
        distances[origin] = 0;
        var queue = new PriorityQueue<int, int>();
        queue.Enqueue(origin, 0);
        while (queue.TryDequeue(out int site, out int reached))
        {
            foreach (int other in neighbours[site])
            {
                int distance = reached + LinkLength(areaOf, site, other);
                if (distance < distances[other])
                {
                    distances[other] = distance;
                    queue.Enqueue(other, distance);
                }
            }
        }

        return distances;
    }

    // With the places as complex numbers, the phase of the sum of their squares is twice the angle of the long axis.
    private static Vector2[] TurnLongSideAcross(Vector2[] places)
    {
        Vector2 centre = places.Aggregate(Vector2.Add) / places.Length;
        Complex squares = Complex.Zero;
        foreach (Vector2 place in places)
        {
            var offset = new Complex(place.X - centre.X, place.Y - centre.Y);
            squares += offset * offset;
        }

        var turn = Matrix3x2.CreateRotation((float)(-squares.Phase / 2));
        return Array.ConvertAll(places, place => Vector2.Transform(place - centre, turn));
    }

    /// <summary>A site, with its distance to every other.</summary>
    private sealed record Pivot(int Site, int[] Distances);
}
