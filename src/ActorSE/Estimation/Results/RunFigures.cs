using ActorSE.Inference.Control;

namespace ActorSE.Estimation;

/// <summary>How an estimate went, in the terms that every physics shares.</summary>
internal sealed record RunFigures
{
    /// <summary>Why there is no estimate, or null if there is one.</summary>
    public string? Failure { get; init; }

    public bool Converged => Failure is null;

    /// <summary>The weighted sum of squared residuals.</summary>
    public double Wrss { get; init; }

    /// <summary>The rows, less the unknowns that they determine.</summary>
    public int DegreesOfFreedom { get; init; }

    /// <summary>Gauss-Newton steps.</summary>
    public int Steps { get; init; }

    /// <summary>Rounds of messages, over all steps.</summary>
    public long Rounds { get; init; }

    /// <summary>Messages between graph nodes.</summary>
    public long Messages { get; init; }

    public bool HasExactDeviations { get; init; }

    public TimeSpan SolveTime { get; init; }

    public (int Factors, int Variables) NodeCounts { get; init; }

    /// <summary>What crossed the borders, if there are any.</summary>
    public Traffic? Traffic { get; init; }

    public IReadOnlyList<TracePoint> Trace { get; init; } = [];

    public IReadOnlyList<Finding> Findings { get; init; } = [];

    public IReadOnlyList<string> Warnings =>
        [.. Findings.Where(finding => finding.IsWarning).Select(finding => finding.Message)];

    /// <summary>The ids of the meters that the estimate was made without.</summary>
    public IReadOnlyList<string> RemovedIds { get; init; } = [];

    /// <summary>The chance of so large a WRSS from noise alone, or NaN with no redundancy.</summary>
    public double ChiSquaredP => Converged ? ChiSquared.P(Wrss, DegreesOfFreedom) : double.NaN;

    public bool IsPoorFit => Converged && ChiSquared.IsPoorFit(Wrss, DegreesOfFreedom);

    /// <summary>The same figures, of a run that has no result for a reason.</summary>
    public RunFigures FailedFor(string reason) =>
        this with
        {
            Failure = reason,
            Findings = [new Finding(FindingKind.NotConverged, reason) { IsWarning = false }, .. Findings],
        };

    public static RunFigures Of(Solution solution) =>
        new()
        {
            Failure = solution.Failure,
            Wrss = solution.Cost,
            Steps = solution.Steps,
            Rounds = solution.Rounds,
            Messages = solution.Messages,
        };
}
