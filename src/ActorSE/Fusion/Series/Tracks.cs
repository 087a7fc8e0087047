using ActorSE.Inference;

namespace ActorSE.Fusion.Series;

/// <summary>
/// One quantity at one bus and time: the fused estimate, and what the smart meter and the forecast said, or NaN.
/// </summary>
internal readonly record struct TrackPoint(Uncertain Fused, double SmartMeter, double Forecast);

/// <summary>Demand, solar and injection at each bus over time: what is kept of hours that are written.</summary>
internal sealed class Tracks
{
    // A null quantity is the injection.
    private readonly Dictionary<(int Bus, Quantity? Quantity), List<TrackPoint>> points = [];

    public List<DateTimeOffset> Times { get; } = [];

    public IReadOnlyList<TrackPoint> Of(int bus, Quantity quantity) => points[(bus, quantity)];

    public IReadOnlyList<TrackPoint> InjectionOf(int bus) => points[(bus, null)];

    public void Add(FusedHour hour)
    {
        Times.Add(hour.Time);
        Dictionary<(Source, int, Quantity), double> said = hour.Input.Readings.ToDictionary(
            reading => (reading.Source, reading.Bus, reading.Quantity),
            reading => reading.Value
        );
        foreach (BusSplit bus in hour.Buses)
        {
            TrackPoint Point(Quantity quantity) =>
                new(
                    bus[quantity],
                    said.GetValueOrDefault((Source.SmartMeter, bus.Bus, quantity), double.NaN),
                    said.GetValueOrDefault((Source.Forecast, bus.Bus, quantity), double.NaN)
                );
            Append(bus.Bus, Quantity.Demand, Point(Quantity.Demand));
            Append(bus.Bus, Quantity.Solar, Point(Quantity.Solar));
            Append(bus.Bus, null, new TrackPoint(bus.Injection, double.NaN, double.NaN));
        }
    }

    private void Append(int bus, Quantity? quantity, TrackPoint point)
    {
        if (!points.TryGetValue((bus, quantity), out List<TrackPoint>? track))
        {
            track = [];
            points[(bus, quantity)] = track;
        }

        track.Add(point);
    }
}
