using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>
/// Solves one AC meter's equation for one variable. A power, and the square of a current, is a quadratic in each
/// magnitude and a sinusoid in each angle (Cosovic and Vukobratovic, equation 72), so two evaluations give it exactly.
/// </summary>
internal static class MeterInverse
{
    /// <summary>The root nearest to the prior, or the prior itself if there is none. A variance adds to the expected square of a magnitude.</summary>
    public static double Solve(
        Term term,
        in MeterRow meter,
        int column,
        Span<double> state,
        double prior,
        double variance
    )
    {
        double kept = state[column];
        (double value, double slope) = Evaluate(term, meter, column, state, prior);
        double step =
            meter.Type == MeterType.CurrentAngle ? NewtonStep(term, meter, column, state, prior)
            : column % 2 == 0
                ? AngleStep(value, slope, -Evaluate(term, meter, column, state, prior + (Math.PI / 2)).Slope)
            : MagnitudeStep(
                value,
                slope,
                (Evaluate(term, meter, column, state, prior + 1).Slope - slope) / 2,
                variance
            );
        state[column] = kept;
        return prior + (double.IsFinite(step) ? step : 0);
    }

    // value + slope sin t + cosine (cos t - 1) = 0 is a quadratic in tan(t / 2).
    private static double AngleStep(double value, double slope, double cosine) =>
        2 * Math.Atan(SmallerRoot(value - (2 * cosine), 2 * slope, value));

    // A curvature that is only rounding must not be multiplied by the variance of a message that knows nothing.
    private static double MagnitudeStep(double value, double slope, double square, double variance) =>
        Math.Abs(square) <= 1e-9 * Math.Abs(slope)
            ? -value / slope
            : SmallerRoot(square, slope, value + (square * variance));

    private static double SmallerRoot(double a, double b, double c) =>
        -2 * c / (b + Math.CopySign(Math.Sqrt((b * b) - (4 * a * c)), b));

    // The angle of a current is not among the paper's meters, and has no such form.
    private static double NewtonStep(Term term, in MeterRow meter, int column, Span<double> state, double prior)
    {
        double step = 0,
            move = double.PositiveInfinity;
        for (int pass = 0; pass < 12 && Math.Abs(move) > 1e-13; pass++)
        {
            (double value, double slope) = Evaluate(term, meter, column, state, prior + step);
            step += move = Math.Clamp(-value / slope, -0.1, 0.1);
        }

        return Math.Abs(move) < 1e-9 ? step : double.NaN;
    }

    // What the meter would read less what it did, and the derivative; for an ammeter, of the squares.
    private static (double Value, double Slope) Evaluate(
        Term term,
        in MeterRow meter,
        int column,
        Span<double> state,
        double at
    )
    {
        state[column] = at;
        RowBuffer rows = RowBuffer.Borrow();
        term.Linearise(Stage.Exact, state, rows);
        int place = rows.Columns(0).IndexOf(column);
        (double value, double slope) = (
            -rows.Residual(0) / meter.Weight,
            place < 0 ? 0 : rows.Values(0)[place] / meter.Weight
        );
        return meter.Type == MeterType.CurrentMagnitude
            ? (value * (value + (2 * meter.Value)), 2 * (value + meter.Value) * slope)
            : (value, slope);
    }
}
