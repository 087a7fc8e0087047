namespace ActorSE.Pipes.Model;

/// <summary>
/// A pump: the head rises along it. Its law goes on to negative flows, so that an iteration may pass through them.
/// </summary>
internal abstract record PumpLaw : LinkLaw
{
    // As in EPANET: the shutoff head over that of a curve's single point, and the steepest curve that is accepted.
    private const double ShutoffRatio = 1.33334;
    private const double MostExponent = 20;

    /// <summary>Relative to the speed of its curve.</summary>
    public double Speed { get; init; } = 1;

    public sealed override double DesignFlow => Speed * RatedFlow;

    /// <summary>Below this flow the head has no bound, and the law only stands in for it.</summary>
    public virtual double LeastFlow => double.NegativeInfinity;

    /// <summary>It does not start against more than this.</summary>
    public double MostHead => -At(Speed * FirstFlow).Drop;

    protected abstract double RatedFlow { get; }

    /// <summary>Where its curve begins.</summary>
    protected virtual double FirstFlow => 0;

    public bool IsAboveCurve(double flow) => FirstFlow > 0 && flow < (1 - 1e-6) * Speed * FirstFlow;

    /// <summary>
    /// A curve of (flow, head) points, read as EPANET does: one or three points fix a power law, and any others are
    /// joined by lines.
    /// </summary>
    /// <exception cref="InputException">The head does not fall as the flow rises. The message has no place.</exception>
    public static PumpLaw FromCurve((double Flow, double Head)[] points)
    {
        if (points is [(double rated, double head)])
        {
            points = [(0, ShutoffRatio * head), (rated, head), (2 * rated, 0)];
        }

        for (int k = 1; k < points.Length; k++)
        {
            bool falls = points[k].Flow > points[k - 1].Flow && points[k].Head < points[k - 1].Head;
            if (!falls)
            {
                throw new InputException(
                    "the head of its curve does not fall as the flow rises. "
                        + "List the points by rising flow, with falling heads."
                );
            }
        }

        if (points is not [(0, double shutoff), var middle, var last])
        {
            return new Piecewise(points);
        }

        double exponent = Math.Log((shutoff - last.Head) / (shutoff - middle.Head)) / Math.Log(last.Flow / middle.Flow);
        double resistance = (shutoff - middle.Head) / Math.Pow(middle.Flow, exponent);
        return exponent <= MostExponent
            ? new Smooth(shutoff, resistance, exponent, middle.Flow)
            : throw new InputException("its three points fit no pump curve. Check them, or add a fourth.");
    }

    /// <param name="work">The product of flow and head.</param>
    /// <param name="usualHead">A head that pumps commonly give.</param>
    public static PumpLaw FromPower(double work, double usualHead) => new ConstantPower(work, work / usualHead);

    // The affinity laws: flow goes with the speed, and head with its square.
    public sealed override (double Drop, double Slope) At(double flow)
    {
        (double drop, double slope) = AtRatedSpeed(flow / Speed);
        return (Speed * Speed * drop, Speed * slope);
    }

    protected abstract (double Drop, double Slope) AtRatedSpeed(double flow);

    private sealed record Smooth(double Shutoff, double Resistance, double Exponent, double Rated) : PumpLaw
    {
        protected override double RatedFlow => Rated;

        protected override (double Drop, double Slope) AtRatedSpeed(double flow)
        {
            (double drop, double slope) = Power(Resistance, Exponent, flow);
            return (drop - Shutoff, slope);
        }
    }

    private sealed record Piecewise((double Flow, double Head)[] Points) : PumpLaw
    {
        protected override double RatedFlow => (Points[0].Flow + Points[^1].Flow) / 2;

        protected override double FirstFlow => Points[0].Flow;

        protected override (double Drop, double Slope) AtRatedSpeed(double flow)
        {
            int next = 1;
            while (next < Points.Length - 1 && Points[next].Flow < flow)
            {
                next++;
            }

            double slope = (Points[next - 1].Head - Points[next].Head) / (Points[next].Flow - Points[next - 1].Flow);
            return ((slope * (flow - Points[next].Flow)) - Points[next].Head, slope);
        }
    }

    private sealed record ConstantPower(double Work, double Rated) : PumpLaw
    {
        public override double LeastFlow => DesignFlow / 100;

        protected override double RatedFlow => Rated;

        // The hyperbola goes on as its tangent above a hundred times the usual head.
        protected override (double Drop, double Slope) AtRatedSpeed(double flow)
        {
            double touch = Math.Max(flow, Rated / 100);
            double slope = Work / (touch * touch);
            return ((slope * (flow - touch)) - (Work / touch), slope);
        }
    }
}
