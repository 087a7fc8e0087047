using ActorSE.Estimation;
using ActorSE.Fusion.Solving;

namespace ActorSE.Fusion;

/// <summary>The result of a fusion. A number that the factors do not determine is NaN.</summary>
public sealed class FusionResult
{
    private readonly RunFigures run;
    private readonly Posterior posterior;

    internal FusionResult(RunFigures run, Posterior posterior)
    {
        this.run = run;
        this.posterior = posterior;
        Undetermined = [.. posterior.Undetermined];
    }

    /// <summary>Whether the estimate is within tolerance of the optimum. If not, there are no values.</summary>
    public bool Converged => run.Converged;

    /// <summary>How far a run that did not converge got, and what to try.</summary>
    public string? Failure => run.Failure;

    /// <summary>The variables with a component that nothing determines.</summary>
    public IReadOnlyList<Variable> Undetermined { get; }

    /// <summary>The weighted sum of squared residuals.</summary>
    public double Wrss => run.Wrss;

    /// <summary>The residuals in use, less the unknowns that they determine.</summary>
    public int DegreesOfFreedom => run.DegreesOfFreedom;

    /// <summary>
    /// The chi-squared test: the chance that noise alone gives so large a WRSS. It is NaN with no redundancy.
    /// </summary>
    public double ChiSquaredP => run.ChiSquaredP;

    /// <summary>
    /// False on a graph with loops, where the values are right but the deviations and normalised residuals are not.
    /// </summary>
    public bool HasExactDeviations => run.HasExactDeviations;

    /// <summary>Gauss-Newton steps, a grid's linear start included.</summary>
    public int OuterIterations => run.Steps;

    /// <summary>Messages between the nodes of the graph.</summary>
    public long Messages => run.Messages;

    internal long Rounds => run.Rounds;

    internal TimeSpan SolveTime => run.SolveTime;

    internal Posterior Posterior =>
        Converged ? posterior : throw new InvalidOperationException($"There is no estimate. {Failure}");

    /// <summary>The estimate of one component of a variable.</summary>
    /// <exception cref="ArgumentException">No factor has the variable, or it has no such component.</exception>
    /// <exception cref="InvalidOperationException">The run did not converge.</exception>
    public double Value(Variable variable, int component = 0) => Posterior.Of(variable, component).Value;

    /// <summary>The standard deviation of that estimate.</summary>
    /// <exception cref="ArgumentException">No factor has the variable, or it has no such component.</exception>
    /// <exception cref="InvalidOperationException">The run did not converge.</exception>
    public double Deviation(Variable variable, int component = 0) => Posterior.Of(variable, component).Deviation;

    /// <summary>How each residual of a factor fits the estimate.</summary>
    /// <exception cref="ArgumentException">The factor was not among those fused.</exception>
    /// <exception cref="InvalidOperationException">The run did not converge.</exception>
    public IReadOnlyList<Residual> Residuals(Factor factor) => Posterior.ResidualsOf(factor);

    /// <summary>The same result, with the work of all the solves that led to it.</summary>
    internal FusionResult WithEffortOf(RunFigures all) =>
        new(
            run with
            {
                Steps = all.Steps,
                Rounds = all.Rounds,
                Messages = all.Messages,
                SolveTime = all.SolveTime,
            },
            posterior
        );

    internal FusionResult WithSolveTime(TimeSpan time) => WithEffortOf(run with { SolveTime = time });
}
