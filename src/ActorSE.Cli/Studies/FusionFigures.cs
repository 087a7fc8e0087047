using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;

namespace ActorSE.Cli.Studies;

/// <summary>Measures the forecasts and the fused weeks against the truth. Powers are in MW.</summary>
internal sealed class FusionFigures(SimulatedWeek week, FusionDraw[] draws)
{
    private static readonly Quantity[] Quantities = [Quantity.Demand, Quantity.Solar];

    public double DemandMape =>
        week.Demand.Zip(week.DemandForecast).Average(hour => Math.Abs(hour.Second.Value - hour.First) / hour.First);

    /// <summary>The mean absolute error as a share of each day's peak.</summary>
    public double SolarError => SolarErrors.Average();

    public double SolarErrorByDay => SolarErrors.Where((_, hour) => week.Solar[hour] > 0).DefaultIfEmpty().Average();

    public double DemandCoverage => Coverage(week.DemandForecast.Zip(week.Demand));

    public double SolarCoverage => Coverage(week.SolarForecast.Zip(week.Solar));

    public int MostSteps => draws.SelectMany(draw => draw.Weeks).Max(fused => fused.MostSteps);

    public int Failures => draws.SelectMany(draw => draw.Weeks).Sum(fused => fused.Failures);

    public int[] Buses { get; } = [.. week.Buses.Select(bus => bus.Number)];

    public double CleanCoverage =>
        Coverage(
            Samples(draws.Select(draw => draw.Clean), Buses, 0).Select(sample => (sample.Point.Fused, sample.Truth))
        );

    /// <summary>Of demand and solar at the dark buses, while they are dark.</summary>
    public double DarkCoverage =>
        Coverage(WhileDark(draw => draw.Dark).Select(sample => (sample.Point.Fused, sample.Truth)));

    public double DarkEstimated => WhileDark(draw => draw.Dark).Average(sample => sample.Point.Fused.IsKnown ? 1 : 0);

    public double DarkWidening =>
        WhileDark(draw => draw.Dark).Average(sample => sample.Point.Fused.Deviation)
        / WhileDark(draw => draw.Clean).Average(sample => sample.Point.Fused.Deviation);

    public double DarkInjectionCoverage => Coverage(DarkInjections(draw => draw.Dark));

    public double DarkInjectionWidening =>
        DarkInjections(draw => draw.Dark).Average(sample => sample.Estimate.Deviation)
        / DarkInjections(draw => draw.Clean).Average(sample => sample.Estimate.Deviation);

    public double FalseAlarmRate => draws.Average(draw => draw.FalseAlarmDays / 7.0);

    private IEnumerable<double> SolarErrors =>
        week
            .Solar.Zip(week.SolarForecast)
            .Chunk(24)
            .SelectMany(day =>
                day.Select(hour => Math.Abs(hour.Second.Value - hour.First) / day.Max(other => other.First))
            );

    /// <summary>The root mean square error of demand and solar in the clean weeks.</summary>
    public double Rmse(Func<TrackPoint, double> estimate, int[]? buses = null, FusionDraw? only = null) =>
        Math.Sqrt(
            Samples((only is null ? draws : [only]).Select(draw => draw.Clean), buses ?? Buses, 0)
                .Average(sample => Math.Pow(estimate(sample.Point) - sample.Truth, 2))
        );

    /// <summary>The median of some delays, in which null is later than any.</summary>
    public int? Median(Func<FusionDraw, int?> delay) =>
        draws.Select(delay).OrderBy(hours => hours ?? int.MaxValue).ElementAt(draws.Length / 2);

    /// <summary>The solar energy at the bus with hidden solar, over the two days, as a share of the truth.</summary>
    public double HiddenSolarSeen(Func<TrackPoint, double> estimate) =>
        draws.Average(draw =>
            draw.Hidden.Tracks.Of(SimulatedWeek.SolarBus, Quantity.Solar)
                .Skip(SimulatedWeek.IncidentStart)
                .Sum(estimate)
        )
        / HoursFrom(SimulatedWeek.IncidentStart)
            .Sum(hour => week.Truth(hour, SimulatedWeek.SolarBus, Quantity.Solar, Incident.HiddenSolar));

    /// <summary>The largest difference of a value or a deviation between two fusions of a week.</summary>
    public double Distance(FusedWeek one, FusedWeek other) =>
        Samples([one], Buses, 0)
            .Zip(Samples([other], Buses, 0), (a, b) => (One: a.Point.Fused, Other: b.Point.Fused))
            .Aggregate(0.0, (largest, pair) =>
                Math.Max(
                    largest,
                    Math.Max(
                        Math.Abs(pair.One.Value - pair.Other.Value),
                        Math.Abs(pair.One.Deviation - pair.Other.Deviation)
                    )
                )
            );

    private static double Coverage(IEnumerable<(Uncertain Estimate, double Truth)> samples) =>
        samples.Average(sample => sample.Estimate.BandHolds(sample.Truth) ? 1 : 0);

    private static IEnumerable<int> HoursFrom(int first) => Enumerable.Range(first, SimulatedWeek.Hours - first);

    private IEnumerable<(TrackPoint Point, double Truth)> Samples(
        IEnumerable<FusedWeek> weeks,
        int[] buses,
        int first
    ) =>
        from fused in weeks
        from bus in buses
        from quantity in Quantities
        from hour in HoursFrom(first)
        select (fused.Tracks.Of(bus, quantity)[hour], week.Truth(hour, bus, quantity));

    private IEnumerable<(TrackPoint Point, double Truth)> WhileDark(Func<FusionDraw, FusedWeek> which) =>
        Samples(draws.Select(which), SimulatedWeek.DarkBuses, SimulatedWeek.IncidentStart);

    private IEnumerable<(Uncertain Estimate, double Truth)> DarkInjections(Func<FusionDraw, FusedWeek> which) =>
        from draw in draws
        from bus in SimulatedWeek.DarkBuses
        from hour in HoursFrom(SimulatedWeek.IncidentStart)
        select (which(draw).Tracks.InjectionOf(bus)[hour].Fused, week.Injection(hour, bus));
}
