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
/// <param name="DcSusceptance">The flow per radian in the DC model.</param>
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
    /// <summary>Stands for an impedance of zero. It moves a voltage by less than the default tolerance.</summary>
    public const double SmallestImpedance = 1e-9;

    public double Admittance => Math.Sqrt((G * G) + (B * B));

    /// <summary>As <see cref="DcSusceptance"/>, but bounded on a branch that is all resistance.</summary>
    public double StartSusceptance => Math.Clamp(DcSusceptance, -10 * Admittance, 10 * Admittance);

    public static (BranchEnd From, BranchEnd To) Pair(Branch branch, int from, int to)
    {
        double r = branch.Resistance;
        double dcReactance = Math.Abs(branch.Reactance) < SmallestImpedance ? SmallestImpedance : branch.Reactance;
        double x = Math.Abs(r) < SmallestImpedance ? dcReactance : branch.Reactance,
            square = (r * r) + (x * x);
        var near = new BranchEnd(
            from,
            to,
            r / square,
            -x / square,
            branch.FromShuntConductance * branch.Tap * branch.Tap,
            (branch.Charging / 2) + (branch.FromShuntSusceptance * branch.Tap * branch.Tap),
            1 / branch.Tap,
            1,
            double.DegreesToRadians(branch.Shift),
            1 / (dcReactance * branch.Tap)
        );
        return (
            near,
            near with
            {
                Near = to,
                Far = from,
                ShuntG = branch.ToShuntConductance,
                ShuntB = (branch.Charging / 2) + branch.ToShuntSusceptance,
                NearScale = 1,
                FarScale = near.NearScale,
                Shift = -near.Shift,
            }
        );
    }

    public double DcFlow(double nearAngle, double farAngle) => DcSusceptance * (nearAngle - farAngle - Shift);

    /// <summary>The power that enters the branch here.</summary>
    public (Sensitive Active, Sensitive Reactive) Flow(
        double nearAngle,
        double nearMagnitude,
        double farAngle,
        double farMagnitude
    )
    {
        double near = nearMagnitude * NearScale,
            far = farMagnitude * FarScale;
        (double halfSin, double halfCos) = Math.SinCos((nearAngle - farAngle - Shift) / 2);
        double sin = 2 * halfSin * halfCos,
            versine = 2 * halfSin * halfSin,
            cos = 1 - versine;

        // The voltage across the branch comes first. The textbook form cancels to noise when the impedance is tiny.
        double along = near - far + (far * versine),
            across = -far * sin;
        double inPhase = (G * along) + (B * across),
            quadrature = (G * across) - (B * along);
        double even = (G * cos) + (B * sin),
            odd = (G * sin) - (B * cos);
        return (
            new Sensitive(
                near * (inPhase + (ShuntG * near)),
                near * far * odd,
                (inPhase + (near * (G + (2 * ShuntG)))) * NearScale,
                -near * even * FarScale
            ),
            new Sensitive(
                near * (quadrature - (ShuntB * near)),
                -near * far * even,
                (quadrature - (near * (B + (2 * ShuntB)))) * NearScale,
                -near * odd * FarScale
            )
        );
    }
}

/// <summary>A quantity at a branch end, and its derivatives by the angle difference and by the two magnitudes.</summary>
internal readonly record struct Sensitive(double Value, double ByAngle, double ByNear, double ByFar)
{
    public static Sensitive operator +(Sensitive a, Sensitive b) =>
        new(a.Value + b.Value, a.ByAngle + b.ByAngle, a.ByNear + b.ByNear, a.ByFar + b.ByFar);

    public static Sensitive operator *(double factor, Sensitive a) =>
        new(factor * a.Value, factor * a.ByAngle, factor * a.ByNear, factor * a.ByFar);

    public Sensitive OverNearMagnitude(double magnitude) =>
        (1 / magnitude) * (this with { ByNear = ByNear - (Value / magnitude) });
}
