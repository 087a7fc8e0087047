using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Series;

/// <summary>The paper's factor graph for one moment: state estimation, smart meters, forecasts, and the balances that join them.</summary>
internal sealed class HourModel
{
    private readonly HourInput input;
    private readonly GridFactor grid;
    private readonly Dictionary<(int Bus, Quantity Quantity), Variable> variables = [];
    private readonly Dictionary<int, BalanceFactor> balances = [];
    private readonly ReadingFactor[] readings;

    public HourModel(Grid network, IReadOnlyList<FusedBus> buses, HourInput input)
    {
        (this.input, grid) = (input, new GridFactor(network, input.Meters));
        foreach ((int bus, bool hasGeneration) in buses)
        {
            Variable Add(Quantity quantity) =>
                variables[(bus, quantity)] = new Variable($"{Channel.NameOf(quantity)} at bus {bus}", 0)
                {
                    Scale = network.BaseMva,
                };
            balances[bus] = new BalanceFactor(
                grid,
                bus,
                hasGeneration ? [Add(Quantity.Solar), Add(Quantity.Generation)] : [Add(Quantity.Solar)],
                [Add(Quantity.Demand)]
            );
        }

        readings =
        [
            .. input.Readings.Select(reading => new ReadingFactor(
                Channel.Of(reading).ToString(),
                variables[(reading.Bus, reading.Quantity)],
                reading.Value,
                reading.Sigma
            )),
        ];
    }

    public IEnumerable<Factor> Factors => [grid, .. balances.Values, .. readings];

    public BusSplit SplitOf(int bus, FusionResult result)
    {
        Uncertain Of(Quantity quantity) =>
            variables.TryGetValue((bus, quantity), out Variable? variable)
                ? result.Posterior.Of(variable)
                : Uncertain.Unknown;
        return new BusSplit(
            bus,
            Of(Quantity.Demand),
            Of(Quantity.Solar),
            Of(Quantity.Generation),
            result.Posterior.InjectionOf(balances[bus])
        );
    }

    /// <summary>In degrees and p.u.</summary>
    public (Uncertain Angle, Uncertain Magnitude) VoltageOf(int bus, FusionResult result)
    {
        (double angle, double deviation) = result.Posterior.Of(grid.Voltage(bus), 0);

        // A reference angle is held by an exact row, whose sigma and rounding are not worth showing.
        return (
            new Uncertain(
                Math.Round(double.RadiansToDegrees(Angles.Wrap(angle)), 12),
                deviation < 2 * Reading.ExactSigma ? 0 : double.RadiansToDegrees(deviation)
            ),
            result.Posterior.Of(grid.Voltage(bus), 1)
        );
    }

    /// <summary>The grid's meters, then the other readings, in the order of the input.</summary>
    public ReadingFit[] Fits(FusionResult result) =>
        [
            .. Channel
                .Of(input.Meters)
                .Zip(input.Meters, result.Residuals(grid))
                .Select(fit => new ReadingFit(fit.First, fit.Second.Value, fit.Second.Sigma, fit.Third, fit.Second)),
            .. input.Readings.Zip(readings, (reading, factor) =>
                new ReadingFit(Channel.Of(reading), reading.Value, reading.Sigma, result.Residuals(factor)[0])
            ),
        ];
}
