using System.Numerics;

namespace ActorSE.Power.Model;

/// <summary>
/// The voltages of a grid, and what follows from them, in per unit and radians. Each bus holds its angle, and
/// under AC then its magnitude. Whatever depends on a voltage that is NaN is NaN.
/// </summary>
internal sealed class GridState(Grid grid, PowerModel model, double[] values)
{
    public double[] Values => values;

    public double Angle(int bus) => values[bus * model.Dimension()];

    public double Magnitude(int bus) => model == PowerModel.Ac ? values[(2 * bus) + 1] : 1 + (0 * values[bus]);

    /// <summary>The power that enters a branch at one end.</summary>
    public Complex Flow(int end)
    {
        ref readonly BranchEnd branch = ref grid.Topology.Ends[end];
        if (!grid.Topology.IsLive[end / 2])
        {
            return Complex.Zero;
        }

        if (model == PowerModel.Dc)
        {
            return branch.DcFlow(Angle(branch.Near), Angle(branch.Far));
        }

        (Sensitive active, Sensitive reactive) = branch.Flow(
            Angle(branch.Near),
            Magnitude(branch.Near),
            Angle(branch.Far),
            Magnitude(branch.Far)
        );
        return new Complex(active.Value, reactive.Value);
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
        foreach (int end in grid.Topology.EndsAt[bus])
        {
            sum += Flow(end);
        }

        return sum;
    }

    /// <summary>What a perfect meter would read, or NaN if the model has no such quantity.</summary>
    public double Read(in Reading meter) =>
        meter.Type switch
        {
            MeterType.VoltageAngle => model == PowerModel.Ac ? Angles.Wrap(Angle(meter.Bus)) : Angle(meter.Bus),
            MeterType.ActivePower => (meter.End < 0 ? Injection(meter.Bus) : Flow(meter.End)).Real,
            _ when model == PowerModel.Dc => double.NaN,
            MeterType.VoltageMagnitude => Magnitude(meter.Bus),
            MeterType.ReactivePower => (meter.End < 0 ? Injection(meter.Bus) : Flow(meter.End)).Imaginary,
            MeterType.CurrentMagnitude => Flow(meter.End).Magnitude / Magnitude(meter.Bus),
            _ => Angles.Wrap(Angle(meter.Bus) - Flow(meter.End).Phase),
        };

    public double Misfit(Reading meter) => Residual(meter, Read(meter));

    /// <summary>Reading minus estimate, the short way round for an AC angle.</summary>
    public double Residual(in Reading meter, double estimate) =>
        meter.Type.IsAngle() && model == PowerModel.Ac ? Angles.Wrap(meter.Value - estimate) : meter.Value - estimate;
}
