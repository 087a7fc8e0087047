using System.Numerics;

namespace ActorSE.Power.Model;

/// <summary>
/// The variables of a grid, and what follows from them, in per unit and radians. Whatever depends on a variable that
/// is NaN is NaN. A switch's power is given as it stands, whether or not any meter determines it.
/// </summary>
internal sealed class GridState(Grid grid, PowerModel model, double[] values)
{
    private readonly StateLayout layout = new(grid, model);
    private readonly Topology topology = grid.Topology;

    // By end, once KeepFlows has been called.
    private Complex[]? flows;

    public StateLayout Layout => layout;

    /// <summary>As <see cref="Layout"/> orders them.</summary>
    public double[] Values => values;

    /// <summary>By bus, what its angle meters read too much.</summary>
    public Dictionary<int, double>? AngleOffsets { get; init; }

    /// <summary>By line, what flows through it beyond its equation.</summary>
    public Dictionary<int, Complex>? ExtraFlows { get; init; }

    public double Angle(int bus) => values[layout.AngleOf(topology.NodeOf(bus))];

    public double Magnitude(int bus)
    {
        if (layout.HasMagnitudes)
        {
            return values[layout.MagnitudeOf(topology.NodeOf(bus))];
        }

        return double.IsFinite(Angle(bus)) ? 1 : double.NaN;
    }

    /// <summary>Works out every flow once, for a caller that will ask for most of them several times.</summary>
    public GridState KeepFlows()
    {
        var all = new Complex[topology.Ends.Length];
        for (int end = 0; end < all.Length; end++)
        {
            all[end] = Flow(end);
        }

        flows = all;
        return this;
    }

    /// <summary>The power that enters a branch at one end.</summary>
    public Complex Flow(int end)
    {
        if (flows is not null)
        {
            return flows[end];
        }
        if (!topology.IsLiveEnd(end))
        {
            return Complex.Zero;
        }

        if (topology.IsSwitchEnd(end))
        {
            return SwitchFlow(end);
        }

        Complex flow = FlowInto(topology.Ends[end]);
        return ExtraFlows is null
            ? flow
            : flow + (Topology.Direction(end) * ExtraFlows.GetValueOrDefault(Topology.BranchOf(end)));
    }

    /// <summary>The power that would enter a line between two of the grid's buses.</summary>
    public Complex FlowInto(in BranchEnd line)
    {
        if (model == PowerModel.Dc)
        {
            return line.DcFlow(Angle(line.Near), Angle(line.Far));
        }

        BranchPower power = line.Flow(Angle(line.Near), Magnitude(line.Near), Angle(line.Far), Magnitude(line.Far));
        return new Complex(power.Active.Value, power.Reactive.Value);
    }

    /// <summary>Generation minus load.</summary>
    public Complex Injection(int bus)
    {
        Bus data = grid.Buses[bus];
        double square = Magnitude(bus) * Magnitude(bus) / grid.BaseMva;
        var sum = new Complex(
            data.ShuntConductance * square,
            model == PowerModel.Ac ? -data.ShuntSusceptance * square : 0
        );
        foreach (int end in topology.EndsAt[bus])
        {
            sum += Flow(end);
        }

        return sum;
    }

    /// <summary>What a perfect meter would read, or NaN if the model has no such quantity.</summary>
    public double Read(in Reading meter)
    {
        MeterKind kind = meter.Kind;
        if (model == PowerModel.Dc && !kind.IsInDcModel)
        {
            return double.NaN;
        }

        // Most meters read one quantity as it is.
        switch (kind.Reads)
        {
            case TerminalQuantity.ActivePower:
                return PowerAt(meter).Real;
            case TerminalQuantity.ReactivePower:
                return PowerAt(meter).Imaginary;
            case TerminalQuantity.Magnitude:
                return Magnitude(meter.Bus);
        }

        double angle = Angle(meter.Bus) + (AngleOffsets?.GetValueOrDefault(meter.Bus) ?? 0);
        double value = kind.Equation!(new Terminal(angle, Magnitude(meter.Bus), PowerAt(meter))).Value;
        return kind.IsAngle && model == PowerModel.Ac ? Angles.Wrap(value) : value;
    }

    public double Misfit(Reading meter) => Residual(meter, Read(meter));

    /// <summary>Reading minus estimate, the short way round for an AC angle.</summary>
    public double Residual(in Reading meter, double estimate) => meter.Kind.Residual(model, meter.Value, estimate);

    private Complex PowerAt(in Reading meter)
    {
        if (meter.End >= 0)
        {
            return Flow(meter.End);
        }

        return meter.IsInjection ? Injection(meter.Bus) : Complex.Zero;
    }

    private Complex SwitchFlow(int end)
    {
        int branch = Topology.BranchOf(end);
        double scale = Topology.Direction(end) * StateLayout.SwitchPowerScale;
        double active = values[layout.PowerOfSwitch(branch, Potential.Angle)];
        double reactive = layout.HasMagnitudes ? values[layout.PowerOfSwitch(branch, Potential.Magnitude)] : 0;
        return new Complex(scale * active, scale * reactive);
    }
}
