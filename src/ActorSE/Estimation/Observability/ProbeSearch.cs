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
        var best = new Cover(Complete([]), LowerBound: 0);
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
        for (int[][] left = SpotsLeftBy(probes); left.Length > 0; left = SpotsLeftBy(probes))
        {
            spots.AddRange(left);
            probes = [.. probes, .. covers.Solve(left, allowance: 0).Columns];
        }

        return probes;
    }

    private int[][] SpotsLeftBy(int[] probes)
    {
        checks += potentials.Length;
        return [.. potentials.SelectMany(potential => potential.LeftBy(probes))];
    }
}
