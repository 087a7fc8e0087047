using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Fusion.Forecasting;

/// <summary>One entry of a sparse row of a regression.</summary>
internal readonly record struct Feature(int Column, double Value)
{
    public static double Dot(Feature[] row, Vector<double> coefficients)
    {
        double sum = 0;
        foreach ((int column, double value) in row)
        {
            sum += value * coefficients.At(column);
        }

        return sum;
    }

    /// <summary>Adds the row's outer product with itself.</summary>
    public static void AddSquare(Feature[] row, Matrix<double> sum)
    {
        foreach (Feature one in row)
        {
            foreach (Feature other in row)
            {
                sum.At(other.Column, one.Column, sum.At(other.Column, one.Column) + (one.Value * other.Value));
            }
        }
    }
}
