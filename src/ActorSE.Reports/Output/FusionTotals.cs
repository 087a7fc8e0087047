using ActorSE.Fusion;
using ActorSE.Fusion.Series;

namespace ActorSE.Reports.Output;

/// <summary>Sums over the hours of a fusion.</summary>
internal sealed class FusionTotals
{
    private const int MostRemovedListed = 100;

    public long Steps { get; private set; }

    public long Rounds { get; private set; }

    public int MostSteps { get; private set; }

    public long Messages { get; private set; }

    public double SolveMs { get; private set; }

    public double Wrss { get; private set; }

    public long DegreesOfFreedom { get; private set; }

    public int FailedHours { get; private set; }

    public string? FirstFailure { get; private set; }

    /// <summary>Whether every hour was fused from all its sources, with an estimate for every bus.</summary>
    public bool IsComplete { get; private set; } = true;

    public int RemovedReadings { get; private set; }

    public SortedSet<string> RemovedIds { get; } = new(StringComparer.Ordinal);

    /// <summary>How many rows of buses.csv have each status.</summary>
    public SortedDictionary<SplitStatus, int> Splits { get; } = [];

    public void Add(FusedHour hour)
    {
        FusionResult result = hour.Result;
        Steps += result.OuterIterations;
        Rounds += result.Rounds;
        MostSteps = Math.Max(MostSteps, result.OuterIterations);
        Messages += result.Messages;
        SolveMs += result.SolveTime.TotalMilliseconds;
        if (result.Converged)
        {
            Wrss += result.Wrss;
            DegreesOfFreedom += result.DegreesOfFreedom;
        }

        IsComplete &= hour.Status == HourStatus.Ok;
        if (hour.Status == HourStatus.NotConverged)
        {
            FailedHours++;
            FirstFailure ??= hour.Trouble?.Message;
        }

        foreach (BusSplit bus in hour.Buses)
        {
            SplitStatus status = hour.StatusOf(bus);
            Splits[status] = Splits.GetValueOrDefault(status) + 1;
        }

        IEnumerable<ReadingFit> removed = hour.Fits.Where(fit => hour.Removed.Contains(fit.Channel));
        RemovedIds.UnionWith(removed.Select(fit => fit.Id).Take(MostRemovedListed - RemovedIds.Count));
        RemovedReadings += hour.Removed.Count;
    }
}
