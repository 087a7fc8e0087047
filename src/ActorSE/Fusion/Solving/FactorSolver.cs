using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power;

namespace ActorSE.Fusion.Solving;

/// <summary>Some factors as the workflow meets them.</summary>
/// <exception cref="InputException">A factor is not valid, or the factors do not fit together.</exception>
internal sealed class FactorSolver(Factor[] factors, FusionOptions options) : IAreaSolver
{
    private readonly FusionProblem posed = new(factors, options);

    /// <summary>
    /// A limit on the step would slow a variable that starts many scales from its value, so it is the second resort.
    /// </summary>
    public static Hypothesis ShortSteps { get; } = Hypothesis.Fallback(0);

    /// <summary>The result of the last solution reviewed.</summary>
    public FusionResult Result
    {
        get => field ?? throw new InvalidOperationException("Nothing has been solved.");
        private set;
    }

    public PosedProblem Pose(TrialSetup setup)
    {
        Problem problem = setup.Trial.Assumes(ShortSteps) ? posed.Problem with { StepLimit = 1 } : posed.Problem;
        return new PosedProblem(problem, options) { IsCentral = options.Method == Method.Wls };
    }

    public AreaReport Review(Solution solution)
    {
        var posterior = new Posterior(posed, solution);
        string[] broken = solution.Failure is null ? [.. posterior.BrokenConstraints()] : [];
        RunFigures figures = RunFigures.Of(solution) with
        {
            Failure = broken.Length > 0 ? Diagnosis.Contradiction(broken) : Advise(solution.Failure),
            DegreesOfFreedom = posed.DegreesOfFreedom,
            HasExactDeviations = options.HasExactBeliefs,
        };
        Result = new FusionResult(figures, posterior);
        return new AreaReport
        {
            DegreesOfFreedom = posed.DegreesOfFreedom,
            Offers = solution.Failure is not null && options.HasExactBeliefs ? [ShortSteps] : [],
            Remarks = Array.ConvertAll(broken, name => new MeterRemark(RemarkKind.BrokenConstraint, name)),
        };
    }

    private string? Advise(string? failure)
    {
        string advice = options.HasExactBeliefs
            ? "Check the readings there, their units, and the start."
            : "Try the tree graph, which is exact.";
        return failure is null ? null : $"{failure} {advice}";
    }
}
