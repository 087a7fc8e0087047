namespace ActorSE.Fusion;

/// <summary>
/// An unknown to estimate: one number, or a few that belong together. It holds no estimate and never changes,
/// so it can serve in any number of solves. Factors share a variable by being given the same object.
/// </summary>
public sealed class Variable
{
    private readonly double scale;

    /// <summary>Makes a variable with one component for each value of <paramref name="start"/>.</summary>
    /// <param name="name">Names it in messages.</param>
    /// <param name="start">Where the iteration begins. It is not a prior, and carries no weight.</param>
    /// <exception cref="InputException">The name is empty, or the start is empty or not finite.</exception>
    public Variable(string name, params ReadOnlySpan<double> start)
    {
        if (string.IsNullOrWhiteSpace(name))
        {
            throw new InputException("A variable has no name. Give it one, for messages.");
        }

        scale = 1;
        foreach (double value in start)
        {
            scale = Math.Max(scale, Math.Abs(value));
        }

        if (start.IsEmpty || !double.IsFinite(scale))
        {
            throw new InputException(
                $"Variable {Spelling.Quote(name)} has no start, or one that is not finite. "
                    + "Give a rough value for each of its components."
            );
        }

        Name = name;
        Start = [.. start];
    }

    /// <summary>Names it in messages.</summary>
    public string Name { get; }

    /// <summary>Where the iteration begins, with one value for each component.</summary>
    public IReadOnlyList<double> Start { get; }

    /// <summary>
    /// Its typical size, of which the tolerance is a fraction. By default it is the size of the start, and at least 1.
    /// </summary>
    /// <exception cref="InputException">It is not a positive number.</exception>
    public double Scale
    {
        get => scale;
        init =>
            scale = value is > 0 and < double.PositiveInfinity
                ? value
                : throw new InputException(
                    $"The scale of variable {Spelling.Quote(Name)} is not a positive number. Give its typical size."
                );
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal string NameOf(int component) =>
        Start.Count == 1 ? Spelling.Quote(Name) : $"component {component} of {Spelling.Quote(Name)}";
}
