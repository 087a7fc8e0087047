using MathNet.Numerics.Distributions;

namespace ActorSE.Fusion.Series;

/// <summary>
/// The largest normalised residual test, over all three sources. Beside each single reading it tries one more culprit
/// at each bus:
/// power that both the smart meter and the forecast miss. They would otherwise outvote the grid meter that sees it.
/// </summary>
/// <param name="chance">The chance, at most, that one hour of honest readings raises an alarm.</param>
internal sealed class OutlierTest(double chance)
{
    /// <summary>
    /// The readings to blame first. An error spreads to other residuals, so the caller sets these aside and asks again.
    /// A forecast
    /// can be off at every bus at once, and spreads little, so those like the worst come with it unless it is a grid
    /// meter.
    /// </summary>
    public List<Alarm> Worst(IEnumerable<ReadingFit> fits)
    {
        ReadingFit[] tested = [.. fits.Where(fit => !double.IsNaN(fit.Residual.Normalized))];
        Alarm[] all =
        [
            .. tested.Select(fit => new Alarm(TestKind.Outlier, fit, fit.Residual.Normalized, 0, fit.Discrepancy)),
            .. tested
                .Where(fit => fit.Channel.Source != Source.Grid)
                .GroupBy(fit => fit.Channel.Bus)
                .Select(Unmetered)
                .OfType<Alarm>(),
        ];
        double limit = -Normal.InvCDF(0, 1, chance / (2 * Math.Max(all.Length, 1)));
        if (all.MaxBy(Suspicion) is not { } worst || worst.Strength <= limit)
        {
            return [];
        }

        all = [.. all.OrderByDescending(Suspicion)];
        Alarm Against(Alarm alarm, IEnumerable<Alarm> rivals) =>
            alarm with
            {
                Limit = limit,
                Alternatives =
                [
                    .. alarm
                        .Alternatives.Union(
                            rivals
                                .Where(alarm.IsRivalledBy)
                                .SelectMany(rival => rival.Alternatives.Prepend(rival.Channel))
                        )
                        .Except(alarm.Blamed),
                ],
            };
        bool IsLikeWorst(Alarm alarm) =>
            worst.Channel.Source != Source.Grid
            && alarm.Channel == worst.Channel with { Bus = alarm.Channel.Bus }
            && alarm.Strength > Math.Max(limit, worst.Strength / 2)
            && !IsLinked(worst, alarm);
        return
        [
            Against(worst, all),
            .. all.GroupBy(alarm => alarm.Channel.Bus)
                .Where(bus => IsLikeWorst(bus.First()))
                .Select(bus => Against(bus.First(), bus)),
        ];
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
        return blamed.Select(alarm =>
            alarm with
            {
                Alternatives =
                [
                    .. alarm.Alternatives.Where(other =>
                        other.Bus == alarm.Channel.Bus || !separate.Contains(other.Bus)
                    ),
                ],
            }
        );
    }

    // Rounding must not settle a tie. A forecast is likeliest to be wrong, then a smart meter, a grid meter, and two
    // readings at once.
    private static double Suspicion(Alarm alarm) =>
        alarm.Strength
        * (
            1
            + (
                1e-6
                * (
                    alarm.IncludesForecast
                        ? -2
                        : (2 * (int)alarm.Channel.Source)
                            + (alarm.Channel.Quantity == Channel.NameOf(Quantity.Solar) ? 1 : 0)
                )
            )
        );

    // Readings that only check each other have normalised residuals of the same size, wherever they stand.
    private static bool IsLinked(Alarm one, Alarm other) =>
        one.Channel.Bus == other.Channel.Bus || Math.Abs(one.Strength - other.Strength) < 1e-3 * one.Strength;

    // The score is the same for demand as for solar. Too little solar by day is the usual cause, and otherwise it is
    // demand.
    // Where either has a single reading, that reading's own score is this one.
    private static Alarm? Unmetered(IEnumerable<ReadingFit> bus)
    {
        ReadingFit[] Of(Quantity quantity) =>
            [.. bus.Where(fit => fit.Channel.Quantity == Channel.NameOf(quantity)).OrderBy(fit => fit.Channel.Source)];
        if (
            Of(Quantity.Solar) is not [_, { } forecast] sun
            || Of(Quantity.Demand) is not [_, _] load
            || SharedError(load) is not { } demand
        )
        {
            return null;
        }

        return forecast.Value <= forecast.Sigma || SharedError(sun) is not { } solar ? demand
            : solar.Score < 0 ? solar with { Alternatives = [demand.Channel] }
            : demand with { Alternatives = [solar.Channel] };
    }

    // The readings' joint pull on their quantity, against its variance. Without the grid, the two pulls just cancel.
    private static Alarm? SharedError(ReadingFit[] pair)
    {
        double precision = pair.Sum(fit => 1 / (fit.Sigma * fit.Sigma)),
            pull = pair.Sum(fit => fit.Residual.Value / (fit.Sigma * fit.Sigma));
        double redundancy = pair.Sum(fit => fit.Residual.Redundancy) - 1;
        return redundancy > 1e-6
            ? new Alarm(
                TestKind.Outlier,
                pair[0],
                pull / Math.Sqrt(precision * redundancy),
                0,
                pull / (precision * redundancy)
            )
            {
                IncludesForecast = true,
            }
            : null;
    }
}
