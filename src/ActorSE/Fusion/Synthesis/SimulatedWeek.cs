using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;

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
/// The paper's test bed (its section IV-B). The case's loads are the week's peak, and follow a country's demand. The country's
/// solar, scaled alike, is shared equally by the buses that have load and no generation. Forecasts are fitted to what came before.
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
        HashSet<int> generating = FusedBus.Generating(grid);
        (this.grid, Buses) = (
            grid,
            [
                .. grid
                    .Buses.Where(bus => bus.ActiveLoad > 0 && !generating.Contains(bus.Number))
                    .Select(bus => new FusedBus(bus.Number, false)),
            ]
        );
        if (DarkBuses.Except(Buses.Select(bus => bus.Number)).ToArray() is [_, ..] lacking)
        {
            throw new InputException(
                $"{grid.Name} has no bus {Spelling.List(lacking, "or")} with load and no generation, which the experiments need. Use the IEEE 14-bus case."
            );
        }

        Times = [.. Enumerable.Range(0, Hours).Select(hour => weather.Calendar.StartOf(firstDay).AddHours(hour))];
        var forecaster = new Forecaster(weather, Times);
        (Demand, Solar) = (Array.ConvertAll(Times, demand.At), Array.ConvertAll(Times, solar.At));
        DemandForecast = forecaster.Demand([demand.Where(time => time < Times[0])], cancellation)[0] ?? [];
        SolarForecast = forecaster.Solar([solar.Where(time => time < Times[0])], cancellation)[0] ?? [];
        if (
            !Demand.All(value => value > 0)
            || Solar.Any(double.IsNaN)
            || DemandForecast.Concat(SolarForecast).Count(forecast => forecast.IsKnown) < 2 * Hours
        )
        {
            throw new InputException(
                FormattableString.Invariant(
                    $"The data must have demand, solar and weather for the week from {firstDay:yyyy-MM-dd}, and for {Forecaster.DaysNeeded} days or more before it. "
                ) + "Give other data, or another first day."
            );
        }

        peak = Demand.Max();
        solarShare = grid.Buses.Sum(bus => bus.ActiveLoad) / peak / Buses.Length;
        states = [.. Enumerable.Range(0, Hours).Select(hour => Flow(hour, Incident.None, cancellation))];
        hiddenStates =
        [
            .. states.Select(
                (state, hour) => hour < IncidentStart ? state : Flow(hour, Incident.HiddenSolar, cancellation)
            ),
        ];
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
    public double Truth(int hour, int bus, Quantity quantity, Incident incident = Incident.None) =>
        Share(bus, quantity)
        * (quantity == Quantity.Demand ? Demand[hour] : Solar[hour])
        * (
            (incident, bus, quantity) is (Incident.HiddenSolar, SolarBus, Quantity.Solar) && hour >= IncidentStart
                ? 1 + HiddenShare
                : 1
        );

    public double Injection(int hour, int bus) => Truth(hour, bus, Quantity.Solar) - Truth(hour, bus, Quantity.Demand);

    /// <summary>The three sources in one hour. The noise depends on the seed, and not on the incident.</summary>
    public HourInput Read(int hour, Incident incident, int seed)
    {
        bool IsLit(int bus) => incident != Incident.DarkBuses || hour < IncidentStart || !DarkBuses.Contains(bus);
        List<Reading> meters =
        [
            .. Enumerable
                .Range(0, grid.Buses.Count)
                .SelectMany(bus =>
                    new Reading[]
                    {
                        new(MeterType.ActivePower, bus, -1, 0, PowerSigma),
                        new(MeterType.ReactivePower, bus, -1, 0, PowerSigma),
                        new(MeterType.VoltageMagnitude, bus, -1, 0, MagnitudeSigma),
                    }
                ),
        ];
        Measurement[] measured = new MeterSimulator(grid, PowerModel.Ac, seed).Read(
            meters,
            (incident == Incident.HiddenSolar ? hiddenStates : states)[hour],
            hour
        );

        List<BusReading> readings = [];
        foreach (
            (int index, (int bus, Quantity quantity)) in Buses
                .SelectMany(bus => new[] { (bus.Number, Quantity.Demand), (bus.Number, Quantity.Solar) })
                .Index()
        )
        {
            double sigma = SmartMeterSigma * grid.BaseMva,
                noise = sigma * Hashed.Normal(seed, hour, meters.Count + index);
            Uncertain forecast = (quantity == Quantity.Demand ? DemandForecast : SolarForecast)[hour];
            readings.AddRange(
                IsLit(bus)
                    ? [new BusReading(Source.SmartMeter, bus, quantity, Truth(hour, bus, quantity) + noise, sigma)]
                    : []
            );
            readings.Add(
                new BusReading(
                    Source.Forecast,
                    bus,
                    quantity,
                    Share(bus, quantity) * forecast.Value,
                    Share(bus, quantity) * forecast.Deviation
                )
            );
        }

        return new HourInput(Times[hour], [.. measured.Where(meter => IsLit(meter.Bus))], readings);
    }

    private double Share(int bus, Quantity quantity) =>
        quantity == Quantity.Demand ? grid.Buses[grid.IndexOf(bus)].ActiveLoad / peak : solarShare;

    // Generators follow the demand, and the slack bus makes room for the sun.
    private GridState Flow(int hour, Incident incident, CancellationToken cancellation)
    {
        double level = Demand[hour] / peak;
        Dictionary<int, double> sun = Buses.ToDictionary(
            bus => bus.Number,
            bus => Truth(hour, bus.Number, Quantity.Solar, incident)
        );
        var loaded = new Grid(
            grid.BaseMva,
            grid.Buses.Select(bus =>
                bus with
                {
                    ActiveLoad = (level * bus.ActiveLoad) - sun.GetValueOrDefault(bus.Number),
                    ReactiveLoad = level * bus.ReactiveLoad,
                }
            ),
            grid.Branches,
            grid.Generators.Select(generator => generator with { ActivePower = level * generator.ActivePower })
        )
        {
            Name = grid.Name,
        };
        return MeterSimulator.Truth(loaded, PowerModel.Ac, cancellation);
    }
}
