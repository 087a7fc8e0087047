namespace ActorSE.Estimation;

/// <summary>
/// The policy round the solver, for one snapshot. It is a state machine that knows neither physics nor host: a host
/// solves <see cref="NextTrial"/>, gives the areas' reports to <see cref="Take"/>, and repeats until there is a
/// <see cref="Conclusion"/>.
/// </summary>
internal sealed class Workflow
{
    private readonly WorkflowPolicy policy;
    private readonly SeriesMemory memory;
    private readonly Settling settling;
    private readonly IEnumerator<Step> steps;
    private Explaining? explaining;
    private Fit? estimate;

    // The estimate again with exact beliefs, or the estimate itself.
    private Fit? examined;

    public Workflow(WorkflowPolicy policy, SeriesMemory memory)
    {
        this.policy = policy;
        this.memory = memory;
        TrialMode mode = policy.ScreensFirst ? TrialMode.Exact : TrialMode.Requested;
        settling = new Settling(new Trial([], mode) { Start = memory.LastState });
        steps = Steps.InTurn(settling.Run, Screen, SolveAsRequested, Examine, Explain).GetEnumerator();
        MoveOn();
    }

    /// <summary>What the host must solve next, or null when the snapshot is done.</summary>
    public Trial? NextTrial { get; private set; }

    /// <summary>How the suspects were dealt with, if they were looked for.</summary>
    public Screening? Screening { get; private set; }

    public Conclusion Conclusion
    {
        get => field ?? throw new InvalidOperationException("The workflow has not ended.");
        private set;
    }

    private Fit Estimate => estimate ?? settling.Fit;

    /// <summary>Takes the outcome of <see cref="NextTrial"/>.</summary>
    public void Take(Fit fit)
    {
        steps.Current.Fit = fit;
        MoveOn();
    }

    private void MoveOn()
    {
        NextTrial = steps.MoveNext() ? steps.Current.Trial : null;
        if (NextTrial is null)
        {
            Conclusion = new Conclusion(Estimate.Setup, Estimate.Solution, Judge());
        }
    }

    private IEnumerable<Step> Screen()
    {
        // Residuals mean nothing without a solution, or beside exact values that pull against each other.
        if (!policy.ScreensFirst || !Estimate.Converged || Estimate.BreaksConstraints)
        {
            yield break;
        }

        Screening = new Screening(policy, Estimate);
        foreach (Step step in Screening.Run())
        {
            yield return step;
        }

        estimate = Screening.Fit.Trial.IsAside ? Estimate : Screening.Fit;
    }

    // It starts cold, so that its rounds are those of the graph asked for and not a head start from the tree.
    private IEnumerable<Step> SolveAsRequested()
    {
        if (!policy.ScreensFirst || policy.RequestedIsExact || !Estimate.Converged)
        {
            yield break;
        }

        examined = Estimate;
        var requested = new Step(Estimate.Trial with { Mode = TrialMode.Requested, Start = null });
        yield return requested;
        estimate = requested.Fit;
    }

    // Only exact beliefs show which meter is the worst.
    private IEnumerable<Step> Examine()
    {
        bool hasExactResiduals = policy.RequestedIsExact && Estimate.Solution.Readouts.Length > 0;
        if (
            !policy.Explains
            || !Estimate.IsPoor
            || Estimate.BreaksConstraints
            || hasExactResiduals
            || examined is not null
        )
        {
            yield break;
        }

        var exact = new Step(Estimate.Onward() with { Mode = TrialMode.Exact, IsAside = true });
        yield return exact;
        examined = exact.Fit.Converged ? exact.Fit : null;
    }

    private IEnumerable<Step> Explain()
    {
        bool isMended = Estimate.Converged && !Estimate.IsPoor && Screening?.Causes.Length is null or < 3;
        if (!policy.Explains || isMended || Estimate.BreaksConstraints)
        {
            return [];
        }

        explaining = new Explaining(
            policy.ScreensFirst ? settling.Fit : examined ?? Estimate,
            memory.LastSystematicError
        );
        return explaining.Run();
    }

    private Verdict Judge()
    {
        MeterRemark[] remarks = [.. Estimate.Remarks, .. explaining?.Contradictions ?? []];
        string[] broken =
        [
            .. remarks.Where(remark => remark.Kind == RemarkKind.BrokenConstraint).Select(remark => remark.Subject),
        ];
        return new Verdict
        {
            Refusal = broken.Length > 0 ? Diagnosis.Contradiction(broken) : Estimate.Impossibility,
            Causes = Screening?.Causes ?? [],
            Worst = (examined ?? Estimate).Suspects.FirstOrDefault(),
            SystematicError = explaining?.SystematicError,
            Remarks = remarks,
        };
    }
}
