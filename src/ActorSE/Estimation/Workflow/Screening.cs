namespace ActorSE.Estimation;

/// <summary>
/// Adopts the hypotheses that best explain the residuals, round by round, until none is left to explain. A round first
/// asks whether the model is at fault, and only then blames meters.
/// </summary>
/// <param name="policy">The limits.</param>
/// <param name="first">A converged trial with exact beliefs.</param>
internal sealed class Screening(WorkflowPolicy policy, Fit first)
{
    // After so many removals that did not converge, the trouble is not in single meters.
    private const int MostFailedRemovals = 3;

    private readonly Adoptions adoptions = new();

    // Meters without which the solve fails, or some site has no estimate. Losses can check such a meter a little.
    private readonly HashSet<Hypothesis> indispensable = [];
    private readonly HashSet<Hypothesis> restored = [];
    private bool isRemovingMany = policy.SuspectsAreIndependent;
    private bool hasMovedOn;
    private int failedRemovals;

    // The strongest score when the model was last found blameless.
    private double clearedAt = double.PositiveInfinity;

    /// <summary>The trial under all that has been adopted.</summary>
    public Fit Fit
    {
        get => field ?? first;
        private set;
    }

    /// <summary>No suspect over the limit is left.</summary>
    public bool IsClean => OverLimit(Fit).Length == 0;

    /// <summary>What has been adopted, each with the hypotheses that would have done about as well.</summary>
    public Cause[] Causes => adoptions.CausesIn(Fit);

    /// <summary>The true values that go with the causes and their alternatives.</summary>
    public FoundValue[] FoundValues => adoptions.ValuesIn(Fit);

    private bool RemovesMeters => policy.AppliesCauses || policy.AlwaysScreens;

    private Suspect[] Removable =>
        Array.FindAll(OverLimit(Fit), suspect => !indispensable.Contains(suspect.Hypothesis));

    public IEnumerable<Step> Run() => Steps.InTurn(AdoptSuspects, TrySimplification, TryWithoutFallback);

    private IEnumerable<Step> AdoptSuspects()
    {
        hasMovedOn = true;
        for (int round = 0; hasMovedOn && round < policy.MostRounds; round++)
        {
            hasMovedOn = false;
            foreach (Step step in Steps.InTurn(QuestionModel, RemoveMeters))
            {
                yield return step;
            }
        }
    }

    private IEnumerable<Step> QuestionModel()
    {
        // Among many errors, one inquiry serves for all the suspects that it followed: those that were no echo then.
        double strongest = Removable.FirstOrDefault()?.Score ?? 0;
        if (policy.SuspectsAreIndependent || (isRemovingMany && !SuspectChoice.MayBeEcho(strongest, clearedAt)))
        {
            yield break;
        }

        var inquiry = new Inquiry(policy, Fit, Removable);
        foreach (Step step in Steps.InTurn(inquiry.Run, () => inquiry.Contests.SelectMany(Hold)))
        {
            yield return step;
        }

        clearedAt = hasMovedOn ? double.PositiveInfinity : strongest;
    }

    private IEnumerable<Step> Hold(Contest contest)
    {
        if (hasMovedOn)
        {
            yield break;
        }

        foreach (Step step in contest.Run())
        {
            yield return step;
        }

        if (contest.Winner is not { } winner || !IsWorthAdopting(winner))
        {
            yield break;
        }

        bool isApplied = policy.AppliesCauses || (policy.FindsLinkStates && winner.IsOfModel);
        var final = new Settling(winner.Fit.Onward() with { IsAside = !isApplied });
        foreach (Step step in final.Run())
        {
            yield return step;
        }

        if (final.Fit is { Converged: true, Impossibility: null })
        {
            adoptions.Add(winner, contest.RunnersUp, Fit);
            MoveOnTo(final.Fit);
        }
    }

    private bool IsWorthAdopting(Explanation winner) =>
        winner.IsOfModel || (RemovesMeters && winner.Score > policy.ScoreLimit);

    private IEnumerable<Step> RemoveMeters()
    {
        if (hasMovedOn || !RemovesMeters)
        {
            yield break;
        }

        Suspect[] chosen = ChooseMeters();
        Hypothesis[] vindicated = [.. Fit.Vindicated.Where(restored.Add)];
        while (chosen.Length + vindicated.Length > 0)
        {
            Trial trial = Fit.Onward().Without(vindicated).With(chosen.Select(suspect => suspect.Hypothesis));
            var next = new Settling(trial with { IsAside = !policy.AppliesCauses });
            foreach (Step step in next.Run())
            {
                yield return step;
            }

            if (next.Fit.Converged && next.Fit.KnownSites >= Fit.KnownSites)
            {
                adoptions.Withdraw(vindicated);
                adoptions.Add(chosen, Fit);
                MoveOnTo(next.Fit);
                yield break;
            }

            if (chosen.Length <= 1)
            {
                failedRemovals += next.Fit.Converged ? 0 : 1;
                indispensable.UnionWith(chosen.Select(suspect => suspect.Hypothesis));
                hasMovedOn = chosen.Length == 1 && failedRemovals < MostFailedRemovals;
                yield break;
            }

            // Some of them cannot go, or not together.
            chosen = chosen[..(chosen.Length / 2)];
        }
    }

    // A few errors go one at a time, which is the most careful. Many would take too long.
    private Suspect[] ChooseMeters()
    {
        Suspect[] removable = Removable;
        if (policy.SuspectsAreIndependent)
        {
            return removable;
        }

        Suspect[] independent = SuspectChoice.Independent(removable);
        isRemovingMany |= SuspectChoice.AreMany(independent);
        return isRemovingMany || removable.Length == 0 ? independent : [SuspectChoice.Likeliest(removable)];
    }

    private IEnumerable<Step> TrySimplification()
    {
        Hypothesis[] fewer = Fit.Simplification;
        if (fewer.Length == 0 || !IsClean)
        {
            yield break;
        }

        var simpler = new Settling(first.Trial.With(fewer) with { IsAside = Fit.Trial.IsAside });
        foreach (Step step in simpler.Run())
        {
            yield return step;
        }

        if (simpler.Fit.Converged && OverLimit(simpler.Fit).Length == 0)
        {
            adoptions.Withdraw(Fit.Trial.Hypotheses);
            adoptions.Add([.. fewer.Select(hypothesis => new Suspect(hypothesis, double.NaN))], Fit);
            Fit = simpler.Fit;
        }
    }

    // It may have been the bad data that kept the true problem from converging.
    private IEnumerable<Step> TryWithoutFallback()
    {
        if (!policy.AppliesCauses || adoptions.IsEmpty || !Fit.Trial.OfKind(HypothesisKind.Fallback).Any())
        {
            yield break;
        }

        var step = new Step(Fit.Trial.Without(HypothesisKind.Fallback) with { Start = null });
        yield return step;
        if (step.Fit.Converged)
        {
            Fit = step.Fit;
        }
    }

    private void MoveOnTo(Fit fit)
    {
        Fit = fit;
        hasMovedOn = true;
    }

    private Suspect[] OverLimit(Fit fit) => Array.FindAll(fit.Suspects, suspect => suspect.Score > policy.ScoreLimit);
}
