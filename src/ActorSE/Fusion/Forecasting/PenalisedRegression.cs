using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ActorSE.Fusion.Forecasting;

/// <summary>A fitted regression.</summary>
/// <param name="Coefficients">One for each column.</param>
/// <param name="Inverse">Their covariance, for noise of unit variance.</param>
/// <param name="HeldOutErrors">For each row, the error of a fit that saw nothing of that row's week.</param>
internal sealed record Regression(Vector<double> Coefficients, Matrix<double> Inverse, double[] HeldOutErrors)
{
    public double Predict(Feature[] row) => Feature.Dot(row, Coefficients);

    /// <summary>The variance of a prediction, for noise of unit variance.</summary>
    public double Leverage(Feature[] row) =>
        row.Sum(one => one.Value * row.Sum(other => other.Value * Inverse.At(one.Column, other.Column)));
}

/// <summary>
/// Penalised least squares on fixed rows, for any number of responses, which share the factorisations. Each penalty's weight is
/// chosen by cross-validation on whole weeks: the errors of neighbouring hours are alike, so single hours would flatter a rough curve.
/// </summary>
internal sealed class PenalisedRegression
{
    private const int MostFolds = 5;

    // Shares out a level that two curves could both carry. It is a fraction of the largest entry of the normal equations.
    private const double Ridge = 1e-8;

    private static readonly double[] Weights = [0.01, 0.3, 10, 300, 1e4, 3e5];

    private readonly Feature[][] rows;
    private readonly Matrix<double>[] penalties;
    private readonly int[] foldOf;

    // For each fold those of all other rows, and last those of every row.
    private readonly Matrix<double>[] normals;
    private readonly Dictionary<(int Fold, string Choice), Cholesky<double>> factors = [];
    private readonly Dictionary<string, Matrix<double>> inverses = [];

    /// <param name="columns">How many coefficients there are.</param>
    /// <param name="rows">The design.</param>
    /// <param name="times">The time of each row, in order. They must fall on more than seven days.</param>
    /// <param name="penalties">Quadratic forms in the coefficients.</param>
    public PenalisedRegression(int columns, Feature[][] rows, DateTimeOffset[] times, params Matrix<double>[] penalties)
    {
        (this.rows, this.penalties) = (rows, penalties);
        foldOf = Array.ConvertAll(DayRanks(times), day => day / 7 % MostFolds);
        Matrix<double>[] own =
        [
            .. Enumerable.Range(0, foldOf.Max() + 2).Select(_ => Matrix<double>.Build.Dense(columns, columns)),
        ];
        foreach ((int index, Feature[] row) in rows.Index())
        {
            Feature.AddSquare(row, own[foldOf[index]]);
        }

        Matrix<double> all = own.Aggregate((sum, part) => sum + part);
        all.SetDiagonal(all.Diagonal() + (Ridge * Math.Max(all.Diagonal().Maximum(), 1)));
        normals = Array.ConvertAll(own, part => all - part);
    }

    /// <summary>For each of some ordered times, how many earlier days have any of them.</summary>
    public static int[] DayRanks(DateTimeOffset[] times)
    {
        int[] ranks = new int[times.Length];
        for (int k = 1; k < times.Length; k++)
        {
            ranks[k] = ranks[k - 1] + ((times[k] - times[0]).Days > (times[k - 1] - times[0]).Days ? 1 : 0);
        }

        return ranks;
    }

    public Regression Fit(double[] response)
    {
        Vector<double>[] own = [.. normals.Select(normal => Vector<double>.Build.Dense(normal.RowCount))];
        for (int index = 0; index < rows.Length; index++)
        {
            foreach ((int column, double value) in rows[index])
            {
                own[foldOf[index]][column] += value * response[index];
            }
        }

        Vector<double> all = own.Aggregate((sum, part) => sum + part);
        double[] Errors(double[] weights)
        {
            Vector<double>[] without =
            [
                .. own.SkipLast(1).Select((part, fold) => Factorise(fold, weights).Solve(all - part)),
            ];
            return [.. rows.Select((row, index) => response[index] - Feature.Dot(row, without[foldOf[index]]))];
        }

        // The curves hardly affect each other's smoothness, so one penalty is settled after another.
        double[] chosen = [.. penalties.Select(_ => Weights[1])];
        for (int penalty = 0; penalty < chosen.Length; penalty++)
        {
            chosen = Weights
                .Select<double, double[]>(weight => [.. chosen[..penalty], weight, .. chosen[(penalty + 1)..]])
                .MinBy(weights => Errors(weights).Sum(error => error * error))!;
        }

        Cholesky<double> whole = Factorise(normals.Length - 1, chosen);
        if (!inverses.TryGetValue(Key(chosen), out Matrix<double>? inverse))
        {
            inverse = inverses[Key(chosen)] = whole.Solve(Matrix<double>.Build.DenseIdentity(all.Count));
        }

        return new Regression(whole.Solve(all), inverse, Errors(chosen));
    }

    private static string Key(double[] weights) => string.Join(' ', weights);

    private Cholesky<double> Factorise(int fold, double[] weights) =>
        factors.TryGetValue((fold, Key(weights)), out Cholesky<double>? known)
            ? known
            : factors[(fold, Key(weights))] = penalties
                .Zip(weights)
                .Aggregate(normals[fold], (sum, penalty) => sum + (penalty.Second * penalty.First))
                .Cholesky();
}
