namespace ActorSE.Estimation;

/// <summary>
/// Finds the errors of the model that are worth a trial. Each suspect meter says which could have caused its residual,
/// and one solve with a probe on each of those gives their scores.
/// </summary>
/// <param name="policy">The limits.</param>
/// <param name="fit">The trial whose residuals are to be explained.</param>
/// <param name="removable">The meters that could be removed instead, the strongest first.</param>
internal sealed class Inquiry(WorkflowPolicy policy, Fit fit, Suspect[] removable)
{
    private const int MostMetersFollowed = 30;

    // Among many bad meters, a lead must score this much higher than every meter near it.
    private const double ClearlyHigher = 1.1;

    // A lead is refuted if, with it set free, a meter near it still has this share of its score.
    private const double UnexplainedShare = 0.35;

    // The errors of the model to try, the most promising first.
    private Suspect[] leads = [];

    /// <summary>
    /// What to try: one contest or, among many errors, one for each place where the model is in doubt.
    /// </summary>
    public List<Contest> Contests { get; } = [];

    public IEnumerable<Step> Run()
    {
        Suspect[] independent = SuspectChoice.Independent(removable);
        return SuspectChoice.AreMany(independent) ? Steps.InTurn(() => Follow(independent), KeepUnrefuted) : AmongFew();
    }

    private IEnumerable<Step> AmongFew()
    {
        Suspect[] notable = Array.FindAll(fit.Suspects, suspect => suspect.Score > policy.ReportedScore);
        bool needsExplaining = fit.IsPoor || notable.FirstOrDefault()?.Score > policy.ScoreLimit;
        foreach (
            Step step in Follow(needsExplaining ? [.. SuspectChoice.Foremost(notable).Take(MostMetersFollowed)] : [])
        )
        {
            yield return step;
        }

        Suspect? meter = removable.Length > 0 ? SuspectChoice.Likeliest(removable) : fit.Suspects.FirstOrDefault();
        Contests.Add(new Contest(policy, fit, leads, meter));
    }

    private IEnumerable<Step> Follow(Suspect[] meters)
    {
        Suspect[] traced =
        [
            .. meters.SelectMany(
                meter => meter.Leads,
                (meter, lead) => new Suspect(lead, Suspect.OfSeveralMeters * meter.Score) { Reach = meter.Reach }
            ),
        ];
        List<Suspect> found = [.. fit.Leads.Where(CanBeJudged), .. traced.Where(lead => !lead.Hypothesis.IsProbe)];
        Hypothesis[] probes = [.. traced.Select(lead => lead.Hypothesis).Where(lead => lead.IsProbe).Distinct()];
        if (probes.Length > 0)
        {
            Step probing = Aside(probes);
            yield return probing;
            found.AddRange(probing.Fit.Leads.Where(CanBeJudged));
            HashSet<Hypothesis> ruledOut = [.. probing.Fit.Objections];
            found.RemoveAll(lead => ruledOut.Contains(lead.Hypothesis));
        }

        IEnumerable<Suspect> fresh = found.Where(lead => !fit.Trial.Assumes(lead.Hypothesis));
        leads = [.. SuspectOrder.StrongestFirst(fresh).DistinctBy(lead => lead.Hypothesis)];
    }

    // A lead with no score, such as a pump the other way, is tried whenever the fit could become convincingly better.
    private bool CanBeJudged(Suspect lead) =>
        lead.Score != Suspect.Unscored
        || (policy.FindsLinkStates && fit.Misfit > Math.Max(fit.DegreesOfFreedom, 0) + Contest.Convincing);

    // Among many bad meters, two that happen to agree look like an error of the model. Yet that leaves a third
    // unexplained, so one solve with all such leads set free refutes them together.
    private IEnumerable<Step> KeepUnrefuted()
    {
        Suspect[] clear = Array.FindAll(leads, lead => lead.IsProbed && OutscoresMeters(lead));
        Suspect[] separate = SuspectChoice.Independent(clear);
        List<Suspect> standing = [];
        if (separate.Length > 0)
        {
            Step freed = Aside(separate.Select(lead => lead.Hypothesis.SetFree()));
            yield return freed;
            bool IsRefuted(Suspect lead) =>
                StrongestNear(lead, freed.Fit.Suspects)?.Score > UnexplainedShare * lead.Score;

            standing.AddRange(separate.Where(lead => !IsRefuted(lead)));
        }

        // A line that the model has open gets no probe. Its own meters are evidence enough for a trial.
        standing.AddRange(
            fit.Leads.Where(lead => CanBeJudged(lead) && OutscoresMeters(lead)).DistinctBy(lead => lead.Hypothesis)
        );
        Suspect[] unrefuted = Array.FindAll(leads, lead => !lead.IsProbed || clear.Contains(lead));
        foreach (Suspect place in standing)
        {
            Contests.Add(
                new Contest(policy, fit, Array.FindAll(unrefuted, place.Touches), StrongestNear(place, removable))
            );
        }
    }

    private Step Aside(IEnumerable<Hypothesis> more) =>
        new(fit.Onward().With(more) with { IsAside = true, IsTentative = true });

    private bool OutscoresMeters(Suspect lead) =>
        lead.Score > ClearlyHigher * (StrongestNear(lead, fit.Suspects)?.Score ?? policy.ScoreLimit);

    private static Suspect? StrongestNear(Suspect lead, Suspect[] meters) => Array.Find(meters, lead.Touches);
}
