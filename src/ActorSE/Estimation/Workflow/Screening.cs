namespace ActorSE.Estimation;

/// <summary>
/// Adopts the hypotheses that best explain the residuals, round by round, until none is left to explain.
/// </summary>
/// <param name="policy">The limits.</param>
/// <param name="first">A converged trial with exact beliefs.</param>
internal sealed class Screening(WorkflowPolicy policy, Fit first)
{
    // In WRSS. A link is switched only on the evidence of five deviations, and unless one wrong meter explains more by
    // three.
    private const double Convincing = 25;
    private const double Rivalling = 9;

    // Of a huge error, a hundredth is too little to tell two suspects apart.
    private const double AlikeShare = 0.99;

    private readonly List<Adoption> adoptions = [];
    private bool hasAdopted;

    /// <summary>The trial under all that has been adopted.</summary>
    public Fit Fit
    {
        get => field ?? first;
        private set;
    }

    /// <summary>No suspect over the limit is left.</summary>
    public bool IsClean => OverLimit(Fit).Length == 0;

    /// <summary>What has been adopted, each with the suspects that would have done about as well.</summary>
    public Cause[] Causes =>
        [
            .. adoptions.Select(adoption => new Cause(
                adoption.Suspect.Hypothesis,
                adoption.Suspect.Score,
                !Fit.Trial.IsAside
            )
            {
                Alternatives = AlternativesTo(adoption),
            }),
        ];

    private bool RemovesMeters => policy.AppliesCauses || policy.AlwaysScreens;

    public IEnumerable<Step> Run() => Steps.InTurn(AdoptSuspects, TrySimplification, TryWithoutFallback);

    private IEnumerable<Step> AdoptSuspects()
    {
        hasAdopted = true;
        for (int round = 0; hasAdopted && round < policy.MostRounds; round++)
        {
            hasAdopted = false;
            foreach (Step step in Steps.InTurn(TryLinks, AdoptScoredSuspects))
            {
                yield return step;
            }
        }
    }

    // Whether a pump runs is its operator's choice, which no law of the network gives away. So each is tried the other
    // way.
    private IEnumerable<Step> TryLinks()
    {
        if (Fit.Misfit <= Math.Max(Fit.DegreesOfFreedom, 0) + Convincing)
        {
            yield break;
        }

        (Hypothesis Hypothesis, Fit Fit)? best = null;
        foreach (Hypothesis hypothesis in Fit.Unscored)
        {
            var switched = new Settling(Fit.Trial.With(hypothesis) with { Start = null });
            foreach (Step step in switched.Run())
            {
                yield return step;
            }

            if (switched.Fit.Misfit < (best?.Fit.Misfit ?? Fit.Misfit - Convincing))
            {
                best = (hypothesis, switched.Fit);
            }
        }

        if (best is not (Hypothesis winner, Fit winning))
        {
            yield break;
        }

        if (Fit.Suspects is [Suspect worst, ..])
        {
            var withoutWorst = new Settling(Fit.Onward().With(worst.Hypothesis));
            foreach (Step step in withoutWorst.Run())
            {
                yield return step;
            }

            if (winning.Misfit >= withoutWorst.Fit.Misfit + Rivalling)
            {
                yield break;
            }
        }

        Adopt([new Suspect(winner, Math.Sqrt(Fit.Misfit - winning.Misfit))], winning);
    }

    private IEnumerable<Step> AdoptScoredSuspects()
    {
        Suspect[] independent = Independent(OverLimit(Fit));
        if (hasAdopted || independent.Length == 0 || !RemovesMeters)
        {
            yield break;
        }

        Trial trial = Fit.Onward().With(independent.Select(suspect => suspect.Hypothesis));
        var next = new Settling(trial with { IsAside = !policy.AppliesCauses });
        foreach (Step step in next.Run())
        {
            yield return step;
        }

        if (next.Fit.Converged)
        {
            Adopt(independent, next.Fit);
        }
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
            adoptions.Clear();
            Adopt([.. fewer.Select(hypothesis => new Suspect(hypothesis, double.NaN))], simpler.Fit);
        }
    }

    // It may have been the bad data that kept the true problem from converging.
    private IEnumerable<Step> TryWithoutFallback()
    {
        if (!policy.AppliesCauses || adoptions.Count == 0 || !Fit.Trial.OfKind(HypothesisKind.Fallback).Any())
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

    private void Adopt(Suspect[] suspects, Fit under)
    {
        foreach (Suspect suspect in suspects)
        {
            adoptions.Add(new Adoption(suspect, Array.FindAll(Fit.Suspects, other => IsAlike(suspect, other))));
        }

        Fit = under;
        hasAdopted = true;
    }

    private Suspect[] OverLimit(Fit fit) => Array.FindAll(fit.Suspects, suspect => suspect.Score > policy.ScoreLimit);

    // An error spreads to the residuals round it, so only the strongest suspect of each neighbourhood is believed.
    private static Suspect[] Independent(Suspect[] strongestFirst)
    {
        if (strongestFirst is [{ Reach: null } strongest, ..])
        {
            return [strongest];
        }

        List<Suspect> independent = [];
        HashSet<int> disturbed = [];
        foreach (Suspect suspect in strongestFirst)
        {
            int[] reach = suspect.Reach ?? [];
            if (!disturbed.Overlaps(reach))
            {
                independent.Add(suspect);
            }

            disturbed.UnionWith(reach);
        }

        return [.. independent];
    }

    private static bool IsAlike(Suspect adopted, Suspect other) =>
        other.Hypothesis != adopted.Hypothesis
        && other.Hypothesis.Kind == adopted.Hypothesis.Kind
        && (SuspectOrder.IsCloseCall(adopted.Score, other.Score) || other.Score > AlikeShare * adopted.Score);

    // A suspect whose score is still there in the end has nothing to do with the one adopted.
    private Hypothesis[] AlternativesTo(Adoption adoption)
    {
        bool IsExplained(Suspect rival) =>
            !Fit.Trial.Assumes(rival.Hypothesis)
            && !Array.Exists(Fit.Suspects, left =>
                left.Hypothesis == rival.Hypothesis && left.Score >= rival.Score / 2
            );

        return [.. adoption.Rivals.Where(IsExplained).Select(rival => rival.Hypothesis)];
    }

    /// <summary>A suspect that was adopted, and the others that scored about as high at the time.</summary>
    private sealed record Adoption(Suspect Suspect, Suspect[] Rivals);
}
