namespace ActorSE.Fusion.Series;

/// <summary>
/// A smart meter's whole row may be wrong. The errors of demand and solar then partly cancel in the injection that the
/// grid
/// sees, and a test of one reading at a time blames both of the bus's forecasts first.
/// </summary>
internal static class WrongRows
{
    /// <summary>
    /// The alarms with such a row in place of three or more readings at its bus, or null if no bus has that many. The
    /// caller checks the fit.
    /// </summary>
    public static List<Alarm>? Instead(List<Alarm> alarms, ReadingFit[] fits)
    {
        ILookup<int, Channel> blamed = alarms.SelectMany(alarm => alarm.Blamed).ToLookup(channel => channel.Bus);
        Dispute[] disputes =
        [
            .. Rows(alarms, fits)
                .SelectMany(row => row)
                .Where(dispute => blamed[dispute.Meter.Channel.Bus].Count() > 2),
        ];
        HashSet<int> buses = [.. disputes.Select(dispute => dispute.Meter.Channel.Bus)];
        return disputes.Length == 0
            ? null
            :
            [
                .. alarms.Where(alarm => !buses.Contains(alarm.Channel.Bus)),
                .. disputes.Select(dispute => new Alarm(
                    TestKind.Outlier,
                    dispute.Meter,
                    dispute.Excess / dispute.Sigma,
                    dispute.Forecast.Limit,
                    dispute.Excess
                )),
            ];
    }

    /// <summary>
    /// The alarms, with the smart meters as alternatives where both forecasts are off by the same. Nothing tells those
    /// two apart.
    /// </summary>
    public static List<Alarm> AsAlternatives(List<Alarm> alarms, ReadingFit[] fits)
    {
        Dictionary<Channel, Channel> rivals = Rows(alarms, fits)
            .Where(row => Math.Abs(row[0].Excess - row[1].Excess) < 3 * double.Hypot(row[0].Sigma, row[1].Sigma))
            .SelectMany(row => row)
            .ToDictionary(dispute => dispute.Forecast.Channel, dispute => dispute.Meter.Channel);
        return alarms.ConvertAll(alarm =>
            rivals.TryGetValue(alarm.Channel, out Channel meter)
                ? alarm with
                {
                    Alternatives = [.. alarm.Alternatives.Union([meter])],
                }
                : alarm
        );
    }

    // For each bus at which the forecasts of both demand and solar are blamed.
    private static IEnumerable<Dispute[]> Rows(List<Alarm> alarms, ReadingFit[] fits) =>
        alarms
            .Where(alarm =>
                alarm.Channel.Source == Source.Forecast && alarm.Channel.Quantity != Channel.NameOf(Quantity.Generation)
            )
            .Join(
                fits,
                alarm => alarm.Channel with { Source = Source.SmartMeter },
                fit => fit.Channel,
                (alarm, fit) => new Dispute(alarm, fit)
            )
            .GroupBy(dispute => dispute.Meter.Channel.Bus, (_, row) => row.ToArray())
            .Where(row => row.Length == 2);

    /// <summary>A forecast that is blamed, and the smart meter that it differs from.</summary>
    private sealed record Dispute(Alarm Forecast, ReadingFit Meter)
    {
        public double Excess => Meter.Value - Forecast.Reading.Value;

        public double Sigma => double.Hypot(Meter.Sigma, Forecast.Reading.Sigma);
    }
}
