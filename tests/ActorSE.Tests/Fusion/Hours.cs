using ActorSE.Estimation;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;

namespace ActorSE.Tests.Fusion;

/// <summary>
/// Hours on a grid whose loads are the case's, each hiding solar that follows the sun. Every source has honest noise.
/// </summary>
internal sealed class Hours
{
    public static readonly DateTimeOffset Midnight = new(2026, 6, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly Grid grid;
    private readonly GridState truth;
    private readonly List<Reading> meters;

    public Hours(Grid grid, MeterPlan plan = MeterPlan.Full)
    {
        (this.grid, truth) = (grid, MeterSimulator.Truth(grid, PowerModel.Ac));
        meters = new MeterSimulator(grid, PowerModel.Ac, 1).Place(plan, truth);
        HashSet<int> generating = FusedBus.Generating(grid);
        Plan = new SeriesPlan(
            grid,
            [
                .. grid
                    .Buses.Where(
                        (bus, index) =>
                            bus.ActiveLoad > 0
                            && !generating.Contains(bus.Number)
                            && double.IsFinite(truth.Angle(index))
                    )
                    .Select(bus => new FusedBus(bus.Number, false)),
            ]
        );
    }

    public SeriesPlan Plan { get; }

    public static HourInput Change(HourInput input, Func<BusReading, bool> which, Func<double, double> change) =>
        input with
        {
            Readings =
            [
                .. input.Readings.Select(reading =>
                    which(reading) ? reading with { Value = change(reading.Value) } : reading
                ),
            ],
        };

    public static HourInput Change(HourInput input, MeterType type, int bus, Func<double, double> change) =>
        input with
        {
            Meters =
            [
                .. input.Meters.Select(meter =>
                    (meter.Type, meter.Bus, meter.Branch) == (type, bus, null)
                        ? meter with
                        {
                            Value = change(meter.Value),
                        }
                        : meter
                ),
            ],
        };

    /// <summary>Without the grid meters and smart meters of some buses.</summary>
    public static HourInput Dark(HourInput input, params int[] buses) =>
        input with
        {
            Meters = [.. input.Meters.Where(meter => !buses.Contains(meter.Bus))],
            Readings =
            [
                .. input.Readings.Where(reading => reading.Source == Source.Forecast || !buses.Contains(reading.Bus)),
            ],
        };

    public double Truth(int hour, int bus, Quantity quantity) =>
        (10 * Math.Max(0, Math.Cos(Math.PI * (hour - 12) / 12)))
        + (quantity == Quantity.Demand ? grid.Buses[grid.IndexOf(bus)].ActiveLoad : 0);

    public HourInput At(int hour, int seed = 1, double noise = 1) =>
        new(
            Midnight.AddHours(hour),
            new MeterSimulator(grid, PowerModel.Ac, seed).Read(meters, truth, hour, noise),
            [
                .. (
                    from source in new[] { Source.SmartMeter, Source.Forecast }
                    from bus in Plan.Buses
                    from quantity in new[] { Quantity.Demand, Quantity.Solar }
                    select new BusReading(
                        source,
                        bus.Number,
                        quantity,
                        Truth(hour, bus.Number, quantity),
                        source == Source.Forecast ? 1.5 : 1
                    )
                ).Select(
                    (reading, index) =>
                        reading with
                        {
                            Value = reading.Value + (noise * reading.Sigma * Hashed.Normal(-seed, hour, index)),
                        }
                ),
            ]
        );

    public async Task<FusedHour[]> FuseAsync(
        IEnumerable<HourInput> inputs,
        SeriesPlan? plan = null,
        IEngine? engine = null
    )
    {
        await using var fusion = new SeriesFusion(engine ?? InlineEngine.Instance, plan ?? Plan);
        List<FusedHour> fused = [];
        foreach (HourInput input in inputs)
        {
            fused.Add(await fusion.FuseAsync(input, CancellationToken.None));
        }

        return [.. fused];
    }

    public async Task<FusedHour> FuseAsync(HourInput input, SeriesPlan? plan = null) =>
        (await FuseAsync([input], plan))[0];
}
