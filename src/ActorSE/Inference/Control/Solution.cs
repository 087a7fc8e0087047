using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>How a solve ended.</summary>
/// <param name="Failure">Why it did not converge, or null if it did.</param>
/// <param name="State">Every variable; NaN for those not estimated, and for all after a failure.</param>
/// <param name="Cost">The weighted sum of squared residuals.</param>
/// <param name="Steps">Gauss-Newton steps.</param>
/// <param name="Rounds">Rounds of messages, over all steps.</param>
/// <param name="Messages">Messages between graph nodes.</param>
internal sealed record Solution(string? Failure, double[] State, double Cost, int Steps, long Rounds, long Messages)
{
    /// <summary>The lowest cost of the true model at any state on the way, even if the solve then failed.</summary>
    public double LowestCost { get; init; } = double.PositiveInfinity;

    public double[] Variances { get; init; } = [];

    public bool HasVariances => Array.Exists(Variances, variance => !double.IsNaN(variance));

    public double[] Readouts { get; init; } = [];

    /// <summary>Where each term's readouts begin, or -1 where the graph gives none.</summary>
    public int[] ReadoutStarts { get; init; } = [];

    public double Readout(int term, int index) =>
        term < ReadoutStarts.Length && ReadoutStarts[term] >= 0 ? Readouts[ReadoutStarts[term] + index] : double.NaN;
}

/// <summary>The state of a solve when the nodes had all reported.</summary>
internal sealed record Checkpoint(int Step, Stage Stage, long Rounds, long Messages, Progress Progress, double[]? State)
{
    /// <summary>It is the first of a further solve, as after the removal of a meter.</summary>
    public bool IsRestart { get; init; }
}

/// <summary>Receives what the coordinator publishes, on the coordinator's thread.</summary>
internal interface IRunObserver
{
    void Checked(Checkpoint checkpoint);

    /// <summary>The state is final. Only the deviations remain.</summary>
    void Converged();

    void Finished(Solution solution);
}
