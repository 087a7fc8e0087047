namespace ActorSE.Fusion.Series;

/// <summary>The moments to fuse. An hour that no source has is among them, so that it is reported and not passed over.</summary>
internal static class Timeline
{
    // More gaps than this, and than readings many times over, mean a mistyped date.
    private const int MostGaps = 10_000;

    /// <summary>
    /// Some ordered moments, and those missing between them and up to the bounds at their commonest spacing. With no moments, both
    /// bounds are needed. It is null if nearly all would be missing.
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
        long[] missing =
        [
            .. gaps.Select(gap => gap.Ticks % spacing.Ticks == 0 ? Steps(gap) - 1 : 0),
            Steps((to ?? given[^1]) - given[^1]),
        ];
        long before = Steps(given[0] - (from ?? given[0]));
        if (before + missing.Sum() > Math.Max(MostGaps, 10L * given.Length))
        {
            return null;
        }

        IEnumerable<DateTimeOffset> Run(DateTimeOffset first, long count) =>
            Enumerable.Range(0, (int)count).Select(step => first.AddTicks(step * spacing.Ticks));
        return (
            [
                .. Run(given[0].AddTicks(-before * spacing.Ticks), before),
                .. given.SelectMany((time, k) => Run(time, missing[k] + 1)),
            ],
            spacing
        );
    }

    /// <summary>Two moments of different sources that are far closer than any source's own, and so were meant as one.</summary>
    public static (DateTimeOffset Early, DateTimeOffset Late)? NearMiss(IReadOnlySet<DateTimeOffset>[] sources)
    {
        TimeSpan near = sources.Select(times => Commonest(Gaps([.. times.Order()]))).DefaultIfEmpty().Min() / 20;
        DateTimeOffset[] all = [.. sources.SelectMany(times => times).Distinct().Order()];
        return all.Zip(all.Skip(1))
            .Where(pair =>
                pair.Second - pair.First < near
                && !sources.Any(times => times.Contains(pair.First) && times.Contains(pair.Second))
            )
            .Cast<(DateTimeOffset, DateTimeOffset)?>()
            .FirstOrDefault();
    }

    private static TimeSpan[] Gaps(DateTimeOffset[] ordered) =>
        [.. ordered.Zip(ordered.Skip(1), (earlier, later) => later - earlier)];

    private static TimeSpan Commonest(TimeSpan[] gaps) =>
        gaps.Length == 0 ? TimeSpan.FromHours(1) : gaps.CountBy(gap => gap).MaxBy(gap => (gap.Value, -gap.Key)).Key;
}
