using ActorSE.Fusion.Solving;

namespace ActorSE.Fusion;

/// <summary>
/// A source of knowledge about a few variables: residuals that would be zero but for Gaussian noise. Derive from it to
/// add a sensor, a model or a law. Its cost grows with the cube of its state, so prefer many small factors to one
/// large one.
/// </summary>
public abstract class Factor
{
    /// <summary>Makes a factor whose residuals have independent noise.</summary>
    /// <param name="name">Names it in messages.</param>
    /// <param name="variables">What its residuals depend on, each once.</param>
    /// <param name="sigmas">
    /// The standard deviation of each residual. 0 makes an exact constraint, and infinity a residual that says nothing.
    /// </param>
    /// <exception cref="InputException">An argument is not valid.</exception>
    protected Factor(string name, IReadOnlyList<Variable> variables, IReadOnlyList<double> sigmas)
        : this(name, variables, Noise.FromSigmas(name, sigmas)) { }

    /// <summary>Makes a factor whose residuals have correlated noise.</summary>
    /// <param name="name">Names it in messages.</param>
    /// <param name="variables">What its residuals depend on, each once.</param>
    /// <param name="covariance">The covariance of the residuals: symmetric and positive definite.</param>
    /// <exception cref="InputException">An argument is not valid.</exception>
    protected Factor(string name, IReadOnlyList<Variable> variables, double[,] covariance)
        : this(name, variables, Noise.FromCovariance(name, covariance)) { }

    private protected Factor(string name, IReadOnlyList<Variable> variables, Noise noise)
    {
        ArgumentNullException.ThrowIfNull(variables);
        if (string.IsNullOrWhiteSpace(name))
        {
            throw new InputException("A factor has no name. Give it one, for messages.");
        }

        CheckVariables(name, variables);
        Name = name;
        Variables = [.. variables];
        Noise = noise;
        StateLength = variables.Sum(variable => variable.Start.Count);
    }

    /// <summary>Names it in messages.</summary>
    public string Name { get; }

    /// <summary>What its residuals depend on.</summary>
    public IReadOnlyList<Variable> Variables { get; }

    /// <summary>How many residuals it has.</summary>
    public int ResidualCount => Noise.Sigmas.Length;

    internal Noise Noise { get; }

    internal int StateLength { get; }

    /// <summary>
    /// Writes the residuals and their derivatives at a state. It is called many times and from any thread, so it must
    /// depend on nothing else that changes.
    /// </summary>
    /// <param name="state">The components of <see cref="Variables"/>, one variable after another.</param>
    /// <param name="residuals">To fill in. For a sensor, the residual is its reading minus what it should read.</param>
    /// <param name="jacobian">To fill in with the derivatives of the residuals. It starts as zeros.</param>
    public abstract void Evaluate(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian);

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal static InputException Error(string? name, string reason) =>
        new($"Factor {Spelling.Quote(name ?? "")}: {reason}");

    /// <summary>As <see cref="Evaluate"/>, in the linear model that a grid's iteration begins with.</summary>
    internal virtual void EvaluateAtStart(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian) =>
        Evaluate(state, residuals, jacobian);

    private static void CheckVariables(string name, IReadOnlyList<Variable> variables)
    {
        if (variables.Count == 0 || variables.Any(variable => variable is null))
        {
            throw Error(
                name,
                "its list of variables is empty or holds null. Give the variables that its residuals depend on."
            );
        }

        // Most factors are readings of one variable, which cannot be listed twice.
        if (variables.Count == 1)
        {
            return;
        }

        foreach ((Variable variable, int uses) in variables.CountBy(variable => variable))
        {
            if (uses > 1)
            {
                throw Error(
                    name,
                    $"variable {Spelling.Quote(variable.Name)} is listed twice. "
                        + "List it once, and add up its derivatives."
                );
            }
        }
    }
}
