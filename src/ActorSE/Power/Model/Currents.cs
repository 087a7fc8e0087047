using System.Numerics;

namespace ActorSE.Power.Model;

/// <summary>The equations of the meters of current.</summary>
internal static class Currents
{
    // Below this current, its direction is rounding error.
    private const double NoCurrent = 1e-12;

    // Keeps the weight of a phasor's angle finite where its ammeter reads nothing.
    private const double SmallestPhasor = 1e-3;

    // Below this share of its reading, a current's angle counts for less.
    private const double FadingShare = 0.5;

    // Slighter curvature does no harm, and is left out so that the messages hold the true gain.
    private const double LeastCurvature = 0.25;
    private const double MostCurvature = 1e8;

    public static Linearised Magnitude(in Terminal at) => Linearised.Hypot(InPhase(at), Quadrature(at));

    /// <summary>It is NaN where no current flows.</summary>
    public static Linearised Angle(in Terminal at)
    {
        Linearised inPhase = InPhase(at);
        Linearised quadrature = Quadrature(at);
        if (double.Hypot(inPhase.Value, quadrature.Value) < NoCurrent)
        {
            return default(Linearised) with { Value = double.NaN };
        }

        return at.Angle + Linearised.Atan2(quadrature, inPhase);
    }

    /// <summary>
    /// Half of a whole phasor in rectangular form, which is smooth even where no current flows yet: the misfit along
    /// the measured direction for the magnitude, and across it for the angle.
    /// </summary>
    public static Linearised RectangularMisfit(PhasorPart part, double reading, double partner, in Terminal at)
    {
        double measuredAngle = part == PhasorPart.Angle ? reading : partner;
        (Linearised along, Linearised across) = Resolve(at, measuredAngle - at.Angle.Value);

        // The current turns with the voltage of its bus, and the measured direction does not.
        return part == PhasorPart.Angle
            ? (1 / Math.Max(partner, SmallestPhasor)) * (across with { ByAngle = along.Value })
            : along with
            {
                Value = along.Value - reading,
                ByAngle = -across.Value,
            };
    }

    /// <summary>
    /// The misfit of a phasor's angle, fading to nothing as the current falls from half of its reading to zero.
    /// A current near zero has any angle at no cost, so a wrong angle would draw the estimate into that singular point.
    /// </summary>
    public static Linearised Faded(in Linearised misfit, double magnitudeRead, in Terminal at)
    {
        Linearised magnitude = Magnitude(at);
        double fadesBelow = FadingShare * magnitudeRead;
        if (magnitude.Value >= fadesBelow)
        {
            return misfit;
        }

        // The factor t(2 - t) meets 1 without a kink.
        double share = magnitude.Value / fadesBelow;
        double slope = 2 * (1 - share) / fadesBelow;
        return (share * (2 - share) * misfit) + (slope * misfit.Value * (magnitude with { Value = 0 }));
    }

    /// <summary>A row of no misfit that adds the curvature of an ammeter's cost across the current.</summary>
    public static Linearised Curvature(double reading, in Terminal at)
    {
        var current = new Complex(InPhase(at).Value, Quadrature(at).Value);
        double curvature = 1 - (reading / Math.Max(current.Magnitude, NoCurrent));
        if (curvature < LeastCurvature)
        {
            return default;
        }

        Linearised across = Resolve(at, current.Phase).Across;
        return Math.Sqrt(Math.Min(curvature, MostCurvature)) * (across with { Value = 0 });
    }

    // The current's parts in phase with the voltage of its bus, and a quarter turn ahead of it.
    private static Linearised InPhase(in Terminal at) => at.ActivePower / at.Magnitude;

    private static Linearised Quadrature(in Terminal at) => -1 * at.ReactivePower / at.Magnitude;

    // The current's parts along and across a direction, which is counted from the voltage.
    private static (Linearised Along, Linearised Across) Resolve(in Terminal at, double direction)
    {
        Linearised inPhase = InPhase(at);
        Linearised quadrature = Quadrature(at);
        (double sin, double cos) = Math.SinCos(direction);
        return ((cos * inPhase) + (sin * quadrature), (cos * quadrature) - (sin * inPhase));
    }
}
