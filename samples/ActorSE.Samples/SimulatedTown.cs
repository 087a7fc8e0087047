using ActorSE.Formats;
using ActorSE.Power;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace ActorSE.Samples;

/// <summary>
/// Writes the tables of cases/fusion: five weeks of history and four days of readings, all from formulas and a fixed
/// seed.
/// </summary>
internal sealed class SimulatedTown(Grid grid)
{
    private const string Disclaimer = "# Simulated: these numbers stand for no real place. See simulated.yaml.";

    // The clocks go forward within the five weeks, which leaves them an hour short.
    private const int HistoryHours = (35 * 24) - 1;
    private const int Hours = HistoryHours + (4 * 24);

    // In MW, Mvar and p.u.
    private const double PowerSigma = 0.5;
    private const double MagnitudeSigma = 0.001;
    private const double SmartMeterSigma = 0.6;

    private const double UsualTemperature = 8;

    private static readonly DateTimeOffset First = new(2026, 3, 9, 0, 0, 0, TimeSpan.FromHours(1));
    private static readonly DateTimeOffset SummerTime = new(2026, 3, 29, 1, 0, 0, TimeSpan.Zero);

    // The installed solar at each bus, in MW.
    private static readonly (int Bus, double Capacity)[] Feeders =
    [
        (3, 20),
        (4, 12),
        (5, 3),
        (6, 5),
        (9, 12),
        (10, 4),
        (11, 5),
        (12, 2),
        (13, 6),
        (14, 8),
    ];

    private readonly Normal noise = new(new Random(2026));
    private readonly List<string> weather = ["time,temperature_c,direct_radiation_w_m2,diffuse_radiation_w_m2"];
    private readonly List<string> history = ["time,bus,demand_mw,solar_mw"];
    private readonly List<string> truth = ["time,bus,demand_mw,solar_mw"];
    private readonly List<string> smartMeters = ["time,bus,demand_mw,solar_mw"];
    private readonly List<string> measurements = ["time,id,type,bus,value,sigma"];

    public static void Write(string casePath, string folder)
    {
        var town = new SimulatedTown(Matpower.Read(casePath));
        town.Simulate();

        Directory.CreateDirectory(folder);
        void WriteTable(string name, List<string> rows) =>
            File.WriteAllText(Path.Combine(folder, name), $"{Disclaimer}\n{string.Join('\n', rows)}\n");
        WriteTable("weather.csv", town.weather);
        WriteTable("history.csv", town.history);
        WriteTable("truth.csv", town.truth);
        WriteTable("smart-meters.csv", town.smartMeters);
        WriteTable("grid-meters.csv", town.measurements);
    }

    // The faults that the tables hold for a fusion to find. The readings are of 13 to 16 April.
    private static bool IsMissingFromHistory(int bus, DateTimeOffset time) =>
        bus == 6 && time is { Month: 3, Day: >= 18 and <= 20 };

    private static bool IsDark(int bus, DateTimeOffset time) =>
        bus is 9 or 10 && time is { Day: 14, Hour: >= 6 and < 18 };

    private static bool AreSmartMetersDown(DateTimeOffset time) => time is { Day: 13, Hour: >= 20 };

    private static double GrossError(int bus, DateTimeOffset time) =>
        bus == 13 && time is { Day: 13, Hour: 9 } ? 12 : 0;

    private static FeederPower WithHiddenSolar(FeederPower feeder, DateTimeOffset time) =>
        feeder.Bus == 4 && time.Day >= 15 ? feeder with { Solar = feeder.Solar * 1.5 } : feeder;

    private static DateTimeOffset LocalTime(int hour)
    {
        DateTimeOffset time = First.AddHours(hour);
        return time < SummerTime ? time : time.ToOffset(TimeSpan.FromHours(2));
    }

    private static string Label(DateTimeOffset time) => Invariant($"{time:yyyy-MM-ddTHH:mmzzz}");

    private static string Row(DateTimeOffset time, FeederPower feeder) =>
        Invariant($"{Label(time)},{feeder.Bus},{feeder.Demand:0.##},{feeder.Solar:0.##}");

    private static double Bump(double hour, double centre, double width) =>
        Math.Exp(-Math.Pow((hour - centre) / width, 2));

    /// <summary>Demand as a share of the case's load: a base, a working day's peak and an evening peak.</summary>
    private static double LoadShape(DateTimeOffset time)
    {
        bool isEasterHoliday = time is { Month: 4, Day: 3 or 6 };
        double work = time.DayOfWeek switch
        {
            _ when isEasterHoliday => 0.3,
            DayOfWeek.Sunday => 0.3,
            DayOfWeek.Saturday => 0.5,
            _ => 1,
        };
        return 0.52 + (0.3 * work * Bump(time.Hour, 11, 4.5)) + (0.25 * Bump(time.Hour, 19, 2.8));
    }

