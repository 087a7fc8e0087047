using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Fusion.Solving;

/// <summary>A factor's residuals and Jacobian at one state.</summary>
internal readonly record struct Linearisation(double[] Residuals, double[] Cells)
{
    public bool IsFinite => Array.TrueForAll(Residuals, double.IsFinite) && Array.TrueForAll(Cells, double.IsFinite);

    private int Width => Cells.Length / Residuals.Length;

    /// <exception cref="InvalidOperationException">The factor threw the inner exception.</exception>
    public static Linearisation Of(Factor factor, ReadOnlySpan<double> state, bool atStart = false)
    {
        double[] residuals = new double[factor.ResidualCount];
        double[] cells = new double[residuals.Length * state.Length];

        // A residual that the factor forgets must not pass for one that fits.
        Array.Fill(residuals, double.NaN);
        try
        {
            if (atStart)
            {
                factor.EvaluateAtStart(state, residuals, new Jacobian(cells, state.Length));
            }
            else
            {
                factor.Evaluate(state, residuals, new Jacobian(cells, state.Length));
            }
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw new InvalidOperationException(
                $"Factor {Spelling.Quote(factor.Name)} failed in Evaluate, with a state of length {state.Length} "
                    + $"and residuals of length {residuals.Length}: {error.Message}",
                error
            );
        }

        return new Linearisation(residuals, cells);
    }

    public ReadOnlySpan<double> Row(int residual) => Cells.AsSpan(residual * Width, Width);

    /// <summary>Both multiplied by a matrix, if there is one.</summary>
    public Linearisation Mixed(Matrix<double>? mixer)
    {
        if (mixer is null)
        {
            return this;
        }

        // The cells are stored by rows, and MathNet reads them by columns.
        Matrix<double> jacobian = Matrix<double>.Build.Dense(Width, Residuals.Length, Cells).Transpose();
        Vector<double> residuals = Vector<double>.Build.Dense(Residuals);
        return new Linearisation((mixer * residuals).ToArray(), (mixer * jacobian).ToRowMajorArray());
    }
}
