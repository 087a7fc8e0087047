using ActorSE.Inference;
using ActorSE.Inference.Control;

namespace ActorSE.Estimation;

/// <summary>A trial as a least-squares problem, and how to solve it.</summary>
/// <param name="Problem">The problem. Only this area's terms hold true readings.</param>
/// <param name="Options">The graph and the limits.</param>
internal sealed record PosedProblem(Problem Problem, SolverOptions Options)
{
    /// <summary>The user asked for the centralised solver.</summary>
    public bool IsCentral { get; init; }

    /// <summary>How much of the last problem that was not an aside still holds.</summary>
    public Reuse Reuse { get; init; }
}

/// <summary>
/// The physics as the workflow meets it in one area: terms for a trial, and a report on its solution.
/// </summary>
internal interface IAreaSolver
{
    PosedProblem Pose(TrialSetup setup);

    /// <summary>Reports on the solution, or the failure, of the problem last posed.</summary>
    AreaReport Review(Solution solution);
}

/// <summary>One area's readings on a <see cref="NetworkModel"/>. One process is the case of one area.</summary>
internal interface IAreaEstimator : IAreaSolver
{
    /// <summary>In place of an area's index: it holds the readings of every area.</summary>
    const int Everyone = -1;

    /// <summary>
    /// In place of an area's index: it holds no reading, and can only present the state and the findings.
    /// </summary>
    const int Nobody = -2;

    /// <summary>Takes this area's readings of a snapshot.</summary>
    /// <exception cref="InputException">A meter does not fit the network.</exception>
    void Load(IReadOnlyList<IMeter> meters);

    /// <summary>
    /// Where this area's meters stand in a trial, in a code of the model's own that holds no reading.
    /// </summary>
    int[] DescribeMeters(Trial trial);

    /// <summary>The result, with its tables and findings.</summary>
    /// <param name="conclusion">What the workflow concluded.</param>
    /// <param name="figures">What the host measured.</param>
    INetworkEstimate Present(Conclusion conclusion, RunFigures figures);
}
