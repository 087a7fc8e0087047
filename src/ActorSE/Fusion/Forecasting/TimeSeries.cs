namespace ActorSE.Fusion.Forecasting;

/// <summary>Values at moments, in order of time. A missing value is left out.</summary>
internal sealed class TimeSeries
{
    // Across a longer gap, a straight line would miss the shape of the day.
    private static readonly TimeSpan LongestBridged = TimeSpan.FromHours(3);

    public TimeSeries(IEnumerable<(DateTimeOffset Time, double Value)> samples)
    {
        (DateTimeOffset Time, double Value)[] sorted =
        [
            .. samples.Where(sample => !double.IsNaN(sample.Value)).OrderBy(sample => sample.Time),
        ];
        Times = Array.ConvertAll(sorted, sample => sample.Time);
        Values = Array.ConvertAll(sorted, sample => sample.Value);
    }

    public DateTimeOffset[] Times { get; }

    public double[] Values { get; }

    /// <summary>The value at a moment, interpolated over a short gap, or NaN.</summary>
    public double At(DateTimeOffset moment)
    {
        int found = Array.BinarySearch(Times, moment);
        if (found >= 0)
        {
            return Values[found];
        }

        int next = ~found;
        if (next == 0 || next == Times.Length)
        {
            return double.NaN;
        }

        TimeSpan gap = Times[next] - Times[next - 1];
        double share = (moment - Times[next - 1]) / gap;
        return gap > LongestBridged ? double.NaN : double.Lerp(Values[next - 1], Values[next], share);
    }

    public TimeSeries Where(Func<DateTimeOffset, bool> keeps) =>
        new(Times.Zip(Values).Where(sample => keeps(sample.First)));
}