    private static HourWeather WeatherAt(int hour, double meanTemperature, double clearness)
    {
        double solarTime = LocalTime(hour).UtcDateTime.Hour + 0.8;
        double springRise = 0.2 * hour / Hours;
        double sunHeight = Math.Max(0, (0.6 * Math.Cos(Math.PI * (solarTime - 12) / 12)) - 0.06 + springRise);
        double temperatureSwing = 2 + (4 * clearness);
        return new HourWeather(
            Temperature: meanTemperature + (temperatureSwing * Math.Cos(Math.PI * (solarTime - 15) / 12)),
            Direct: 850 * sunHeight * clearness * clearness,
            Diffuse: 320 * sunHeight * (1.2 - (0.8 * clearness))
        );
    }

    private void Simulate()
    {
        double meanTemperature = UsualTemperature;
        double clearness = 0;
        for (int hour = 0; hour < Hours; hour++)
        {
            DateTimeOffset time = LocalTime(hour);
            if (time.Hour == 0)
            {
                meanTemperature = UsualTemperature + (0.6 * (meanTemperature - UsualTemperature)) + Noise(3);
                clearness = Math.Clamp(0.65 + Noise(0.22), 0.05, 1);
            }

            HourWeather now = WeatherAt(hour, meanTemperature, clearness);
            weather.Add(Invariant($"{Label(time)},{now.Temperature:0.0},{now.Direct:0},{now.Diffuse:0}"));

            FeederPower[] feeders = DrawFeeders(time, meanTemperature, now);
            if (hour < HistoryHours)
            {
                RecordHistory(time, feeders);
            }
            else
            {
                // The grid carries the hidden solar, but the smart meters miss it.
                FeederPower[] actual = [.. feeders.Select(feeder => WithHiddenSolar(feeder, time))];
                truth.AddRange(actual.Select(feeder => Row(time, feeder)));
                RecordSmartMeters(time, feeders);
                RecordGridMeters(time, actual);
            }
        }
    }

    private double Noise(double sigma) => sigma * noise.Sample();

    private FeederPower[] DrawFeeders(DateTimeOffset time, double meanTemperature, HourWeather now)
    {
        double heating = 0.008 * (12 - meanTemperature);
        double loadShare = LoadShape(time) + heating;
        double solarYield = ((0.95 * now.Direct) + (0.8 * now.Diffuse)) / 1000;
        List<FeederPower> feeders = [];
        foreach ((int bus, double capacity) in Feeders)
        {
            double demand = grid.Buses[grid.IndexOf(bus)].ActiveLoad * loadShare * (1 + Noise(0.03));
            double solar = capacity * solarYield * (1 + Noise(0.1));
            feeders.Add(new FeederPower(bus, demand, solar));
        }

        return [.. feeders];
    }

    private void RecordHistory(DateTimeOffset time, FeederPower[] feeders)
    {
        foreach (FeederPower feeder in feeders.Where(feeder => !IsMissingFromHistory(feeder.Bus, time)))
        {
            history.Add(Row(time, feeder));
        }
    }

    private void RecordSmartMeters(DateTimeOffset time, FeederPower[] feeders)
    {
        if (AreSmartMetersDown(time))
        {
            return;
        }

        foreach (FeederPower feeder in feeders.Where(feeder => !IsDark(feeder.Bus, time)))
        {
            double demand = feeder.Demand + Noise(SmartMeterSigma);
            double solar = feeder.Solar + Noise(SmartMeterSigma);
            smartMeters.Add(Row(time, new FeederPower(feeder.Bus, demand, solar)));
        }
    }

    private void RecordGridMeters(DateTimeOffset time, FeederPower[] feeders)
    {
        var netLoads = feeders.ToDictionary(feeder => feeder.Bus, feeder => feeder.Demand - feeder.Solar);
        Bus WithNetLoad(Bus bus) => bus with { ActiveLoad = netLoads.GetValueOrDefault(bus.Number, bus.ActiveLoad) };
        var loaded = new Grid(grid.BaseMva, grid.Buses.Select(WithNetLoad), grid.Branches, grid.Generators);
        Estimate flow = PowerFlow.Solve(loaded);

        string label = Label(time);
        foreach (BusEstimate bus in flow.Buses.Where(bus => !IsDark(bus.Number, time)))
        {
            int number = bus.Number;
            double active = bus.ActiveInjection + GrossError(number, time) + Noise(PowerSigma);
            double reactive = bus.ReactiveInjection + Noise(PowerSigma);
            double magnitude = bus.Magnitude + Noise(MagnitudeSigma);
            measurements.Add(Invariant($"{label},p{number},p,{number},{active:0.00},{PowerSigma}"));
            measurements.Add(Invariant($"{label},q{number},q,{number},{reactive:0.00},{PowerSigma}"));
            measurements.Add(Invariant($"{label},v{number},vm,{number},{magnitude:0.0000},{MagnitudeSigma}"));
        }
    }

    /// <summary>In MW.</summary>
    private readonly record struct FeederPower(int Bus, double Demand, double Solar);

    /// <summary>In °C and W/m².</summary>
    private readonly record struct HourWeather(double Temperature, double Direct, double Diffuse);
}
