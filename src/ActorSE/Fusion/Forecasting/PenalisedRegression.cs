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
/// Penalised least squares on fixed rows, for any number of responses, which share the factorisations. Each penalty's
/// weight is chosen by cross-validation on whole weeks: the errors of neighbouring hours are alike, so single hours
/// would flatter a rough curve.
/// </summary>
internal sealed class PenalisedRegression
{
    private const int MostFolds = 5;

    // Shares out a level that two curves could both carry. It is a fraction of the largest entry of the normal
    // equations.
    private const double Ridge = 1e-8;

    private static readonly double[] Weights = [0.01, 0.3, 10, 300, 1e4, 3e5];

    private readonly Feature[][] rows;
    private readonly Matrix<double>[] penalties;
    private readonly int[] foldOf;

    // The normal matrices: for each fold that of all other rows, and last that of every row.
    private readonly Matrix<double>[] normals;
    private readonly Dictionary<(int Fold, string Choice), Cholesky<double>> factors = [];
    private readonly Dictionary<string, Matrix<double>> inverses = [];

    /// <param name="columns">How many coefficients there are.</param>
    /// <param name="rows">The design.</param>
    /// <param name="times">The time of each row, in order. They must fall on more than seven days.</param>
    /// <param name="penalties">Quadratic forms in the coefficients.</param>
    public PenalisedRegression(int columns, Feature[][] rows, DateTimeOffset[] times, params Matrix<double>[] penalties)
    {
        this.rows = rows;
        this.penalties = penalties;
        foldOf = Array.ConvertAll(DayRanks(times), day => day / 7 % MostFolds);

        // One more fold, with no rows, stands for holding nothing out.
        int folds = foldOf.Max() + 2;
        Matrix<double>[] byFold =
        [
            .. Enumerable.Range(0, folds).Select(_ => Matrix<double>.Build.Dense(columns, columns)),
        ];
        foreach ((int index, Feature[] row) in rows.Index())
        {
            Feature.AddSquare(row, byFold[foldOf[index]]);
        }

        Matrix<double> all = byFold.Aggregate((sum, part) => sum + part);
        all.SetDiagonal(all.Diagonal() + (Ridge * Math.Max(all.Diagonal().Maximum(), 1)));
        normals = Array.ConvertAll(byFold, part => all - part);
    }

    /// <summary>For each of some ordered times, how many earlier days have any of them.</summary>
    public static int[] DayRanks(DateTimeOffset[] times)
    {
        int[] ranks = new int[times.Length];
        for (int k = 1; k < times.Length; k++)
        {
            bool isNewDay = (times[k] - times[0]).Days > (times[k - 1] - times[0]).Days;
            ranks[k] = isNewDay ? ranks[k - 1] + 1 : ranks[k - 1];
        }

        return ranks;
    }

    public Regression Fit(double[] response)
    {
        Vector<double>[] rightSides = RightSides(response);
        double[] weights = ChooseWeights(response, rightSides);
        Cholesky<double> whole = Factorise(normals.Length - 1, weights);
        if (!inverses.TryGetValue(Key(weights), out Matrix<double>? inverse))
        {
            inverse = whole.Solve(Matrix<double>.Build.DenseIdentity(normals[^1].RowCount));
            inverses[Key(weights)] = inverse;
        }

        return new Regression(whole.Solve(rightSides[^1]), inverse, HeldOutErrors(response, rightSides, weights));
    }

    private static string Key(double[] weights) => string.Join(' ', weights);

    /// <summary>The right side that goes with each of the normal matrices.</summary>
    private Vector<double>[] RightSides(double[] response)
    {
        Vector<double>[] byFold = [.. normals.Select(normal => Vector<double>.Build.Dense(normal.RowCount))];
        for (int index = 0; index < rows.Length; index++)
        {
            foreach ((int column, double value) in rows[index])
            {
                byFold[foldOf[index]][column] += value * response[index];
            }
        }

        Vector<double> all = byFold.Aggregate((sum, part) => sum + part);
        return Array.ConvertAll(byFold, part => all - part);
    }

    // The curves hardly affect each other's smoothness, so one penalty is settled after another.
    private double[] ChooseWeights(double[] response, Vector<double>[] rightSides)
    {
        double SquaredError(double[] weights) =>
            HeldOutErrors(response, rightSides, weights).Sum(error => error * error);

        double[] chosen = [.. penalties.Select(_ => Weights[1])];
        for (int penalty = 0; penalty < chosen.Length; penalty++)
        {
            double[] With(double weight) => [.. chosen[..penalty], weight, .. chosen[(penalty + 1)..]];
            chosen = Weights.Select(With).MinBy(SquaredError)!;
        }

        return chosen;
    }

    private double[] HeldOutErrors(double[] response, Vector<double>[] rightSides, double[] weights)
    {
        Vector<double>[] fits =
        [
            .. rightSides.SkipLast(1).Select((side, fold) => Factorise(fold, weights).Solve(side)),
        ];
        return [.. rows.Select((row, index) => response[index] - Feature.Dot(row, fits[foldOf[index]]))];
    }

    private Cholesky<double> Factorise(int fold, double[] weights)
    {
        (int, string) key = (fold, Key(weights));
        if (factors.TryGetValue(key, out Cholesky<double>? known))
        {
            return known;
        }

        Matrix<double> penalised = normals[fold];
        for (int penalty = 0; penalty < penalties.Length; penalty++)
        {
            penalised += weights[penalty] * penalties[penalty];
        }

        factors[key] = penalised.Cholesky();
        return factors[key];
    }
}
