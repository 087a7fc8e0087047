using ActorSE.Fusion;

namespace ActorSE.Tests.Fusion;

/// <summary>A factor from a function that returns each residual followed by its derivatives.</summary>
internal sealed class Formula : Factor
{
    private readonly Func<double[], double[][]> rows;

    public Formula(Variable[] variables, double[] sigmas, Func<double[], double[][]> rows)
        : base("formula", variables, sigmas) => this.rows = rows;

    public Formula(Variable[] variables, double[,] covariance, Func<double[], double[][]> rows)
        : base("formula", variables, covariance) => this.rows = rows;

    public override void Evaluate(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian)
    {
        foreach ((int index, double[] row) in rows(state.ToArray()).Index())
        {
            residuals[index] = row[0];
            for (int entry = 1; entry < row.Length; entry++)
            {
                jacobian[index, entry - 1] = row[entry];
            }
        }
    }
}
