using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Series;

/// <summary>One meter or forecast, as it is known again from hour to hour.</summary>
/// <param name="Source">Where it comes from.</param>
/// <param name="Bus">The number of its bus.</param>
/// <param name="Quantity">What it reads: demand, solar or generation, or a grid meter's type.</param>
/// <param name="Branch">The branch of a flow meter.</param>
/// <param name="Occurrence">Tells apart grid meters that read the same thing, since ids are optional.</param>
internal readonly record struct Channel(Source Source, int Bus, string Quantity, int? Branch = null, int Occurrence = 0)
{
    private static readonly string[] QuantityNames = ["demand", "solar", "generation"];

    public static string NameOf(Quantity quantity) => QuantityNames[(int)quantity];

    public static Channel Of(BusReading reading) => new(reading.Source, reading.Bus, NameOf(reading.Quantity));

    public static IEnumerable<Channel> Of(IEnumerable<Measurement> meters)
    {
        HashSet<Channel> taken = [];
        foreach (Measurement meter in meters)
        {
            var channel = new Channel(Source.Grid, meter.Bus, meter.Type.Code(), meter.Branch);
            while (!taken.Add(channel))
            {
                channel = channel with { Occurrence = channel.Occurrence + 1 };
            }

            yield return channel;
        }
    }

    public override string ToString() =>
        Source switch
        {
            Source.Grid when Branch is null => $"the grid meter of {Quantity} at bus {Bus}",
            Source.Grid => $"the grid meter of {Quantity} at bus {Bus} on branch {Branch}",
            Source.SmartMeter => $"the smart meter of {Quantity} at bus {Bus}",
            _ => $"the forecast of {Quantity} at bus {Bus}",
        };
}

/// <summary>A reading, and how it fits an estimate.</summary>
/// <param name="Channel">Whose it is.</param>
/// <param name="Value">The reading.</param>
/// <param name="Sigma">The standard deviation that it was weighed by.</param>
/// <param name="Residual">Its fit.</param>
/// <param name="Meter">The meter, if it is one of the grid's. The unit is then the meter's, and else MW.</param>
internal sealed record ReadingFit(
    Channel Channel,
    double Value,
    double Sigma,
    Residual Residual,
    Measurement? Meter = null
)
{
    /// <summary>How results name it. Only the grid's meters have ids of their own.</summary>
    public string Id => Meter?.Id ?? Channel.ToString();

    public double Estimate => Value - Residual.Value;

    /// <summary>The reading minus what all the others say that it should be.</summary>
    public double Discrepancy => Residual.Value / Residual.Redundancy;

    public string Unit => Meter is null ? "MW" : Meter.Unit ?? Meter.Type.Kind().Units[0].Name;
}
