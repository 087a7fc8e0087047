namespace ActorSE.Estimation;

/// <summary>
/// The policy round the solver, for one snapshot. It is a state machine that knows neither physics nor host: a host
/// solves <see cref="NextTrial"/>, gives the areas' reports to <see cref="Take"/>, and repeats until there is a
/// <see cref="Conclusion"/>.
/// </summary>
internal sealed class Workflow
{
    // Without being asked to apply causes, the workflow names only the first few.
    private const int MostRoundsOfNaming = 3;

    private readonly WorkflowPolicy policy;
    private readonly SeriesMemory memory;
    private readonly Settling settling;
    private readonly IEnumerator<Step> steps;
    private Explaining? explaining;
    private Screening? naming;
    private Doubt? doubt;
    private Fit? estimate;

    // The estimate again with exact beliefs, or the estimate itself.
    private Fit? examined;

    public Workflow(WorkflowPolicy policy, SeriesMemory memory)
    {
        this.policy = policy;
        this.memory = memory;
        TrialMode mode = policy.ScreensFirst ? TrialMode.Exact : TrialMode.Requested;
        settling = new Settling(new Trial([], mode) { Start = memory.LastState });
        steps = Steps
            .InTurn(
                settling.Run,
                Screen,
                SolveAsRequested,
                Examine,
                Explain,
                ScreenFailure,
                NameCauses,
                SolveAlternatives
            )
            .GetEnumerator();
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

    private bool NeedsExplaining => policy.Explains && Estimate is { IsSuspicious: true, BreaksConstraints: false };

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

    // Residuals mean nothing without a solution, or beside exact values that pull against each other.
    private IEnumerable<Step> Screen() =>
        policy.ScreensFirst && Estimate is { Converged: true, BreaksConstraints: false } ? Screen(Estimate) : [];

    private IEnumerable<Step> Screen(Fit first)
    {
        Screening = new Screening(policy, first);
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
        bool hasExactResiduals =
            policy is { RequestedIsExact: true, RequestedIsLeastSquares: true }
            && Estimate.Solution.Readouts.Length > 0;
        if (!NeedsExplaining || hasExactResiduals || examined is not null)
        {
            yield break;
        }

        var exact = new Step(Estimate.Onward() with { IsAside = true });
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

    // A gross error can keep the iteration from settling. The residuals where it stops still point to the error.
    private IEnumerable<Step> ScreenFailure()
    {
        bool isUnexplained = explaining is { SystematicError: null, Contradictions: [] };
        if (!policy.ScreensFailures || !isUnexplained || settling.Fit.Converged || Estimate.HasManyImpossibleReadings)
        {
            yield break;
        }

        var stopped = new Step(new Trial([], TrialMode.Exact) { IsAside = true, TakesLastState = true });
        yield return stopped;
        if (stopped.Fit is not { IsSuspicious: true, BreaksConstraints: false })
        {
            yield break;
        }

        examined = policy.AppliesCauses ? null : stopped.Fit;
        foreach (Step step in policy.AppliesCauses ? Steps.InTurn(() => Screen(stopped.Fit), SolveAsRequested) : [])
        {
            yield return step;
        }
    }

    // The same search as when causes are applied, but in trials that leave the estimate as it is.
    private IEnumerable<Step> NameCauses()
    {
        Fit scored = examined ?? Estimate;
        bool isWanted = policy is { Explains: true, AppliesCauses: false } && explaining?.SystematicError is null;
        if (!isWanted || scored is not { IsSuspicious: true, BreaksConstraints: false })
        {
            return [];
        }

        WorkflowPolicy onlyNames = policy with
        {
            AlwaysScreens = true,
            FindsLinkStates = false,
            MostRounds = MostRoundsOfNaming,
            ScoreLimit = Math.Max(policy.ScoreLimit, NormalisedResidual.OutlierLimit(scored.MeterCount)),
        };
        naming = new Screening(onlyNames, scored);
        return naming.Run();
    }

    private IEnumerable<Step> SolveAlternatives()
    {
        if (policy is not { Explains: true, SolvesAlternatives: true } || Screening is null || !Estimate.Converged)
        {
            return [];
        }

        doubt = new Doubt(Screening.Fit, Screening.Causes);
        return doubt.Run();
    }

    private string? Refusal(MeterRemark[] remarks)
    {
        string[] SubjectsOf(RemarkKind kind) =>
            [.. remarks.Where(remark => remark.Kind == kind).Select(remark => remark.Subject)];

        if (Estimate.HasManyImpossibleReadings)
        {
            return Diagnosis.ImpossibleReadings(SubjectsOf(RemarkKind.Impossible), Estimate.MeterCount);
        }

        string[] broken = SubjectsOf(RemarkKind.BrokenConstraint);
        return broken.Length > 0 ? Diagnosis.Contradiction(broken) : Estimate.Impossibility;
    }

    private Verdict Judge()
    {
        MeterRemark[] remarks = [.. Estimate.Remarks, .. explaining?.Contradictions ?? []];
        return new Verdict
        {
            Refusal = Refusal(remarks),
            Causes = [.. Screening?.Causes ?? [], .. naming?.Causes ?? []],
            FoundValues = [.. Screening?.FoundValues ?? [], .. naming?.FoundValues ?? []],
            RivalStates = doubt?.States ?? [],
            HasAllRivalStates = doubt?.IsComplete == true,
            Worst = (examined ?? Estimate).Suspects.FirstOrDefault(),
            SystematicError = explaining?.SystematicError,
            Remarks = remarks,
        };
    }
}
