using System.Numerics;
using ActorSE.Inference.Algebra;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ActorSE.Inference.Analysis;

/// <summary>A spectral radius, and a rough bound on its error.</summary>
internal readonly record struct Radius(double Value, double Uncertainty);

/// <summary>The spectral radius of a linear map that can only be applied, by Arnoldi's method with restarts.</summary>
internal static class Arnoldi
{
    private const int Basis = 30;
    private const double Accuracy = 1e-9;

    /// <param name="apply">Replaces a vector by its image.</param>
    /// <param name="vector">Where to start. It is left close to the dominant eigenvector.</param>
    /// <param name="budget">About how often the map may be applied.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static Radius Find(Action<double[]> apply, double[] vector, int budget, CancellationToken cancellation)
    {
        // Plain powers come first. They end at zero on a graph without loops, where eigenvalues are mere rounding.
        for (int power = 0; power < Math.Min(budget / 4, 200); power++)
        {
            apply(vector);
            if (Normalise(vector) == 0)
            {
                return default;
            }
        }

        // The method works on a rising power of the map, which draws the largest eigenvalues apart at little cost.
        Radius radius = new(double.NaN, double.PositiveInfinity);
        for (
            int power = 1, spent = 0;
            !(radius.Uncertainty <= Accuracy) && spent < budget;
            spent += power * Basis, power = Math.Min(2 * power + 1, radius.Value > 1.1 ? 3 : 127)
        )
        {
            cancellation.ThrowIfCancellationRequested();
            (double largest, double residual) = Cycle(apply, power, vector);
            double value = Math.Pow(largest, 1.0 / power);
            radius = new Radius(value, largest == 0 ? 0 : value * residual / largest / power);
        }

        return radius;
    }

    /// <summary>Scales a vector to length 1, unless it is zero, and returns the length that it had.</summary>
    public static double Normalise(double[] vector)
    {
        double length = Math.Sqrt(Kernels.Dot(vector, vector));
        Kernels.Scale(vector, length > 0 ? 1 / length : 0);
        return length;
    }

    // Returns the largest Ritz value and its residual, and leaves its vector for the next start.
    private static (double Largest, double Residual) Cycle(Action<double[]> apply, int power, double[] start)
    {
        List<double[]> basis = [start];
        Matrix<double> projection = Matrix<double>.Build.Dense(Basis + 1, Basis);
        int count = 0;
        for (bool isWhole = false; count < Basis && !isWhole; count++)
        {
            double[] next = [.. basis[count]];
            for (int k = 0; k < power; k++)
            {
                apply(next);
            }

            double length = Math.Sqrt(Kernels.Dot(next, next));
            for (int k = 0; k < 2 * basis.Count; k++)
            {
                double share = Kernels.Dot(basis[k % basis.Count], next);
                projection[k % basis.Count, count] += share;
                Kernels.AddScaled(next, -share, basis[k % basis.Count]);
            }

            projection[count + 1, count] = Normalise(next);
            isWhole = !(projection[count + 1, count] > 1e-13 * length);
            basis.Add(next);
        }

        Evd<double> ritz = projection.SubMatrix(0, count, 0, count).Evd(Symmetricity.Asymmetric);
        (int top, Complex value) = ritz.EigenValues.Index().MaxBy(entry => entry.Item.Magnitude);

        // The real and imaginary parts of a complex pair's vector stand in two columns.
        int[] columns = value.Imaginary == 0 ? [top] : [top, top + Math.Sign(value.Imaginary)];
        double[] restart = new double[start.Length];
        for (int k = 0; k < count; k++)
        {
            Kernels.AddScaled(restart, ritz.EigenVectors[k, top], basis[k]);
        }

        Normalise(restart);
        restart.CopyTo(start, 0);
        double last = columns.Sum(column => Math.Pow(ritz.EigenVectors[count - 1, column], 2)),
            whole = columns.Sum(column => Math.Pow(ritz.EigenVectors.Column(column).L2Norm(), 2));
        return (value.Magnitude, projection[count, count - 1] * Math.Sqrt(last / whole));
    }
}
