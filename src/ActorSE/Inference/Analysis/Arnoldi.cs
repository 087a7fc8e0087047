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

    // Plain powers take at most a quarter of the budget, and at most this many.
    private const int MostPlainPowers = 200;

    // High powers of a map that grows this fast would swamp the basis.
    private const double FastGrowth = 1.1;
    private const int HighestPowerOfFastGrowth = 3;
    private const int HighestPower = 127;

    // A vector that loses all but this share of its length to the basis already lay within it.
    private const double Breakdown = 1e-13;

    /// <param name="apply">Replaces a vector by its image.</param>
    /// <param name="vector">Where to start. It is left close to the dominant eigenvector.</param>
    /// <param name="budget">About how often the map may be applied.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static Radius Find(Action<double[]> apply, double[] vector, int budget, CancellationToken cancellation)
    {
        // Plain powers come first. They end at zero on a graph without loops, where eigenvalues are mere rounding.
        for (int done = 0; done < Math.Min(budget / 4, MostPlainPowers); done++)
        {
            apply(vector);
            if (Normalise(vector) == 0)
            {
                return default;
            }
        }

        // The method works on a rising power of the map, which draws the largest eigenvalues apart at little cost.
        Radius radius = new(double.NaN, double.PositiveInfinity);
        int power = 1;
        int spent = 0;
        while (!(radius.Uncertainty <= Accuracy) && spent < budget)
        {
            cancellation.ThrowIfCancellationRequested();
            (double largest, double residual) = Cycle(apply, power, vector);
            double value = Math.Pow(largest, 1.0 / power);
            radius = new Radius(value, largest == 0 ? 0 : value * residual / largest / power);
            spent += power * Basis;
            power = Math.Min((2 * power) + 1, value > FastGrowth ? HighestPowerOfFastGrowth : HighestPower);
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
        bool isInvariant = false;
        while (count < Basis && !isInvariant)
        {
            double[] next = [.. basis[count]];
            for (int k = 0; k < power; k++)
            {
                apply(next);
            }

            double length = Math.Sqrt(Kernels.Dot(next, next));
            Orthogonalise(next, basis, projection);
            double newLength = Normalise(next);
            projection[count + 1, count] = newLength;
            isInvariant = !(newLength > Breakdown * length);
            basis.Add(next);
            count++;
        }

        Evd<double> ritz = projection.SubMatrix(0, count, 0, count).Evd(Symmetricity.Asymmetric);
        (int top, Complex value) = ritz.EigenValues.Index().MaxBy(entry => entry.Item.Magnitude);
        double[] restart = new double[start.Length];
        for (int k = 0; k < count; k++)
        {
            Kernels.AddScaled(restart, ritz.EigenVectors[k, top], basis[k]);
        }

        Normalise(restart);
        restart.CopyTo(start, 0);
        return (value.Magnitude, projection[count, count - 1] * ShareOfLastEntry(ritz, top));
    }

    // Gram-Schmidt, done twice since once leaves rounding error. It writes the projection's next column.
    private static void Orthogonalise(double[] vector, List<double[]> basis, Matrix<double> projection)
    {
        int column = basis.Count - 1;
        for (int pass = 0; pass < 2; pass++)
        {
            for (int k = 0; k < basis.Count; k++)
            {
                double share = Kernels.Dot(basis[k], vector);
                projection[k, column] += share;
                Kernels.AddScaled(vector, -share, basis[k]);
            }
        }
    }

    // The magnitude of an eigenvector's last entry, over the vector's length.
    private static double ShareOfLastEntry(Evd<double> ritz, int index)
    {
        // The real and imaginary parts of a complex pair's vector stand in two columns.
        double imaginary = ritz.EigenValues[index].Imaginary;
        int[] columns = imaginary == 0 ? [index] : [index, index + Math.Sign(imaginary)];
        Matrix<double> vectors = ritz.EigenVectors;
        double last = columns.Sum(column => Math.Pow(vectors[vectors.RowCount - 1, column], 2));
        double whole = columns.Sum(column => Math.Pow(vectors.Column(column).L2Norm(), 2));
        return Math.Sqrt(last / whole);
    }
}
