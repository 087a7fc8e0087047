using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Fusion.Forecasting;

/// <summary>
/// Cubic B-splines on evenly spaced knots, as some columns of a regression. Beyond its range a curve goes on straight.
/// </summary>
/// <param name="First">The column of the first spline.</param>
/// <param name="Low">Where the range begins.</param>
/// <param name="High">Where it ends.</param>
/// <param name="Segments">The intervals between knots.</param>
internal sealed record SplineBasis(int First, double Low, double High, int Segments)
{
    public int End => First + Segments + 3;

    public double Clamp(double x) => Math.Clamp(x, Low, High);

    /// <summary>The four splines that are not zero at a point.</summary>
    public Feature[] At(double x)
    {
        double place = (x - Low) / (High - Low) * Segments;
        int segment = Math.Clamp((int)Math.Floor(place), 0, Segments - 1);
        int column = First + segment;

        // In segments: how far the point is from each end of its own, and how far outside the range.
        double t = Math.Clamp(place - segment, 0, 1);
        double u = 1 - t;
        double beyond = place - segment - t;
        return
        [
            new(column, (u * u * u / 6) - (beyond * u * u / 2)),
            new(column + 1, (2.0 / 3) - (t * t * (1 - (t / 2))) - (beyond * t * (2 - (1.5 * t)))),
            new(column + 2, (2.0 / 3) - (u * u * (1 - (u / 2))) + (beyond * u * (2 - (1.5 * u)))),
            new(column + 3, (t * t * t / 6) + (beyond * t * t / 2)),
        ];
    }

    /// <summary>
    /// The penalty on the squared second differences of some curves' coefficients, which is zero for straight lines.
    /// </summary>
    public static Matrix<double> Roughness(int columns, params IEnumerable<SplineBasis> curves)
    {
        Matrix<double> penalty = Matrix<double>.Build.Dense(columns, columns);
        foreach (int column in curves.SelectMany(curve => Enumerable.Range(curve.First, curve.Segments + 1)))
        {
            Feature.AddSquare([new(column, 1), new(column + 1, -2), new(column + 2, 1)], penalty);
        }

        return penalty;
    }
}
