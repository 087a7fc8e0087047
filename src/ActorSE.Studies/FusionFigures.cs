using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;

namespace ActorSE.Studies;

/// <summary>Measures the forecasts and the fused weeks against the truth. Powers are in MW.</summary>
internal sealed class FusionFigures(SimulatedWeek week, FusionDraw[] draws)
{
    private static readonly Quantity[] Quantities = [Quantity.Demand, Quantity.Solar];

    /// <summary>The mean absolute error of the demand forecast, as a share of the demand.</summary>
    public double DemandMape =>
        week.Demand.Zip(week.DemandForecast, (truth, forecast) => Math.Abs(forecast.Value - truth) / truth).Average();

    /// <summary>The mean absolute error as a share of each day's peak.</summary>
    public double SolarError => SolarErrors().Average();

    public double SolarErrorByDay => SolarErrors().Where((_, hour) => week.Solar[hour] > 0).DefaultIfEmpty().Average();

    public double DemandCoverage => Coverage(week.DemandForecast.Zip(week.Demand));

    public double SolarCoverage => Coverage(week.SolarForecast.Zip(week.Solar));

    public int MostSteps => draws.SelectMany(draw => draw.Weeks).Max(fused => fused.MostSteps);

    public int Failures => draws.SelectMany(draw => draw.Weeks).Sum(fused => fused.Failures);

    public int[] Buses { get; } = [.. week.Buses.Select(bus => bus.Number)];

    public double CleanCoverage => Coverage(Samples(draws.Select(draw => draw.Clean), Buses));

    /// <summary>Of demand and solar at the dark buses, while they are dark.</summary>
    public double DarkCoverage => Coverage(WhileDark(draw => draw.Dark));

    public double DarkEstimated => WhileDark(draw => draw.Dark).Average(sample => sample.Point.Fused.IsKnown ? 1 : 0);

    public double DarkWidening =>
        WhileDark(draw => draw.Dark).Average(sample => sample.Point.Fused.Deviation)
        / WhileDark(draw => draw.Clean).Average(sample => sample.Point.Fused.Deviation);

    public double DarkInjectionCoverage => Coverage(DarkInjections(draw => draw.Dark));

    public double DarkInjectionWidening =>
        DarkInjections(draw => draw.Dark).Average(sample => sample.Estimate.Deviation)
        / DarkInjections(draw => draw.Clean).Average(sample => sample.Estimate.Deviation);

    public double FalseAlarmRate => draws.Average(draw => draw.FalseAlarmDays / 7.0);

    public double RawRmse => Rmse(point => point.SmartMeter);

    public double FusedRmse => Rmse(point => point.Fused.Value);

    /// <summary>The root mean square error of demand and solar in the clean weeks.</summary>
    public double Rmse(Func<TrackPoint, double> estimate, int[]? buses = null, FusionDraw? only = null)
    {
        IEnumerable<FusedWeek> weeks = only is null ? draws.Select(draw => draw.Clean) : [only.Clean];
        IEnumerable<Sample> samples = Samples(weeks, buses ?? Buses);
        return Math.Sqrt(samples.Average(sample => Math.Pow(estimate(sample.Point) - sample.Truth, 2)));
    }

    /// <summary>The median of some delays, in which null is later than any.</summary>
    public int? Median(Func<FusionDraw, int?> delay) =>
        draws.Select(delay).OrderBy(hours => hours ?? int.MaxValue).ElementAt(draws.Length / 2);

    /// <summary>The solar energy at the bus with hidden solar, over the two days, as a share of the truth.</summary>
    public double HiddenSolarSeen(Func<TrackPoint, double> estimate)
    {
        const int Bus = SimulatedWeek.SolarBus;
        const int Start = SimulatedWeek.IncidentStart;
        double seen = draws.Average(draw => draw.Hidden.Tracks.Of(Bus, Quantity.Solar).Skip(Start).Sum(estimate));
        double truth = HoursFrom(Start).Sum(hour => week.Truth(hour, Bus, Quantity.Solar, Incident.HiddenSolar));
        return seen / truth;
    }

    /// <summary>The largest difference of a value or a deviation between two fusions of a week.</summary>
    public double Distance(FusedWeek one, FusedWeek other)
    {
        double largest = 0;
        foreach ((Sample first, Sample second) in Samples([one], Buses).Zip(Samples([other], Buses)))
        {
            largest = Math.Max(largest, Math.Abs(first.Point.Fused.Value - second.Point.Fused.Value));
            largest = Math.Max(largest, Math.Abs(first.Point.Fused.Deviation - second.Point.Fused.Deviation));
        }

        return largest;
    }

    /// <summary>The share of the estimates whose 95% band holds the truth.</summary>
    private static double Coverage(IEnumerable<(Uncertain Estimate, double Truth)> samples) =>
        samples.Average(sample => sample.Estimate.BandHolds(sample.Truth) ? 1 : 0);

    private static double Coverage(IEnumerable<Sample> samples) =>
        Coverage(samples.Select(sample => (sample.Point.Fused, sample.Truth)));

    private static IEnumerable<int> HoursFrom(int first) => Enumerable.Range(first, SimulatedWeek.Hours - first);

    private IEnumerable<double> SolarErrors()
    {
        foreach ((double Truth, Uncertain Forecast)[] day in week.Solar.Zip(week.SolarForecast).Chunk(24))
        {
            double peak = day.Max(hour => hour.Truth);
            foreach ((double truth, Uncertain forecast) in day)
            {
                yield return Math.Abs(forecast.Value - truth) / peak;
            }
        }
    }

    private IEnumerable<Sample> Samples(IEnumerable<FusedWeek> weeks, int[] buses, int firstHour = 0) =>
        from fused in weeks
        from bus in buses
        from quantity in Quantities
        from hour in HoursFrom(firstHour)
        select new Sample(fused.Tracks.Of(bus, quantity)[hour], week.Truth(hour, bus, quantity));

    private IEnumerable<Sample> WhileDark(Func<FusionDraw, FusedWeek> which) =>
        Samples(draws.Select(which), SimulatedWeek.DarkBuses, SimulatedWeek.IncidentStart);

    private IEnumerable<(Uncertain Estimate, double Truth)> DarkInjections(Func<FusionDraw, FusedWeek> which) =>
        from draw in draws
        from bus in SimulatedWeek.DarkBuses
        from hour in HoursFrom(SimulatedWeek.IncidentStart)
        select (which(draw).Tracks.InjectionOf(bus)[hour].Fused, week.Injection(hour, bus));

    private readonly record struct Sample(TrackPoint Point, double Truth);
}
