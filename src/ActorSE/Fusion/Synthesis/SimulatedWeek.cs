using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;
using static System.FormattableString;

namespace ActorSE.Fusion.Synthesis;

/// <summary>What happens in the last two days of a simulated week.</summary>
internal enum Incident
{
    None,

    /// <summary>Some buses lose their grid meters and smart meters.</summary>
    DarkBuses,

    /// <summary>One bus gains solar panels that its smart meters and forecast miss.</summary>
    HiddenSolar,
}

/// <summary>
/// The paper's test bed (its section IV-B). The case's loads are the week's peak, and follow a country's demand. The
/// country's solar, scaled alike, is shared equally by the buses that have load and no generation. Forecasts are
/// fitted to what came before.
/// </summary>
internal sealed class SimulatedWeek
{
    public const int Hours = 168;
    public const int IncidentStart = Hours - 48;
    public const int SolarBus = 4;
    public const double HiddenShare = 0.5;

    // In p.u.
    private const double PowerSigma = 0.01;
    private const double MagnitudeSigma = 0.0005;
    private const double SmartMeterSigma = 0.02;

    private readonly Grid grid;
    private readonly double peak;
    private readonly double solarShare;
    private readonly GridState[] states;
    private readonly GridState[] hiddenStates;

    /// <exception cref="InputException">The grid or the profiles will not do.</exception>
    public SimulatedWeek(
        Grid grid,
        TimeSeries demand,
        TimeSeries solar,
        Weather weather,
        DateOnly firstDay,
        CancellationToken cancellation
    )
    {
        this.grid = grid;
        Buses = ChooseBuses(grid);
        DateTimeOffset start = weather.Calendar.StartOf(firstDay);
        Times = [.. Enumerable.Range(0, Hours).Select(hour => start.AddHours(hour))];
        Demand = Array.ConvertAll(Times, demand.At);
        Solar = Array.ConvertAll(Times, solar.At);

        var forecaster = new Forecaster(weather, Times);
        DemandForecast = forecaster.Demand([demand.Where(time => time < start)], cancellation)[0] ?? [];
        SolarForecast = forecaster.Solar([solar.Where(time => time < start)], cancellation)[0] ?? [];
        bool hasProfiles = Demand.All(value => value > 0) && !Solar.Any(double.IsNaN);
        if (!hasProfiles || !CoversWeek(DemandForecast) || !CoversWeek(SolarForecast))
        {
            throw new InputException(
                Invariant($"The data must have demand, solar and weather for the week from {firstDay:yyyy-MM-dd}, ")
                    + $"and for {Forecaster.DaysNeeded} days or more before it. Give other data, or another first day."
            );
        }

        peak = Demand.Max();
        solarShare = grid.Buses.Sum(bus => bus.ActiveLoad) / peak / Buses.Length;
        states = [.. Enumerable.Range(0, Hours).Select(hour => SolveHour(hour, Incident.None, cancellation))];
        hiddenStates = [.. states];
        for (int hour = IncidentStart; hour < Hours; hour++)
        {
            hiddenStates[hour] = SolveHour(hour, Incident.HiddenSolar, cancellation);
        }
    }

    public static int[] DarkBuses { get; } = [3, 4, 9, 10];

    public FusedBus[] Buses { get; }

    public DateTimeOffset[] Times { get; }

    /// <summary>The country's, in MW.</summary>
    public double[] Demand { get; }

    public double[] Solar { get; }

    public Uncertain[] DemandForecast { get; }

    public Uncertain[] SolarForecast { get; }

    /// <summary>In MW.</summary>
    public double Truth(int hour, int bus, Quantity quantity, Incident incident = Incident.None)
    {
        double national = quantity == Quantity.Demand ? Demand[hour] : Solar[hour];
        double usual = Share(bus, quantity) * national;
        bool hasHiddenPanels = incident == Incident.HiddenSolar && bus == SolarBus && hour >= IncidentStart;
        return hasHiddenPanels && quantity == Quantity.Solar ? usual * (1 + HiddenShare) : usual;
    }

    public double Injection(int hour, int bus) => Truth(hour, bus, Quantity.Solar) - Truth(hour, bus, Quantity.Demand);

