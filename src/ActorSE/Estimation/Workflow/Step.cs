namespace ActorSE.Estimation;

/// <summary>
/// A trial that the workflow waits for. Each phase of the workflow is an iterator of these: it yields one, the host
/// solves it, and the phase goes on with its <see cref="Fit"/>. So the policy reads from top to bottom, yet never
/// blocks.
/// </summary>
internal sealed class Step(Trial trial)
{
    public Trial Trial => trial;

    public Fit Fit
    {
        get => field ?? throw new InvalidOperationException("The trial has not been solved.");
        set;
    }
}

/// <summary>The steps of one phase of the workflow.</summary>
internal static class Steps
{
    /// <summary>
    /// Runs phases one after another. Each is made only when the one before has ended, and may use its result.
    /// </summary>
    public static IEnumerable<Step> InTurn(params Func<IEnumerable<Step>>[] phases) =>
        phases.SelectMany(phase => phase());
}
