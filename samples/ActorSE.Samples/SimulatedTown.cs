using ActorSE.Formats;
using ActorSE.Power;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace ActorSE.Samples;

/// <summary>Writes the tables of cases/fusion: five weeks of history and four days of readings, all from formulas and a fixed seed.</summary>
internal sealed class SimulatedTown(Grid grid)
{
    private const int HistoryHours = (35 * 24) - 1;
    private const int Hours = HistoryHours + (4 * 24);

    // In MW, Mvar and p.u.
    private const double PowerSigma = 0.5;
    private const double MagnitudeSigma = 0.001;
    private const double SmartMeterSigma = 0.6;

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
        town.Live();
        Directory.CreateDirectory(folder);
        foreach (
            (string name, List<string> rows) in new[]
            {
                ("weather", town.weather),
                ("history", town.history),
                ("truth", town.truth),
                ("smart-meters", town.smartMeters),
                ("grid-meters", town.measurements),
            }
        )
        {
            File.WriteAllText(
                Path.Combine(folder, name + ".csv"),
                $"# Simulated: these numbers stand for no real place. See simulated.yaml.\n{string.Join('\n', rows)}\n"
            );
        }
    }

    private static double Bump(double hour, double centre, double width) =>
        Math.Exp(-Math.Pow((hour - centre) / width, 2));

    // As a share of the case's load. Good Friday and Easter Monday are like Sundays.
    private static double Habit(DateTimeOffset time)
    {
        double work =
            time.DayOfWeek == DayOfWeek.Sunday || time is { Month: 4, Day: 3 or 6 } ? 0.3
            : time.DayOfWeek == DayOfWeek.Saturday ? 0.5
            : 1;
        return 0.52 + (0.3 * work * Bump(time.Hour, 11, 4.5)) + (0.25 * Bump(time.Hour, 19, 2.8));
    }

    private void Live()
    {
        double mean = 8,
            clearness = 0;
        for (int hour = 0; hour < Hours; hour++)
        {
            DateTimeOffset time = First.AddHours(hour);
            time = time < SummerTime ? time : time.ToOffset(TimeSpan.FromHours(2));
            if (time.Hour == 0)
            {
                (mean, clearness) = (
                    8 + (0.6 * (mean - 8)) + (3 * noise.Sample()),
                    Math.Clamp(0.65 + (0.22 * noise.Sample()), 0.05, 1)
                );
            }

            double sunHour = time.UtcDateTime.Hour + 0.8,
                height = Math.Max(0, (0.6 * Math.Cos(Math.PI * (sunHour - 12) / 12)) - 0.06 + (0.2 * hour / Hours));
            double direct = 850 * height * clearness * clearness,
                diffuse = 320 * height * (1.2 - (0.8 * clearness));
            weather.Add(
                Invariant(
                    $"{time:yyyy-MM-ddTHH:mmzzz},{mean + ((2 + (4 * clearness)) * Math.Cos(Math.PI * (sunHour - 15) / 12)):0.0},{direct:0},{diffuse:0}"
                )
            );

            double level = Habit(time) + (0.008 * (12 - mean)),
                yield = ((0.95 * direct) + (0.8 * diffuse)) / 1000;
            Record(
                time,
                hour < HistoryHours,
                [
                    .. Feeders.Select(feeder =>
                        (
                            feeder.Bus,
                            grid.Buses[grid.IndexOf(feeder.Bus)].ActiveLoad * level * (1 + (0.03 * noise.Sample())),
                            feeder.Capacity * yield * (1 + (0.1 * noise.Sample()))
                        )
                    ),
                ]
            );
        }
    }

    private void Record(DateTimeOffset time, bool isHistory, (int Bus, double Demand, double Solar)[] known)
    {
        string label = Invariant($"{time:yyyy-MM-ddTHH:mmzzz}");
        string Row((int Bus, double Demand, double Solar) feeder) =>
            Invariant($"{label},{feeder.Bus},{feeder.Demand:0.##},{feeder.Solar:0.##}");
        if (isHistory)
        {
            history.AddRange(
                known.Where(feeder => !(feeder.Bus == 6 && time is { Month: 3, Day: >= 18 and <= 20 })).Select(Row)
            );
            return;
        }

        bool IsLit(int bus) => !(bus is 9 or 10 && time is { Day: 14, Hour: >= 6 and < 18 });
        (int Bus, double Demand, double Solar)[] actual =
        [
            .. known.Select(feeder =>
                feeder with
                {
                    Solar = feeder.Solar * (feeder.Bus == 4 && time.Day >= 15 ? 1.5 : 1),
                }
            ),
        ];
        truth.AddRange(actual.Select(Row));
        smartMeters.AddRange(
            known
                .Where(feeder => IsLit(feeder.Bus) && time is not { Day: 13, Hour: >= 20 })
                .Select(feeder =>
                    Row(
                        (
                            feeder.Bus,
                            feeder.Demand + (SmartMeterSigma * noise.Sample()),
                            feeder.Solar + (SmartMeterSigma * noise.Sample())
                        )
                    )
                )
        );

        Dictionary<int, double> net = actual.ToDictionary(feeder => feeder.Bus, feeder => feeder.Demand - feeder.Solar);
        Estimate flow = PowerFlow.Solve(
            new Grid(
                grid.BaseMva,
                grid.Buses.Select(bus => bus with { ActiveLoad = net.GetValueOrDefault(bus.Number, bus.ActiveLoad) }),
                grid.Branches,
                grid.Generators
            )
        );
        foreach (BusEstimate bus in flow.Buses.Where(bus => IsLit(bus.Number)))
        {
            double spike = bus.Number == 13 && time is { Day: 13, Hour: 9 } ? 12 : 0;
            measurements.Add(
                Invariant(
                    $"{label},p{bus.Number},p,{bus.Number},{bus.ActiveInjection + spike + (PowerSigma * noise.Sample()):0.00},{PowerSigma}"
                )
            );
            measurements.Add(
                Invariant(
                    $"{label},q{bus.Number},q,{bus.Number},{bus.ReactiveInjection + (PowerSigma * noise.Sample()):0.00},{PowerSigma}"
                )
            );
            measurements.Add(
                Invariant(
                    $"{label},v{bus.Number},vm,{bus.Number},{bus.Magnitude + (MagnitudeSigma * noise.Sample()):0.0000},{MagnitudeSigma}"
                )
            );
        }
    }
}
