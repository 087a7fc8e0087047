namespace ActorSE.Fusion;

/// <summary>
/// A direct reading of a variable of one component, as from a smart meter or a forecast. Its residual is reading minus
/// estimate.
/// </summary>
public sealed class ReadingFactor : Factor
{
    private readonly double value;

    /// <summary>Makes a reading.</summary>
    /// <param name="name">Names it in messages.</param>
    /// <param name="variable">What is read.</param>
    /// <param name="value">The reading, in the variable's unit.</param>
    /// <param name="sigma">Its standard deviation; 0 makes an exact constraint.</param>
    /// <exception cref="InputException">An argument is not valid.</exception>
    public ReadingFactor(string name, Variable variable, double value, double sigma)
        : base(name, [variable], [sigma])
    {
        if (!double.IsFinite(value))
        {
            throw Error(name, "its reading is not a finite number. Leave a missing reading out.");
        }

        if (StateLength > 1)
        {
            throw Error(
                name,
                $"variable {Spelling.Quote(variable.Name)} has {StateLength} components, and a reading is of one. "
                    + "Derive a factor of your own."
            );
        }

        this.value = value;
    }

    /// <inheritdoc/>
    public override void Evaluate(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian)
    {
        residuals[0] = value - state[0];
        jacobian[0, 0] = -1;
    }
}
