using MathNet.Numerics.Distributions;

namespace ActorSE.Fusion.Series;

/// <summary>
/// The largest normalised residual test, over all three sources. Beside each single reading it tries one more cause at
/// each bus: power that both the smart meter and the forecast miss. They would otherwise outvote the grid meter that
/// sees it.
/// </summary>
/// <param name="chance">The chance, at most, that one hour of honest readings raises an alarm.</param>
internal sealed class OutlierTest(double chance)
{
    // Larger than rounding, and smaller than any real difference between two scores.
    private const double TieBreak = 1e-6;

    // Two scores that differ by less than this share are taken for the same.
    private const double SameScore = 1e-3;

    // With less redundancy than this, nothing checks a pair of readings.
    private const double LeastRedundancy = 1e-6;

    /// <summary>
    /// The readings to blame first. An error spreads to other residuals, so the caller sets these aside and asks again.
    /// A forecast can be off at every bus at once, and spreads little, so those like the worst come with it unless it
    /// is a grid meter.
    /// </summary>
    public List<Alarm> Worst(IEnumerable<ReadingFit> fits)
    {
        List<Alarm> candidates = Candidates(fits);
        double limit = -Normal.InvCDF(0, 1, chance / (2 * Math.Max(candidates.Count, 1)));
        if (candidates.MaxBy(Suspicion) is not { } worst || worst.Strength <= limit)
        {
            return [];
        }

        Alarm[] ranked = [.. candidates.OrderByDescending(Suspicion)];
        List<Alarm> blamed = [WithRivals(worst, ranked, limit)];
        foreach (IGrouping<int, Alarm> atBus in ranked.GroupBy(alarm => alarm.Channel.Bus))
        {
            Alarm strongest = atBus.First();
            if (IsLike(worst, strongest, limit))
            {
                blamed.Add(WithRivals(strongest, atBus, limit));
            }
        }

        return blamed;
    }

    /// <summary>
    /// Drops the alternatives at other buses that are faults of their own: they stand out even with the blamed readings
    /// set aside.
    /// </summary>
    public static IEnumerable<Alarm> Confirm(List<Alarm> blamed, IEnumerable<ReadingFit> without)
    {
        HashSet<int> separate =
        [
            .. without
                .Where(fit => Math.Abs(fit.Residual.Normalized) > blamed[0].Strength / 2)
                .Select(fit => fit.Channel.Bus),
            .. blamed.Select(alarm => alarm.Channel.Bus),
        ];
        Alarm WithoutSeparateFaults(Alarm alarm)
        {
            bool Stays(Channel other) => other.Bus == alarm.Channel.Bus || !separate.Contains(other.Bus);
            return alarm with { Alternatives = [.. alarm.Alternatives.Where(Stays)] };
        }

        return blamed.Select(WithoutSeparateFaults);
    }

    // One for each reading that others check, and one for each bus whose smart meter and forecast may both be wrong.
    private static List<Alarm> Candidates(IEnumerable<ReadingFit> fits)
    {
        ReadingFit[] tested = [.. fits.Where(fit => !double.IsNaN(fit.Residual.Normalized))];
        IEnumerable<Alarm> single = tested.Select(fit => new Alarm(
            TestKind.Outlier,
            fit,
            fit.Residual.Normalized,
            Limit: 0,
            fit.Discrepancy
        ));
        var byBus = tested.Where(fit => fit.Channel.Source != Source.Grid).GroupBy(fit => fit.Channel.Bus);
        return [.. single, .. byBus.Select(Unmetered).OfType<Alarm>()];
    }

    private static Alarm WithRivals(Alarm alarm, IEnumerable<Alarm> candidates, double limit)
    {
        IEnumerable<Alarm> rivals = candidates.Where(alarm.IsRivalledBy);
        IEnumerable<Channel> channels = rivals.SelectMany(rival => rival.Alternatives.Prepend(rival.Channel));
        return alarm with
        {
            Limit = limit,
            Alternatives = [.. alarm.Alternatives.Union(channels).Except(alarm.Blamed)],
        };
    }

    // The same source and quantity at another bus, with a strong score of its own.
    private static bool IsLike(Alarm worst, Alarm other, double limit) =>
        worst.Channel.Source != Source.Grid
        && other.Channel == worst.Channel with { Bus = other.Channel.Bus }
        && other.Strength > Math.Max(limit, worst.Strength / 2)
        && !IsLinked(worst, other);

    // Rounding must not settle a tie, so the likelier cause gets a slightly higher score.
    private static double Suspicion(Alarm alarm) => alarm.Strength * (1 + (TieBreak * Likelihood(alarm)));

    // A forecast is likeliest to be wrong, then a smart meter, a grid meter, and two readings at once. Within a source,
    // solar is likelier than the rest.
    private static int Likelihood(Alarm alarm)
    {
        if (alarm.IncludesForecast)
        {
            return -2;
        }

        bool isSolar = alarm.Channel.Quantity == Channel.NameOf(Quantity.Solar);
        return (2 * (int)alarm.Channel.Source) + (isSolar ? 1 : 0);
    }

    // Readings that only check each other have normalised residuals of the same size, wherever they stand.
    private static bool IsLinked(Alarm one, Alarm other) =>
        one.Channel.Bus == other.Channel.Bus || Math.Abs(one.Strength - other.Strength) < SameScore * one.Strength;

    // The score is the same for demand as for solar. Too little solar by day is the usual cause, and otherwise it is
    // demand. Where either has a single reading, that reading's own score is this one.
    private static Alarm? Unmetered(IEnumerable<ReadingFit> bus)
    {
        ReadingFit[] Of(Quantity quantity) =>
            [.. bus.Where(fit => fit.Channel.Quantity == Channel.NameOf(quantity)).OrderBy(fit => fit.Channel.Source)];

        ReadingFit[] solarPair = Of(Quantity.Solar);
        ReadingFit[] demandPair = Of(Quantity.Demand);
        if (solarPair.Length != 2 || demandPair.Length != 2 || SharedError(demandPair) is not { } demand)
        {
            return null;
        }

        ReadingFit solarForecast = solarPair[1];
        bool isNight = solarForecast.Value <= solarForecast.Sigma;
        if (isNight || SharedError(solarPair) is not { } solar)
        {
            return demand;
        }

        return solar.Score < 0
            ? solar with
            {
                Alternatives = [demand.Channel],
            }
            : demand with
            {
                Alternatives = [solar.Channel],
            };
    }

    // The readings' joint pull on their quantity, against its variance. Without the grid, the two pulls just cancel.
    private static Alarm? SharedError(ReadingFit[] pair)
    {
        double precision = pair.Sum(fit => 1 / (fit.Sigma * fit.Sigma));
        double pull = pair.Sum(fit => fit.Residual.Value / (fit.Sigma * fit.Sigma));
        double redundancy = pair.Sum(fit => fit.Residual.Redundancy) - 1;
        if (redundancy is not > LeastRedundancy)
        {
            return null;
        }

        double score = pull / Math.Sqrt(precision * redundancy);
        double size = pull / (precision * redundancy);
        return new Alarm(TestKind.Outlier, pair[0], score, Limit: 0, size) { IncludesForecast = true };
    }
}