    /// <summary>The three sources in one hour. The noise depends on the seed, and not on the incident.</summary>
    public HourInput Read(int hour, Incident incident, int seed)
    {
        bool IsDark(int bus) => incident == Incident.DarkBuses && hour >= IncidentStart && DarkBuses.Contains(bus);
        List<Reading> meters = GridMeters();
        GridState state = incident == Incident.HiddenSolar ? hiddenStates[hour] : states[hour];
        Measurement[] measured = new MeterSimulator(grid, PowerModel.Ac, seed).Read(meters, state, hour);

        // The draws of the smart meters follow those of the grid's, and a dark meter still takes its own.
        int draw = meters.Count;
        double sigma = SmartMeterSigma * grid.BaseMva;
        List<BusReading> readings = [];
        foreach (int bus in Buses.Select(bus => bus.Number))
        {
            foreach (Quantity quantity in new[] { Quantity.Demand, Quantity.Solar })
            {
                double value = Truth(hour, bus, quantity) + (sigma * Hashed.Normal(seed, hour, draw));
                draw++;
                if (!IsDark(bus))
                {
                    readings.Add(new BusReading(Source.SmartMeter, bus, quantity, value, sigma));
                }

                readings.Add(Forecast(hour, bus, quantity));
            }
        }

        return new HourInput(Times[hour], [.. measured.Where(meter => !IsDark(meter.Bus))], readings);
    }

    private static FusedBus[] ChooseBuses(Grid grid)
    {
        HashSet<int> generating = FusedBus.Generating(grid);
        IEnumerable<int> loaded = grid.Buses.Where(bus => bus.ActiveLoad > 0).Select(bus => bus.Number);
        int[] numbers = [.. loaded.Except(generating)];
        int[] lacking = [.. DarkBuses.Except(numbers)];
        if (lacking.Length > 0)
        {
            throw new InputException(
                $"{grid.Name} has no bus {Spelling.List(lacking, "or")} with load and no generation, "
                    + "which the experiments need. Use the IEEE 14-bus case."
            );
        }

        return Array.ConvertAll(numbers, number => new FusedBus(number, HasGeneration: false));
    }

    private static bool CoversWeek(Uncertain[] forecast) => forecast.Count(hour => hour.IsKnown) == Hours;

    private List<Reading> GridMeters()
    {
        List<Reading> meters = [];
        for (int bus = 0; bus < grid.Buses.Count; bus++)
        {
            meters.Add(new Reading(MeterType.ActivePower, bus, -1, 0, PowerSigma));
            meters.Add(new Reading(MeterType.ReactivePower, bus, -1, 0, PowerSigma));
            meters.Add(new Reading(MeterType.VoltageMagnitude, bus, -1, 0, MagnitudeSigma));
        }

        return meters;
    }

    private BusReading Forecast(int hour, int bus, Quantity quantity)
    {
        Uncertain national = quantity == Quantity.Demand ? DemandForecast[hour] : SolarForecast[hour];
        double share = Share(bus, quantity);
        return new BusReading(Source.Forecast, bus, quantity, share * national.Value, share * national.Deviation);
    }

    private double Share(int bus, Quantity quantity) =>
        quantity == Quantity.Demand ? grid.Buses[grid.IndexOf(bus)].ActiveLoad / peak : solarShare;

    // Generators follow the demand, and the slack bus makes room for the sun.
    private GridState SolveHour(int hour, Incident incident, CancellationToken cancellation)
    {
        double level = Demand[hour] / peak;
        Dictionary<int, double> sun = Buses.ToDictionary(
            bus => bus.Number,
            bus => Truth(hour, bus.Number, Quantity.Solar, incident)
        );
        Bus Loaded(Bus bus) =>
            bus with
            {
                ActiveLoad = (level * bus.ActiveLoad) - sun.GetValueOrDefault(bus.Number),
                ReactiveLoad = level * bus.ReactiveLoad,
            };
        Generator Dispatched(Generator generator) => generator with { ActivePower = level * generator.ActivePower };

        var loaded = new Grid(
            grid.BaseMva,
            grid.Buses.Select(Loaded),
            grid.Branches,
            grid.Generators.Select(Dispatched)
        )
        {
            Name = grid.Name,
        };
        return MeterSimulator.Truth(loaded, PowerModel.Ac, cancellation);
    }
}
