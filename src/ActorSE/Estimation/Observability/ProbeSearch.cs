namespace ActorSE.Estimation;

/// <summary>
/// The fewest probes that leave no <see cref="BlindSpots"/>. Balances make too many blind spots to list, so it goes in
/// rounds: cover those known, which gives a lower bound, then add probes for the spots that this cover leaves.
/// </summary>
internal sealed class ProbeSearch(BlindSpots[] potentials, int siteCount, CancellationToken cancellation)
{
    /// <summary>In the units of <see cref="CoverSearch.Work"/>.</summary>
    public const long UsualWorkLimit = 2_000_000_000;

    // A round may branch for this share of the limit, so that one hard cover leaves work for later rounds.
    private const double RoundShare = 0.05;

    // What looking for blind spots costs for each site, in the same units.
    private const int WorkOfCheck = 200;

    private readonly CoverSearch covers = new(cancellation);
    private readonly List<int[]> spots = [];
    private long checks;

    private long Work => covers.Work + (checks * WorkOfCheck * siteCount);

    /// <summary>The sites of the probes. The first round is always finished, whatever the limit.</summary>
    public Cover Run(long workLimit)
    {
        int[] first = Complete([]);
        var best = new Cover(first, LowerBound: Math.Min(first.Length, 1));
        do
        {
            Cover ofKnownSpots = covers.Solve(spots, (long)(RoundShare * workLimit));
            best = best.AtLeast(ofKnownSpots.LowerBound).OrSmaller(Complete(ofKnownSpots.Columns));
        } while (!best.IsLeast && Work < workLimit);

        return best;
    }

    // Adds probes until no blind spot is left, and keeps the spots that it meets.
    private int[] Complete(int[] probes)
    {
        while (true)
        {
            checks += potentials.Length;
            Unseen[] unseen = Array.ConvertAll(potentials, potential => potential.LeftBy(probes));
            int[][] left = [.. unseen.SelectMany(part => part.Spots)];
            spots.AddRange(left);

            // Guesses come first: they break large spots up, and may see the small ones too.
            int[] guesses = unseen.MaxBy(part => part.Guesses.Length)!.Guesses;
            IEnumerable<int[]> stillLeft = left.Where(spot => !spot.AsSpan().ContainsAny(guesses));
            int[] added = [.. guesses, .. covers.Solve(stillLeft, allowance: 0).Columns];
            if (added.Length == 0)
            {
                return probes;
            }

            probes = [.. probes, .. added];
        }
    }
}
