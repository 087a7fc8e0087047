namespace ActorSE.Fusion.Series;

/// <summary>
/// The moments to fuse. An hour that no source has is among them, so that it is reported and not passed over.
/// </summary>
internal static class Timeline
{
    // More gaps than both of these mean a mistyped date.
    private const int MostGaps = 10_000;
    private const long MostGapsPerMoment = 10;

    // Two moments are a near miss if this many of their gaps fit in the shortest spacing.
    private const int NearMissesPerSpacing = 20;

    /// <summary>
    /// Some ordered moments, and those missing between them and up to the bounds at their commonest spacing. With no
    /// moments, both bounds are needed. It is null if nearly all would be missing.
    /// </summary>
    public static (DateTimeOffset[] Times, TimeSpan Spacing)? Fill(
        DateTimeOffset[] given,
        DateTimeOffset? from,
        DateTimeOffset? to
    )
    {
        given = given.Length > 0 ? given : [from!.Value];
        TimeSpan[] gaps = Gaps(given);
        TimeSpan spacing = Commonest(gaps);
        long Steps(TimeSpan span) => span.Ticks / spacing.Ticks;

        // Only a whole number of steps is a gap in a regular series.
        long MissingIn(TimeSpan gap) => gap.Ticks % spacing.Ticks == 0 ? Steps(gap) - 1 : 0;
        long missingAtStart = Steps(given[0] - (from ?? given[0]));
        long missingAtEnd = Steps((to ?? given[^1]) - given[^1]);
        long[] missingAfter = [.. gaps.Select(MissingIn), missingAtEnd];
        if (missingAtStart + missingAfter.Sum() > Math.Max(MostGaps, MostGapsPerMoment * given.Length))
        {
            return null;
        }

        IEnumerable<DateTimeOffset> Run(DateTimeOffset first, long count) =>
            Enumerable.Range(0, (int)count).Select(step => first.AddTicks(step * spacing.Ticks));
        List<DateTimeOffset> times = [.. Run(given[0].AddTicks(-missingAtStart * spacing.Ticks), missingAtStart)];
        for (int k = 0; k < given.Length; k++)
        {
            times.AddRange(Run(given[k], 1 + missingAfter[k]));
        }

        return ([.. times], spacing);
    }

    /// <summary>
    /// Two moments of different sources that are far closer than any source's own, and so were meant as one.
    /// </summary>
    public static (DateTimeOffset Early, DateTimeOffset Late)? NearMiss(IReadOnlySet<DateTimeOffset>[] sources)
    {
        TimeSpan shortestSpacing = sources.Select(times => Commonest(Gaps([.. times.Order()]))).DefaultIfEmpty().Min();
        TimeSpan near = shortestSpacing / NearMissesPerSpacing;
        DateTimeOffset[] all = [.. sources.SelectMany(times => times).Distinct().Order()];
        foreach ((DateTimeOffset early, DateTimeOffset late) in all.Zip(all.Skip(1)))
        {
            if (late - early < near && !sources.Any(times => times.Contains(early) && times.Contains(late)))
            {
                return (early, late);
            }
        }

        return null;
    }

    private static TimeSpan[] Gaps(DateTimeOffset[] ordered) =>
        [.. ordered.Zip(ordered.Skip(1), (earlier, later) => later - earlier)];

    // Of two gaps that are equally common, the shorter wins.
    private static TimeSpan Commonest(TimeSpan[] gaps) =>
        gaps.Length == 0 ? TimeSpan.FromHours(1) : gaps.CountBy(gap => gap).MaxBy(gap => (gap.Value, -gap.Key)).Key;
}
