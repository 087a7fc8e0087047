using ActorSE.Fusion.Solving;
using ActorSE.Power.Estimation;

namespace ActorSE.Fusion;

/// <summary>The result of a fusion. A number that the factors do not determine is NaN.</summary>
public sealed class FusionResult
{
    private readonly Posterior? posterior;

    internal FusionResult(Posterior? posterior) => this.posterior = posterior;

    /// <summary>Whether the estimate is within tolerance of the optimum. If not, there are no values.</summary>
    public bool Converged => Failure is null;

    /// <summary>How far a run that did not converge got, and what to try.</summary>
    public string? Failure { get; internal init; }

    /// <summary>The variables with a component that nothing determines.</summary>
    public IReadOnlyList<Variable> Undetermined { get; internal init; } = [];

    /// <summary>The weighted sum of squared residuals.</summary>
    public double Wrss { get; internal init; }

    /// <summary>The residuals in use, less the unknowns that they determine.</summary>
    public int DegreesOfFreedom { get; internal init; }

    /// <summary>The chi-squared test: the chance that noise alone gives so large a WRSS. It is NaN with no redundancy.</summary>
    public double FitChance => Converged ? Diagnosis.FitChance(Wrss, DegreesOfFreedom) : double.NaN;

    /// <summary>False on a graph with loops, where the values are right but the deviations and normalised residuals are not.</summary>
    public bool HasExactDeviations { get; internal init; }

    /// <summary>Gauss-Newton steps, a grid's linear start included.</summary>
    public int OuterIterations { get; internal init; }

    /// <summary>Messages between the nodes of the graph.</summary>
    public long Messages { get; internal init; }

    internal TimeSpan SolveTime { get; init; }

    internal Posterior Posterior => posterior ?? throw new InvalidOperationException($"There is no estimate. {Failure}");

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
}
