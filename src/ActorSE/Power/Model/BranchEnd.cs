using System.Numerics;

namespace ActorSE.Power.Model;

/// <summary>A branch as seen from one end, in MATPOWER's model. Values are in per unit and radians.</summary>
/// <param name="Near">The index of the bus at this end.</param>
/// <param name="Far">The index of the bus at the other end.</param>
/// <param name="G">The series conductance.</param>
/// <param name="B">The series susceptance.</param>
/// <param name="ShuntG">The conductance to ground at this end of the π section.</param>
/// <param name="ShuntB">The susceptance to ground at this end of the π section, with half the charging.</param>
/// <param name="NearScale">From the near bus's voltage to that at the π section.</param>
/// <param name="FarScale">From the far bus's voltage to that at the π section.</param>
/// <param name="Shift">The angle of near over far at which no power flows.</param>
/// <param name="DcSusceptance">The flow per radian in the DC model. For a switch, per unit of its variable.</param>
internal readonly record struct BranchEnd(
    int Near,
    int Far,
    double G,
    double B,
    double ShuntG,
    double ShuntB,
    double NearScale,
    double FarScale,
    double Shift,
    double DcSusceptance
)
{
    /// <summary>Stands for a line's impedance of zero. It moves a voltage by less than the default tolerance.</summary>
    public const double SmallestImpedance = 1e-9;

    // The most that the start's susceptance may be, in admittances.
    private const double StartBound = 10;

    public double SquaredAdmittance => (G * G) + (B * B);

    /// <summary>As <see cref="DcSusceptance"/>, but bounded on a branch that is all resistance.</summary>
    public double StartSusceptance
    {
        get
        {
            double bound = StartBound * Math.Sqrt(SquaredAdmittance);
            return Math.Clamp(DcSusceptance, -bound, bound);
        }
    }

    public static (BranchEnd From, BranchEnd To) Pair(Branch branch, int from, int to)
    {
        // A switch's power is a variable. These values only say how strongly a row depends on it.
        double r = branch.IsSwitch ? 0 : branch.Resistance;
        double reactance = branch.IsSwitch ? 1 / StateLayout.SwitchPowerScale : branch.Reactance;

        double dcReactance = Math.Abs(reactance) < SmallestImpedance ? SmallestImpedance : reactance;
        double x = Math.Abs(r) < SmallestImpedance ? dcReactance : reactance;
        double squaredImpedance = (r * r) + (x * x);
        double squaredTap = branch.Tap * branch.Tap;
        var fromEnd = new BranchEnd(
            Near: from,
            Far: to,
            G: r / squaredImpedance,
            B: -x / squaredImpedance,
            ShuntG: branch.FromShuntConductance * squaredTap,
            ShuntB: (branch.Charging / 2) + (branch.FromShuntSusceptance * squaredTap),
            NearScale: 1 / branch.Tap,
            FarScale: 1,
            Shift: double.DegreesToRadians(branch.Shift),
            DcSusceptance: 1 / (dcReactance * branch.Tap)
        );
        BranchEnd toEnd = fromEnd with
        {
            Near = to,
            Far = from,
            ShuntG = branch.ToShuntConductance,
            ShuntB = (branch.Charging / 2) + branch.ToShuntSusceptance,
            NearScale = 1,
            FarScale = fromEnd.NearScale,
            Shift = -fromEnd.Shift,
        };
        return (fromEnd, toEnd);
    }

    public double DcFlow(double nearAngle, double farAngle) => DcSusceptance * (nearAngle - farAngle - Shift);

    /// <summary>The active power in the DC model or, with angles wrapped, in an AC estimate's start.</summary>
    public PowerSensitivity LinearFlow(double nearAngle, double farAngle, bool isStart)
    {
        double susceptance = isStart ? StartSusceptance : DcSusceptance;
        double across = nearAngle - farAngle - Shift;
        return new PowerSensitivity(susceptance * (isStart ? Angles.Wrap(across) : across), susceptance, 0, 0);
    }

    /// <summary>The power that enters a line here.</summary>
    public BranchPower Flow(double nearAngle, double nearMagnitude, double farAngle, double farMagnitude)
    {
        double near = nearMagnitude * NearScale;
        double far = farMagnitude * FarScale;
        (double halfSin, double halfCos) = Math.SinCos((nearAngle - farAngle - Shift) / 2);
        double sin = 2 * halfSin * halfCos;
        double versine = 2 * halfSin * halfSin;
        double cos = 1 - versine;

        // The voltage across the branch comes first. The textbook form cancels to noise when the impedance is tiny.
        double along = near - far + (far * versine);
        double across = -far * sin;
        double inPhase = (G * along) + (B * across);
        double quadrature = (G * across) - (B * along);
        double even = (G * cos) + (B * sin);
        double odd = (G * sin) - (B * cos);
        var active = new PowerSensitivity(
            Value: near * (inPhase + (ShuntG * near)),
            ByAngle: near * far * odd,
            ByNear: (inPhase + (near * (G + (2 * ShuntG)))) * NearScale,
            ByFar: -near * even * FarScale
        );
        var reactive = new PowerSensitivity(
            Value: near * (quadrature - (ShuntB * near)),
            ByAngle: -near * far * even,
            ByNear: (quadrature - (near * (B + (2 * ShuntB)))) * NearScale,
            ByFar: -near * odd * FarScale
        );
        return new BranchPower(active, reactive);
    }
}

/// <summary>What enters a branch at one end.</summary>
internal readonly record struct BranchPower(PowerSensitivity Active, PowerSensitivity Reactive)
{
    public Complex Value => new(Active.Value, Reactive.Value);
}

/// <summary>A power, and its derivatives by the angle across a branch and by the magnitudes at its two ends.</summary>
internal readonly record struct PowerSensitivity(double Value, double ByAngle, double ByNear, double ByFar)
{
    public static PowerSensitivity operator +(PowerSensitivity a, PowerSensitivity b) =>
        new(a.Value + b.Value, a.ByAngle + b.ByAngle, a.ByNear + b.ByNear, a.ByFar + b.ByFar);

    public static PowerSensitivity operator *(double factor, PowerSensitivity a) =>
        new(factor * a.Value, factor * a.ByAngle, factor * a.ByNear, factor * a.ByFar);
}
