using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>
/// Solves one AC meter's equation for one variable. A power, and the square of a current, is a quadratic in each
/// magnitude and a sinusoid in each angle (Cosovic and Vukobratovic, equation 72), so two evaluations give it exactly.
/// Any other meter is solved by Newton's method.
/// </summary>
internal readonly ref struct MeterInverse
{
    // A curvature below this share of the slope is only rounding.
    private const double NegligibleCurvature = 1e-9;

    private const int MostNewtonSteps = 12;
    private const double LongestNewtonStep = 0.1;
    private const double NewtonTolerance = 1e-13;
    private const double AcceptedNewtonError = 1e-9;

    private readonly Term term;
    private readonly MeterRow meter;
    private readonly int column;
    private readonly Span<double> state;
    private readonly bool isSquared;

    private MeterInverse(Term term, in MeterRow meter, int column, Span<double> state)
    {
        this.term = term;
        this.meter = meter;
        this.column = column;
        this.state = state;
        isSquared = meter.Type.Kind().Phasor == PhasorPart.Magnitude;
    }

    /// <summary>
    /// The root nearest to the prior, or the prior itself if there is none. A variance adds to the expected square of
    /// a magnitude.
    /// </summary>
    public static double Solve(
        BusTerm term,
        in MeterRow meter,
        int column,
        Span<double> state,
        double prior,
        double variance
    )
    {
        var inverse = new MeterInverse(term, meter, column, state);
        double kept = state[column];
        double step;
        if (meter.Reads == TerminalQuantity.Derived && !inverse.isSquared)
        {
            step = inverse.NewtonStep(prior);
        }
        else if (term.Layout.Identify(term.Sites, column).Quantity == StateQuantity.Angle)
        {
            step = inverse.SinusoidStep(prior);
        }
        else
        {
            step = inverse.QuadraticStep(prior, variance);
        }

        state[column] = kept;
        return prior + (double.IsFinite(step) ? step : 0);
    }

    private static double SmallerRoot(double a, double b, double c) =>
        -2 * c / (b + Math.CopySign(Math.Sqrt((b * b) - (4 * a * c)), b));

    // value + slope sin t + cosine (cos t - 1) = 0 is a quadratic in tan(t / 2).
    private double SinusoidStep(double prior)
    {
        (double value, double slope) = Evaluate(prior);
        double cosine = -Evaluate(prior + (Math.PI / 2)).Slope;
        return 2 * Math.Atan(SmallerRoot(value - (2 * cosine), 2 * slope, value));
    }

    private double QuadraticStep(double prior, double variance)
    {
        (double value, double slope) = Evaluate(prior);
        double square = (Evaluate(prior + 1).Slope - slope) / 2;

        // Rounding must not be multiplied by the variance of a message that knows nothing.
        return Math.Abs(square) <= NegligibleCurvature * Math.Abs(slope)
            ? -value / slope
            : SmallerRoot(square, slope, value + (square * variance));
    }

    private double NewtonStep(double prior)
    {
        double step = 0;
        double move = double.PositiveInfinity;
        for (int pass = 0; pass < MostNewtonSteps && Math.Abs(move) > NewtonTolerance; pass++)
        {
            (double value, double slope) = Evaluate(prior + step);
            move = Math.Clamp(-value / slope, -LongestNewtonStep, LongestNewtonStep);
            step += move;
        }

        return Math.Abs(move) < AcceptedNewtonError ? step : double.NaN;
    }

    // What the meter would read less what it did, and the derivative; for an ammeter, of the squares.
    private (double Value, double Slope) Evaluate(double at)
    {
        state[column] = at;
        RowBuffer rows = RowBuffer.Borrow();
        term.Linearise(Stage.Exact, state, rows);
        int place = rows.Columns(0).IndexOf(column);
        double value = -rows.Residual(0) / meter.Weight;
        double slope = place < 0 ? 0 : rows.Values(0)[place] / meter.Weight;
        return isSquared ? (value * (value + (2 * meter.Value)), 2 * (value + meter.Value) * slope) : (value, slope);
    }
}
