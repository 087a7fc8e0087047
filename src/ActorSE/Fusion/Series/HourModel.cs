using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Series;

/// <summary>
/// The paper's factor graph for one moment: state estimation, smart meters, forecasts, and the balances that join them.
/// </summary>
internal sealed class HourModel
{
    private readonly HourInput input;
    private readonly GridFactor grid;
    private readonly Dictionary<(int Bus, Quantity Quantity), Variable> variables = [];
    private readonly Dictionary<int, BalanceFactor> balances = [];
    private readonly ReadingFactor[] readings;

    public HourModel(Grid network, IReadOnlyList<FusedBus> buses, HourInput input)
    {
        this.input = input;
        grid = new GridFactor(network, input.Meters);
        foreach ((int bus, bool hasGeneration) in buses)
        {
            List<Variable> supplies = [AddVariable(bus, Quantity.Solar, network.BaseMva)];
            if (hasGeneration)
            {
                supplies.Add(AddVariable(bus, Quantity.Generation, network.BaseMva));
            }

            Variable demand = AddVariable(bus, Quantity.Demand, network.BaseMva);
            balances[bus] = new BalanceFactor(grid, bus, supplies, [demand]);
        }

        readings = [.. input.Readings.Select(FactorOf)];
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
        Uncertain magnitude = result.Posterior.Of(grid.Voltage(bus), 1);

        // A reference angle is held by an exact row, whose sigma and rounding are not worth showing.
        double degrees = Math.Round(double.RadiansToDegrees(Angles.Wrap(angle)), 12);
        bool isHeld = deviation < 2 * Reading.ExactSigma;
        return (new Uncertain(degrees, isHeld ? 0 : double.RadiansToDegrees(deviation)), magnitude);
    }

    /// <summary>The grid's meters, then the other readings, in the order of the input.</summary>
    public ReadingFit[] Fits(FusionResult result)
    {
        List<ReadingFit> fits = [];
        var meters = Channel.Of(input.Meters).Zip(input.Meters, result.Residuals(grid));
        foreach ((Channel channel, Measurement meter, Residual residual) in meters)
        {
            fits.Add(new ReadingFit(channel, meter.Value, meter.Sigma, residual, meter));
        }

        foreach ((BusReading reading, ReadingFactor factor) in input.Readings.Zip(readings))
        {
            fits.Add(new ReadingFit(Channel.Of(reading), reading.Value, reading.Sigma, result.Residuals(factor)[0]));
        }

        return [.. fits];
    }

    private Variable AddVariable(int bus, Quantity quantity, double scale)
    {
        var variable = new Variable($"{Channel.NameOf(quantity)} at bus {bus}", 0) { Scale = scale };
        variables[(bus, quantity)] = variable;
        return variable;
    }

    private ReadingFactor FactorOf(BusReading reading) =>
        new(Channel.Of(reading).ToString(), variables[(reading.Bus, reading.Quantity)], reading.Value, reading.Sigma);
}
