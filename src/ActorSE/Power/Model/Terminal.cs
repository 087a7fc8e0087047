using System.Numerics;

namespace ActorSE.Power.Model;

internal enum TerminalQuantity : byte
{
    Angle,
    Magnitude,
    ActivePower,
    ReactivePower,

    /// <summary>Some function of the others.</summary>
    Derived,
}

/// <summary>
/// All that a meter can see, in per unit and radians: the voltage of its bus, and the power that enters its branch or
/// is injected. A meter's equation is written in these, and so knows nothing of lines, switches or variables.
/// </summary>
internal readonly struct Terminal(double angle, double magnitude, Complex power)
{
    public Linearised Angle => new(angle, 1, 0, 0, 0);

    public Linearised Magnitude => new(magnitude, 0, 1, 0, 0);

    public Linearised ActivePower => new(power.Real, 0, 0, 1, 0);

    public Linearised ReactivePower => new(power.Imaginary, 0, 0, 0, 1);
}

/// <summary>A value and its derivatives by a <see cref="Terminal"/>'s quantities. Arithmetic keeps both.</summary>
internal readonly record struct Linearised(
    double Value,
    double ByAngle,
    double ByMagnitude,
    double ByActive,
    double ByReactive
)
{
    public static Linearised operator +(in Linearised a, in Linearised b) => Chain(a.Value + b.Value, 1, a, 1, b);

    public static Linearised operator -(in Linearised a, in Linearised b) => Chain(a.Value - b.Value, 1, a, -1, b);

    public static Linearised operator *(double factor, in Linearised a) =>
        new(factor * a.Value, factor * a.ByAngle, factor * a.ByMagnitude, factor * a.ByActive, factor * a.ByReactive);

    public static Linearised operator /(in Linearised a, in Linearised b)
    {
        double ratio = a.Value / b.Value;
        return Chain(ratio, 1 / b.Value, a, -ratio / b.Value, b);
    }

    /// <summary>The length of (x, y). At zero, where it has no derivative, it takes that of x.</summary>
    public static Linearised Hypot(in Linearised x, in Linearised y)
    {
        double length = double.Hypot(x.Value, y.Value);
        return length == 0 ? x : Chain(length, x.Value / length, x, y.Value / length, y);
    }

    public static Linearised Atan2(in Linearised y, in Linearised x)
    {
        double square = (x.Value * x.Value) + (y.Value * y.Value);
        return Chain(Math.Atan2(y.Value, x.Value), x.Value / square, y, -y.Value / square, x);
    }

    /// <summary>The chain rule: a function of a and b, from its value and its derivatives by them.</summary>
    public static Linearised Chain(double value, double byA, in Linearised a, double byB, in Linearised b) =>
        new(
            value,
            (byA * a.ByAngle) + (byB * b.ByAngle),
            (byA * a.ByMagnitude) + (byB * b.ByMagnitude),
            (byA * a.ByActive) + (byB * b.ByActive),
            (byA * a.ByReactive) + (byB * b.ByReactive)
        );
}
