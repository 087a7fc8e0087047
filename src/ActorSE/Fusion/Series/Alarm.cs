using ActorSE.Estimation;
using static System.FormattableString;

namespace ActorSE.Fusion.Series;

/// <summary>Which test raised an alarm.</summary>
internal enum TestKind
{
    /// <summary>One reading is far from all the rest.</summary>
    Outlier,

    /// <summary>A meter reads a fixed share too much or too little, over a day or more.</summary>
    Drift,
}

/// <summary>A meter or forecast that disagrees with the rest.</summary>
/// <param name="Test">Which test says so.</param>
/// <param name="Reading">Its latest reading.</param>
/// <param name="Score">The test's statistic: standard normal if nothing is wrong, negative if it reads too low.</param>
/// <param name="Limit">The size of score that raises an alarm.</param>
/// <param name="Size">
/// By how much it is off: for an outlier in its own unit, and for a drift as a share of the estimate.
/// </param>
internal sealed record Alarm(TestKind Test, ReadingFit Reading, double Score, double Limit, double Size)
{
    public Channel Channel => Reading.Channel;

    public double Strength => Math.Abs(Score);

    /// <summary>The forecast of the same quantity is off by as much, so it takes the grid to show the error.</summary>
    public bool IncludesForecast { get; init; }

    public IEnumerable<Channel> Blamed =>
        IncludesForecast ? [Channel, Channel with { Source = Source.Forecast }] : [Channel];

    /// <summary>Others whose fault would explain the readings about as well.</summary>
    public IReadOnlyList<Channel> Alternatives { get; init; } = [];

    public string Message
    {
        get
        {
            string who = Reading.Meter is null ? Channel.ToString() : $"{Channel} ({Reading.Meter.Id})";
            string sentence = $"{char.ToUpperInvariant(who[0])}{who[1..]} {DescribeError()}.";
            return Alternatives.Count == 0
                ? sentence
                : $"{sentence} It could instead be {Spelling.List(Alternatives, "or", most: 3)}.";
        }
    }

    public bool IsRivalledBy(Alarm other) => other.Channel != Channel && SuspectOrder.IsCloseCall(Score, other.Score);

    private static string Rounded(double size) => size < 100 ? Invariant($"{size:G3}") : Invariant($"{size:N0}");

    private string DescribeError()
    {
        string way = Score < 0 ? "low" : "high";
        if (Test == TestKind.Drift)
        {
            return Invariant($"keeps reading too {way}, by about {100 * Math.Abs(Size):0.#}% of the estimate");
        }

        string verb = IncludesForecast ? "and its forecast are both" : "is";
        return $"{verb} {Rounded(Math.Abs(Size))} {Reading.Unit} too {way}";
    }
}
