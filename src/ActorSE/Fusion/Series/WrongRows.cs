namespace ActorSE.Fusion.Series;

/// <summary>
/// A smart meter's whole row may be wrong. The errors of demand and solar then partly cancel in the injection that the
/// grid sees, and a test of one reading at a time blames both of the bus's forecasts first.
/// </summary>
internal static class WrongRows
{
    // A row has two readings, so it is the simpler explanation only in place of more than that.
    private const int ReadingsInRow = 2;

    // Two errors within this many standard deviations of each other are taken for the same.
    private const double SameError = 3;

    /// <summary>
    /// The alarms with such a row in place of three or more readings at its bus, or null if no bus has that many. The
    /// caller checks the fit.
    /// </summary>
    public static List<Alarm>? Instead(List<Alarm> alarms, ReadingFit[] fits)
    {
        ILookup<int, Channel> blamed = alarms.SelectMany(alarm => alarm.Blamed).ToLookup(channel => channel.Bus);
        IEnumerable<Dispute> all = Rows(alarms, fits).SelectMany(row => row);
        Dispute[] disputes = [.. all.Where(dispute => blamed[dispute.Bus].Count() > ReadingsInRow)];
        if (disputes.Length == 0)
        {
            return null;
        }

        HashSet<int> buses = [.. disputes.Select(dispute => dispute.Bus)];
        IEnumerable<Alarm> elsewhere = alarms.Where(alarm => !buses.Contains(alarm.Channel.Bus));
        return [.. elsewhere, .. disputes.Select(dispute => dispute.BlameMeter())];
    }

    /// <summary>
    /// The alarms, with the smart meters as alternatives where both forecasts are off by the same. Nothing tells those
    /// two apart.
    /// </summary>
    public static List<Alarm> AsAlternatives(List<Alarm> alarms, ReadingFit[] fits)
    {
        Dictionary<Channel, Channel> meterOfForecast = [];
        foreach (Dispute[] row in Rows(alarms, fits))
        {
            double difference = Math.Abs(row[0].Excess - row[1].Excess);
            if (difference < SameError * double.Hypot(row[0].Sigma, row[1].Sigma))
            {
                meterOfForecast[row[0].Forecast.Channel] = row[0].Meter.Channel;
                meterOfForecast[row[1].Forecast.Channel] = row[1].Meter.Channel;
            }
        }

        Alarm WithMeter(Alarm alarm)
        {
            if (!meterOfForecast.TryGetValue(alarm.Channel, out Channel meter))
            {
                return alarm;
            }

            return alarm with
            {
                Alternatives = [.. alarm.Alternatives.Union([meter])],
            };
        }

        return alarms.ConvertAll(WithMeter);
    }

    // For each bus at which the forecasts of both demand and solar are blamed.
    private static IEnumerable<Dispute[]> Rows(List<Alarm> alarms, ReadingFit[] fits)
    {
        IEnumerable<Dispute> disputes =
            from alarm in alarms
            where alarm.Channel.Source == Source.Forecast
            where alarm.Channel.Quantity != Channel.NameOf(Quantity.Generation)
            let smartMeter = alarm.Channel with
            {
                Source = Source.SmartMeter,
            }
            join fit in fits on smartMeter equals fit.Channel
            select new Dispute(alarm, fit);
        IEnumerable<Dispute[]> rows = disputes.GroupBy(dispute => dispute.Bus, (_, row) => row.ToArray());
        return rows.Where(row => row.Length == ReadingsInRow);
    }

    /// <summary>A forecast that is blamed, and the smart meter that it differs from.</summary>
    private sealed record Dispute(Alarm Forecast, ReadingFit Meter)
    {
        public int Bus => Meter.Channel.Bus;

        public double Excess => Meter.Value - Forecast.Reading.Value;

        public double Sigma => double.Hypot(Meter.Sigma, Forecast.Reading.Sigma);

        public Alarm BlameMeter() => new(TestKind.Outlier, Meter, Excess / Sigma, Forecast.Limit, Excess);
    }
}
