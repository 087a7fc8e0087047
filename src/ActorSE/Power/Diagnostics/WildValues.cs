using ActorSE.Power.Model;

namespace ActorSE.Power.Diagnostics;

/// <summary>
/// Finds the readings that no grid like this one can give, such as the codes that a failed meter sends. One of them
/// would wreck the iteration before its residual could be judged.
/// </summary>
internal sealed class WildValues(Grid grid)
{
    // In p.u.
    private const double HighestVoltage = 2;

    // A rough pseudo-measurement may lie this many of its sigmas beyond a bound.
    private const double Margin = 6;

    // No power is this many times all the load or generation of the case.
    private const double TimesTheTotal = 100;

    // A code counts as one only if it is this many times the largest load or generator, or over two turns of an angle.
    private const double TimesTheLargest = 3;
    private const double TwoTurns = 4 * Math.PI;

    // Nines, and the ends of the ranges of integers. Either sign counts.
    private static readonly HashSet<double> Codes =
    [
        9_999,
        99_999,
        999_999,
        9_999_999,
        short.MaxValue,
        -(double)short.MinValue,
        ushort.MaxValue,
        int.MaxValue,
        -(double)int.MinValue,
        uint.MaxValue,
    ];

    private readonly CaseSize size = CaseSize.Of(grid);

    /// <summary>The places of the wild ones among some readings.</summary>
    /// <param name="meters">The meters as they came.</param>
    /// <param name="readings">The same in per unit, after any correction.</param>
    public List<int> Among(IReadOnlyList<Measurement> meters, Reading[] readings)
    {
        List<int> wild = [];
        // A reading no larger than some load or generator wrecks nothing, so most need no closer look.
        double harmless = Math.Max(HighestVoltage, double.IsFinite(size.Largest) ? size.Largest : 0);
        for (int meter = 0; meter < readings.Length; meter++)
        {
            ref readonly Reading reading = ref readings[meter];
            bool needsLook =
                reading.Type == MeterType.VoltageMagnitude
                    ? reading.Value is < 0 or > HighestVoltage
                    : Math.Abs(reading.Value) > (reading.Type.IsAngle() ? TwoTurns : harmless);
            if (needsLook && (IsBeyondBounds(reading) || IsCode(meters[meter].Value, reading)))
            {
                wild.Add(meter);
            }
        }

        return wild;
    }

    private bool IsBeyondBounds(in Reading reading)
    {
        double least = Math.Abs(reading.Value) - (Margin * reading.Sigma);
        if (reading.Type == MeterType.VoltageMagnitude)
        {
            return least > (reading.Value < 0 ? 0 : HighestVoltage);
        }

        return !reading.Kind.IsAngle && (least > TimesTheTotal * size.Total || least > MostPowerAt(reading));
    }

    private bool IsCode(double given, in Reading reading) =>
        Codes.Contains(Math.Abs(given))
        && double.IsFinite(reading.Sigma)
        && Math.Abs(reading.Value) > (reading.Kind.IsAngle ? TwoTurns : TimesTheLargest * size.Largest);

    // What would flow between opposite voltages of the highest magnitude, in the branches and the shunt that it reads.
    private double MostPowerAt(in Reading reading)
    {
        Bus bus = grid.Buses[reading.Bus];
        double admittance = double.Hypot(bus.ShuntConductance, bus.ShuntSusceptance) / grid.BaseMva;
        ReadOnlySpan<int> ends = reading.End >= 0 ? [reading.End] : grid.Topology.EndsAt[reading.Bus];
        foreach (int end in ends)
        {
            ref readonly BranchEnd line = ref grid.Topology.Ends[end];
            double series = grid.Topology.IsSwitchEnd(end)
                ? double.PositiveInfinity
                : Math.Sqrt(line.SquaredAdmittance);
            admittance += (2 * series) + Math.Abs(line.ShuntG) + Math.Abs(line.ShuntB);
        }

        return ends.IsEmpty ? double.PositiveInfinity : HighestVoltage * HighestVoltage * admittance;
    }

    /// <summary>In p.u.: the largest and the sum of the loads and generators. A case with none sets no bound.</summary>
    private readonly record struct CaseSize(double Largest, double Total)
    {
        public static CaseSize Of(Grid grid)
        {
            IEnumerable<double> loads = grid.Buses.Select(bus => Math.Abs(bus.ActiveLoad) + Math.Abs(bus.ReactiveLoad));
            double[] all = [0, .. loads, .. grid.Generators.Select(unit => Math.Abs(unit.ActivePower))];
            double largest = all.Max();
            return largest > 0
                ? new CaseSize(largest / grid.BaseMva, all.Sum() / grid.BaseMva)
                : new CaseSize(double.PositiveInfinity, double.PositiveInfinity);
        }
    }
}
