using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Series;

/// <summary>
/// Finds a meter that reads a fixed share too much or too little, such as one that misses new solar panels, where no
/// single hour would show it. Over the last days it adds up each meter's residuals, weighted by what the meter should
/// have read: that is the score test for an error of gain. The weights also tell demand from solar, whose residuals
/// are the same in any one hour.
/// </summary>
/// <param name="grid">The grid.</param>
/// <param name="alarmsPerDay">How often, at most, the honest meters of one source raise an alarm.</param>
/// <param name="spacing">The usual time between two estimates.</param>
internal sealed class DriftTest(Grid grid, double alarmsPerDay, TimeSpan spacing)
{
    // An error spreads to other meters' scores. Those below this share of the largest wait until it is mended.
    private const double SmearedShare = 1.0 / 3;

    // In deviations. No hour counts for more, so that one outlier does not make a drift.
    private const double Cap = 4;

    // Whole days, so that every window holds both a noon and a night.
    private static readonly TimeSpan[] Windows = [TimeSpan.FromDays(1), TimeSpan.FromDays(2), TimeSpan.FromDays(7)];

    private readonly Dictionary<Channel, int> indexOf = [];
    private readonly List<Sums> totals = [];

    // The totals as they stood before each of the hours that the longest window holds.
    private readonly List<(DateTimeOffset Time, Sums[] Totals)> before = [];
    private DateTimeOffset? firstTime;

    /// <summary>Takes the next hour, and returns the meters that are drifting.</summary>
    /// <param name="time">Later than the last.</param>
    /// <param name="metered">From an estimate without the forecasts, whose errors last days and would add up.</param>
    /// <param name="expected">
    /// The best estimate of each reading. Least squares makes it independent of those residuals.
    /// </param>
    public List<Alarm> Add(
        DateTimeOffset time,
        IEnumerable<ReadingFit> metered,
        IReadOnlyDictionary<Channel, double> expected
    )
    {
        firstTime ??= time;
        before.RemoveAll(hour => time - hour.Time >= Windows[^1]);
        before.Add((time, [.. totals]));

        bool CanBeTested(ReadingFit fit) =>
            double.IsFinite(fit.Residual.Normalized + expected[fit.Channel]) && fit.Meter?.Type.IsAngle() != true;
        ReadingFit[] tested = [.. metered.Where(CanBeTested)];
        foreach (IGrouping<int, ReadingFit> bus in tested.GroupBy(fit => fit.Channel.Bus))
        {
            // One factor for the whole bus keeps its meters in their order of suspicion.
            double trust = Math.Min(1, Cap / bus.Max(fit => Math.Abs(fit.Residual.Normalized)));
            foreach (ReadingFit fit in bus)
            {
                Accumulate(fit, expected[fit.Channel], trust);
            }
        }

        // Until there is a whole day, a single outlier could fill the sums.
        if (time + spacing - firstTime < Windows[0])
        {
            return [];
        }

        return Blame(ScoreAll(time, tested));
    }

    /// <summary>For each meter, its score in the window where that is strongest.</summary>
    private Alarm[] ScoreAll(DateTimeOffset time, ReadingFit[] tested)
    {
        Dictionary<Source, double> limits = tested
            .CountBy(fit => fit.Channel.Source)
            .ToDictionary(source => source.Key, source => Limit(source.Value));
        Sums[][] starts = [.. Windows.Select(window => before.Find(hour => time - hour.Time < window).Totals)];
        Alarm Strongest(ReadingFit fit) =>
            starts.Select(start => ScoreSince(start, fit, limits[fit.Channel.Source])).MaxBy(alarm => alarm.Strength)!;
        return Array.ConvertAll(tested, Strongest);
    }

    // A sliding sum is nearly the same from one look to the next, so what counts is how often it crosses the limit,
    // not how often it is looked at. With a correlation ρ between two looks, the chance of a crossing on either side
    // is at most exp(-limit²/2) arccos(ρ)/π.
    private double Limit(int channels)
    {
        double Correlation(TimeSpan window) => Math.Max(1 - (spacing / window), 0);
        double looksPerDay = Math.Max(TimeSpan.FromDays(1) / spacing, 1);
        double crossings = Windows.Sum(window => Math.Acos(Correlation(window)) / Math.PI) * looksPerDay;
        return Math.Sqrt(2 * Math.Log(channels * crossings / alarmsPerDay));
    }

    private void Accumulate(ReadingFit fit, double expected, double trust)
    {
        if (indexOf.TryAdd(fit.Channel, totals.Count))
        {
            totals.Add(default);
        }

        // The score ignores the size of its weights, so rounding error in place of a zero would count in full.
        if (Math.Abs(expected) < 1e-3 * fit.Sigma)
        {
            expected = 0;
        }

        double weight = expected / (fit.Sigma * fit.Sigma);
        double variance = weight * expected * fit.Residual.Redundancy;
        totals[indexOf[fit.Channel]] += new Sums(trust * weight * fit.Residual.Value, variance, trust * variance);
    }

    private Alarm ScoreSince(Sums[] start, ReadingFit fit, double limit)
    {
        int index = indexOf[fit.Channel];
        Sums window = totals[index] - (index < start.Length ? start[index] : default);

        // What is left of the totals may be their rounding error.
        bool hasEvidence = window.Variance > 1e-12 * totals[index].Variance;
        double score = hasEvidence ? window.Score / Math.Sqrt(window.Variance) : 0;
        double gainError = hasEvidence ? window.Score / window.ScorePerGain : 0;
        return new Alarm(TestKind.Drift, fit, score, limit, gainError);
    }

    /// <summary>The scores over their limit that no meter nearby outdoes, the strongest first.</summary>
    private List<Alarm> Blame(Alarm[] all)
    {
        ILookup<int, Alarm> at = all.ToLookup(alarm => alarm.Channel.Bus);
        Alarm[] over = [.. all.Where(alarm => alarm.Strength > alarm.Limit).OrderByDescending(alarm => alarm.Strength)];
        List<Alarm> blamed = [];
        foreach (Alarm alarm in over.Where(alarm => alarm.Strength >= SmearedShare * over[0].Strength))
        {
            Alarm[] near = Near(alarm, at);
            if (near.MaxBy(other => other.Strength)!.Channel == alarm.Channel)
            {
                Channel[] rivals = [.. near.Where(alarm.IsRivalledBy).Select(other => other.Channel)];
                blamed.Add(alarm with { Alternatives = rivals });
            }
        }

        return blamed;
    }

    // The meters at the same bus, and those at a neighbour if one of the two is a grid meter: those check each other.
    private Alarm[] Near(Alarm alarm, ILookup<int, Alarm> at)
    {
        int bus = alarm.Channel.Bus;
        bool IsLinked(Alarm other) => other.Channel.Source == Source.Grid || alarm.Channel.Source == Source.Grid;
        var atNeighbours = grid
            .Topology.Neighbours[grid.IndexOf(bus)]
            .SelectMany(other => at[grid.Buses[other].Number]);
        return [.. at[bus], .. atNeighbours.Where(IsLinked)];
    }

    private readonly record struct Sums(double Score, double Variance, double ScorePerGain)
    {
        public static Sums operator +(Sums a, Sums b) =>
            new(a.Score + b.Score, a.Variance + b.Variance, a.ScorePerGain + b.ScorePerGain);

        public static Sums operator -(Sums a, Sums b) =>
            new(a.Score - b.Score, a.Variance - b.Variance, a.ScorePerGain - b.ScorePerGain);
    }
}
