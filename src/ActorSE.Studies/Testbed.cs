using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;

namespace ActorSE.Studies;

/// <summary>
/// Makes the problems of section VI-A of Cosovic and Vukobratovic: a power flow, random meters, and one variance for
/// all.
/// </summary>
internal sealed class Testbed(Grid grid, PowerModel model, int seed, CancellationToken cancellation)
{
    public const double LowNoise = 1e-10;
    public const double HighNoise = 1e-4;

    private readonly GridState truth = MeterSimulator.Truth(grid, model, cancellation);

    public double[] Truth => truth.Values;

    public EstimatorOptions Options { get; } =
        new()
        {
            Model = model,
            Reference = ReferenceRule.Slack,
            Start = StartKind.Flat,
        };

    public int SeedOf(int trial) => (int)Hashed.Bits(seed, trial);

    /// <summary>The meters of one trial, all of one variance.</summary>
    public IEnumerable<Reading> Place(double redundancy, double variance, int trial) =>
        RandomPlacement
            .Draw(grid, model, truth, redundancy, SeedOf(trial))
            .Select(meter => meter with { Sigma = Math.Sqrt(variance) });

    /// <summary>The meters with the noise of one trial.</summary>
    public Formulation Pose(IEnumerable<Reading> meters, int trial, EstimatorOptions? options = null)
    {
        Reading WithNoise(Reading meter, int index)
        {
            double noise = meter.Sigma * Hashed.Normal(seed, trial, index);
            return meter with { Value = truth.Read(meter) + noise };
        }

        return new Formulation(grid, [.. meters.Select(WithNoise)], options ?? Options);
    }

    /// <summary>One trial with its own meters and noise, on the tree or else on the scalar graph.</summary>
    public GaussNewtonRun RunTrial(double redundancy, double variance, int trial, SolverOptions options)
    {
        Problem problem = Pose(Place(redundancy, variance, trial), trial).Problem;
        double[]? optimum = OptimumOf(problem);
        return options.Graph == GraphKind.Tree
            ? GaussNewtonRun.OnTree(problem, optimum, options.MaxOuter)
            : GaussNewtonRun.OnScalarGraph(problem, optimum, options with { Seed = SeedOf(trial) }, cancellation);
    }

    /// <summary>The centralised optimum nearest to the truth.</summary>
    public double[]? OptimumOf(Problem problem) => Optimum.Find(problem with { Start = Truth }, cancellation);
}
