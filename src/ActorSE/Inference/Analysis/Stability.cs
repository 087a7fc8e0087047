namespace ActorSE.Inference.Analysis;

/// <summary>
/// Whether the `scalar` graph converges, by sections IV-D and IV-E of Cosovic and Vukobratovic. The variances always
/// settle. The means then follow a linear map, and converge exactly if its spectral radius is below 1. No matrix is
/// formed.
/// </summary>
internal sealed class Stability
{
    // Each figure may cost this many updates of an edge: a few seconds.
    private const double Work = 2e8;

    // The limits on the rounds that this buys.
    private const int FewestRounds = 400;
    private const int MostRounds = 30_000;
    private const int MostRandomRounds = 4000;

    private readonly MeanMap map;
    private readonly double[] deviations;
    private readonly double[] precisionRoots;
    private readonly double[] next;
    private readonly int budget;
    private readonly CancellationToken cancellation;

    /// <summary>Finds the fixed point of the variances, for the problem linearised at a state.</summary>
    public Stability(Problem problem, double[] state, CancellationToken cancellation)
    {
        var iteration = ScalarIteration.At(problem, state, withResiduals: false);
        this.cancellation = cancellation;
        next = new double[iteration.Precisions.Length];
        budget = (int)Math.Clamp(Work / Math.Max(Size, 1), FewestRounds, MostRounds);
        while (!iteration.VariancesStand && VarianceRounds < budget)
        {
            cancellation.ThrowIfCancellationRequested();
            iteration.Advance(Damping.None, draw: 0);
            VarianceRounds++;
        }

        map = iteration.Freeze();
        VariancesSettle = iteration.VariancesStand;
        precisionRoots = Array.ConvertAll(iteration.Precisions, Math.Sqrt);
        deviations = Array.ConvertAll(precisionRoots, root => root > 0 ? 1 / root : 0);
        Variances = [.. state.Select((_, variable) => iteration.BeliefOf(variable).Variance)];
    }

    /// <summary>The messages from factors of several variables.</summary>
    public int Size => next.Length;

    public int VarianceRounds { get; }

    /// <summary>If not, the figures are for the variances of the last round.</summary>
    public bool VariancesSettle { get; }

    /// <summary>By variable, the variance of its belief at the fixed point.</summary>
    public double[] Variances { get; }

    /// <summary>The paper's radius: which messages are damped is drawn once, and kept for every round.</summary>
    public Radius RadiusWith(Damping damping, int seed) =>
        Arnoldi.Find(means => Apply(means, damping, Hashed.Bits(seed, 0)), Noise(), budget, cancellation);

    /// <summary>
    /// The factor by which an error grows in a round when the damping is drawn afresh each time, as in a run.
    /// </summary>
    public Radius RateWith(Damping damping, int seed)
    {
        // From noise, the slowest error would take very long to stand out. That of the mean damping is close to it.
        double[] means = Noise();
        var meanDamping = new Damping(Probability: 1, damping.Probability * damping.Weight);
        Radius expected = Arnoldi.Find(vector => Apply(vector, meanDamping, draw: 0), means, budget, cancellation);
        if (damping.Probability is 0 or 1 || expected.Value == 0)
        {
            return expected;
        }

        // The rounds before 0 only let the error settle into its shape.
        int half = Math.Min(budget, MostRandomRounds) / 2;
        double growth = 0;
        for (int round = -half; round < half; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            Apply(means, damping, Hashed.Bits(seed, round));
            double length = Arnoldi.Normalise(means);
            if (round >= 0)
            {
                growth += Math.Log(length);
            }
        }

        return expected with
        {
            Value = Math.Exp(growth / half),
        };
    }

    /// <summary>One round of the means, each in units of its own deviation. A draw decides which are damped.</summary>
    public void Apply(double[] means, Damping damping, ulong draw)
    {
        Multiply(means, deviations);
        map.Apply(means, next);
        ScalarIteration.Damp(means, next, damping, draw);
        Multiply(means, precisionRoots);
    }

    private static void Multiply(double[] values, double[] factors)
    {
        for (int edge = 0; edge < values.Length; edge++)
        {
            values[edge] *= factors[edge];
        }
    }

    private double[] Noise() => [.. Enumerable.Range(0, Size).Select(edge => Hashed.Uniform(0, edge) - 0.5)];
}
