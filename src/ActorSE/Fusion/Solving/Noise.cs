using ActorSE.Power.Model;
using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace ActorSE.Fusion.Solving;

/// <summary>
/// The noise of a factor's residuals. Correlated noise is mixed into independent noise with sigmas of 1.
/// </summary>
internal sealed record Noise(double[] Sigmas)
{
    // Residuals this close to depending on each other leave no digits in the inverse.
    private const double SmallestPivot = 1e-7;
    private const double SymmetrySlack = 1e-9;

    /// <summary>L⁻¹, where the covariance R is LLᵀ. It is null for independent noise.</summary>
    public Matrix<double>? Whitener { get; private init; }

    /// <summary>
    /// The rows of R⁻¹, scaled to unit variance: each is the best test for an error in one residual alone.
    /// </summary>
    public Matrix<double>? Tester { get; private init; }

    public static Noise FromSigmas(string name, IReadOnlyList<double> sigmas)
    {
        ArgumentNullException.ThrowIfNull(sigmas);
        double[] copy = [.. sigmas];
        if (copy.Length == 0)
        {
            throw Factor.Error(name, "it has no sigma. Give one for each residual.");
        }

        int bad = Array.FindIndex(copy, sigma => double.IsNaN(sigma) || sigma < 0);
        if (bad >= 0)
        {
            throw Factor.Error(
                name,
                Invariant($"sigma {bad} is {copy[bad]}. ")
                    + "Give a positive standard deviation, or 0 for an exact constraint."
            );
        }

        return new Noise(copy);
    }

    public static Noise FromCovariance(string name, double[,] covariance)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        int size = covariance.GetLength(0);
        if (size == 0 || covariance.GetLength(1) != size)
        {
            throw Factor.Error(
                name,
                $"its covariance is {size} by {covariance.GetLength(1)}. Give a row and a column for each residual."
            );
        }

        Matrix<double> matrix = Matrix<double>.Build.DenseOfArray(covariance);
        CheckEntries(name, matrix);
        Matrix<double> whitener = CholeskyFactor(matrix)?.Inverse()
            ?? throw Factor.Error(
                name,
                "its covariance is not positive definite. Check that no correlation reaches 1 or -1."
            );
        Matrix<double> precision = whitener.TransposeThisAndMultiply(whitener);
        return new Noise([.. Enumerable.Repeat(1.0, size)])
        {
            Whitener = whitener,
            Tester = precision.MapIndexed((row, _, value) => value / Math.Sqrt(precision[row, row])),
        };
    }

    public bool IsExact(int row) => Sigmas[row] <= Reading.ExactSigma;

    public bool IsSilent(int row) => double.IsPositiveInfinity(Sigmas[row]);

    public double Weight(int row) => 1 / Math.Max(Sigmas[row], Reading.ExactSigma);

    private static void CheckEntries(string name, Matrix<double> matrix)
    {
        foreach ((int row, int column, double value) in matrix.EnumerateIndexed())
        {
            if (!double.IsFinite(value) || (row == column && value <= 0))
            {
                throw Factor.Error(
                    name,
                    Invariant($"covariance [{row}, {column}] is {value}. ")
                        + "Give finite numbers and positive variances; for an exact constraint, give sigmas."
                );
            }

            double scale = Math.Sqrt(matrix[row, row] * matrix[column, column]);
            if (Math.Abs(value - matrix[column, row]) > SymmetrySlack * scale)
            {
                throw Factor.Error(
                    name,
                    $"covariance [{row}, {column}] differs from [{column}, {row}]. Make it symmetric."
                );
            }
        }
    }

    /// <summary>L, or null if the covariance is not safely positive definite.</summary>
    private static Matrix<double>? CholeskyFactor(Matrix<double> covariance)
    {
        try
        {
            Matrix<double> root = covariance.Cholesky().Factor;
            Vector<double> pivots = root.Diagonal().PointwiseDivide(covariance.Diagonal().PointwiseSqrt());
            return pivots.Minimum() > SmallestPivot ? root : null;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
