namespace ActorSE.Pipes.Model;

/// <summary>
/// How far the potential falls along a link at a given flow. Unlike its inverse, it has a derivative at zero.
/// </summary>
internal abstract record LinkLaw
{
    public static LinkLaw Lossless { get; } = new FrictionLaw(0, 2);

    /// <summary>The flow to expect before anything is known: none, but for a pump.</summary>
    public virtual double DesignFlow => 0;

    /// <summary>The fall, which never sinks as the flow rises, and its derivative.</summary>
    public abstract (double Drop, double Slope) At(double flow);

    /// <summary>The odd function r |q|ⁿ, with the sign of q.</summary>
    protected static (double Drop, double Slope) Power(double resistance, double exponent, double flow)
    {
        // The floor keeps the slope finite at rest, under an exponent below 1.
        double size = Math.Abs(flow);
        double dropPerFlow = resistance * (exponent == 2 ? size : Math.Pow(Math.Max(size, 1e-12), exponent - 1));
        return (dropPerFlow * flow, exponent * dropPerFlow);
    }
}

/// <summary>Friction that grows with a power of the flow, and a minor loss that grows with its square.</summary>
internal sealed record FrictionLaw(double Resistance, double Exponent, double Minor = 0) : LinkLaw
{
    /// <summary>The law Q = a sgn(Δ) √|Δ|.</summary>
    public static FrictionLaw FromCoefficient(double coefficient) => new(1 / (coefficient * coefficient), 2);

    public override (double Drop, double Slope) At(double flow)
    {
        (double drop, double slope) = Power(Resistance, Exponent, flow);
        return (drop + (Minor * Math.Abs(flow) * flow), slope + (2 * Minor * Math.Abs(flow)));
    }
}

/// <summary>
/// Darcy-Weisbach friction as EPANET has it: laminar up to Re 2,000, Swamee-Jain from 4,000, and a cubic between.
/// </summary>
/// <param name="Resistance">The fall at a unit flow and a friction factor of 1.</param>
/// <param name="ReynoldsPerFlow">The Reynolds number of a unit flow.</param>
/// <param name="Roughness">Relative to the diameter.</param>
/// <param name="Minor">The minor loss at a unit flow.</param>
internal sealed record DarcyWeisbach(double Resistance, double ReynoldsPerFlow, double Roughness, double Minor)
    : LinkLaw
{
    private const double Laminar = 2000;
    private const double Turbulent = 4000;

    public override (double Drop, double Slope) At(double flow)
    {
        double size = Math.Abs(flow);
        double reynolds = ReynoldsPerFlow * size;
        if (reynolds <= Laminar)
        {
            double linear = 64 * Resistance / ReynoldsPerFlow;
            return ((linear + (Minor * size)) * flow, linear + (2 * Minor * size));
        }

        (double friction, double byReynolds) = reynolds >= Turbulent ? SwameeJain(reynolds) : Transition(reynolds);
        double square = (Resistance * friction) + Minor;
        return (square * size * flow, size * ((2 * square) + (Resistance * byReynolds * reynolds)));
    }

    private (double Friction, double Slope) SwameeJain(double reynolds)
    {
        double smooth = 5.74 / Math.Pow(reynolds, 0.9);
        double sum = (Roughness / 3.7) + smooth;
        double log = Math.Log10(sum);
        return (0.25 / (log * log), 0.45 * smooth / (log * log * log * Math.Log(10) * sum * reynolds));
    }

    // It meets both neighbours in value and slope.
    private (double Friction, double Slope) Transition(double reynolds)
    {
        const double Width = Turbulent - Laminar;
        const double Low = 64 / Laminar;
        const double LowSlope = -Low * Width / Laminar;
        (double high, double highSlope) = SwameeJain(Turbulent);

        // The cubic's coefficients, in t from 0 to 1 across the transition.
        double cube = (2 * (Low - high)) + LowSlope + (highSlope * Width);
        double square = high - Low - LowSlope - cube;

        double t = (reynolds - Laminar) / Width;
        double friction = Low + (t * (LowSlope + (t * (square + (t * cube)))));
        double slopeInT = LowSlope + (t * ((2 * square) + (3 * t * cube)));
        return (friction, slopeInT / Width);
    }
}
