namespace ActorSE.Fusion.Series;

/// <summary>The alarms that one test raised on one channel, none more than a day after the one before.</summary>
internal sealed record Episode(DateTimeOffset First, DateTimeOffset Last, int Hours, Alarm Strongest);

/// <summary>Gathers alarms, hour after hour, into episodes.</summary>
internal sealed class EpisodeLog
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromDays(1);

    private readonly List<Episode> episodes = [];
    private readonly Dictionary<(Channel, TestKind), int> latest = [];

    /// <summary>In the order in which they began.</summary>
    public IReadOnlyList<Episode> Episodes => episodes;

    public void Add(DateTimeOffset time, IEnumerable<Alarm> alarms)
    {
        foreach (Alarm alarm in alarms)
        {
            if (
                latest.TryGetValue((alarm.Channel, alarm.Test), out int index)
                && time - episodes[index].Last <= LongestPause
            )
            {
                Episode open = episodes[index];
                Alarm strongest = alarm.Strength > open.Strongest.Strength ? alarm : open.Strongest;
                episodes[index] = new Episode(open.First, time, open.Hours + 1, strongest);
            }
            else
            {
                latest[(alarm.Channel, alarm.Test)] = episodes.Count;
                episodes.Add(new Episode(time, time, 1, alarm));
            }
        }
    }
}
