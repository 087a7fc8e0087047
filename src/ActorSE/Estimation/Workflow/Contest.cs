namespace ActorSE.Estimation;

/// <summary>
/// Sets errors of the model against each other and against a bad meter. Scores are only linear, and a wrong switch is
/// far from that, so each explanation gets a trial of its own and is judged by how well that fits.
/// </summary>
/// <param name="policy">The limits.</param>
/// <param name="before">The trial whose residuals are to be explained.</param>
/// <param name="leads">The errors of the model, the most promising first.</param>
/// <param name="meter">The likeliest bad meter, if there is one.</param>
internal sealed class Contest(WorkflowPolicy policy, Fit before, Suspect[] leads, Suspect? meter)
{
    /// <summary>In WRSS: the model is doubted only on the evidence of five deviations.</summary>
    public const double Convincing = 25;

    // A lead gets no trial if it promises less than this share of the best fall in WRSS so far.
    private const double LeastPromise = 0.5;

    private const int MostTrials = 40;

    // In WRSS: what an explanation pays for each degree of freedom that it uses up.
    private const double PriceOfFreedom = 4;

    // In WRSS: a reading that has not moved is evidence of its own.
    private const double FrozenAdvantage = 9;

    private readonly List<Explanation> entries = [];

    /// <summary>The best explanation, or null if no error of the model was convincing.</summary>
    public Explanation? Winner => entries.MinBy(Penalty);

    /// <summary>The others that fit about as well, the best first.</summary>
    public Explanation[] RunnersUp
    {
        get
        {
            Explanation winner = Winner!;
            double margin = SuspectOrder.CloseCall(winner.Score);
            return [.. entries.Where(other => other != winner && Penalty(other) < Penalty(winner) + margin)];
        }
    }

    public IEnumerable<Step> Run() => Steps.InTurn(TryLeads, TryMeter);

    private IEnumerable<Step> TryLeads()
    {
        // Far from linear, a meter's score can promise more than there is to explain.
        double fallByMeter = meter is null ? 0 : Math.Min(meter.Score * meter.Score, before.Misfit);
        double bestFall = Math.Max(Convincing, fallByMeter);
        foreach (Suspect lead in leads.Take(MostTrials))
        {
            if (lead.Score * lead.Score < LeastPromise * bestFall)
            {
                yield break;
            }

            Settling attempt = Attempt(lead.Hypothesis);
            foreach (Step step in attempt.Run())
            {
                yield return step;
            }

            // One that ran out of steps while it was among the best gets all the steps that it needs.
            double fallSoFar = before.Solution.Cost - attempt.Fit.Solution.LowestCost;
            if (!attempt.Fit.Converged && fallSoFar > bestFall - SuspectOrder.CloseCall(lead.Score))
            {
                attempt = new Settling(attempt.Fit.Trial with { IsTentative = false });
                foreach (Step step in attempt.Run())
                {
                    yield return step;
                }
            }

            double fall = before.Misfit - attempt.Fit.Misfit;
            // Closing a link gives its stale meters a place, but only by spoiling the fit of the others.
            bool spoilsOthers = attempt.Fit.Solution.Cost > before.Solution.Cost + Convincing;
            if (fall > Convincing && !spoilsOthers && attempt.Fit is { Impossibility: null, BreaksConstraints: false })
            {
                entries.Add(new Explanation(lead with { Score = Math.Sqrt(fall) }, attempt.Fit));
                bestFall = Math.Max(bestFall, fall);
            }
        }
    }

    private IEnumerable<Step> TryMeter()
    {
        if (meter is null || entries.Count == 0)
        {
            yield break;
        }

        Settling attempt = Attempt(meter.Hypothesis);
        foreach (Step step in attempt.Run())
        {
            yield return step;
        }

        if (attempt.Fit.Converged && attempt.Fit.KnownSites >= before.KnownSites)
        {
            entries.Add(new Explanation(meter, attempt.Fit));
        }
    }

    private Settling Attempt(Hypothesis hypothesis)
    {
        // A wrong status or offset may have left the state far off, and switching can join islands with angles of their
        // own.
        bool startsCold = hypothesis.Kind is HypothesisKind.WrongStatus or HypothesisKind.AngleOffset;
        Trial trial = before.Onward().With(hypothesis);
        return new Settling(trial with { Start = startsCold ? null : trial.Start, IsAside = true, IsTentative = true });
    }

    private double Penalty(Explanation entry)
    {
        double penalty = entry.Fit.Misfit + (PriceOfFreedom * (before.Checks - entry.Fit.Checks));
        if (entry.IsOfModel)
        {
            return penalty + policy.ModelHandicap;
        }

        return entry.Suspect.Hypothesis.IsFrozen ? penalty - FrozenAdvantage : penalty;
    }
}

/// <summary>A hypothesis that has had its trial.</summary>
/// <param name="Suspect">The hypothesis and the evidence for it.</param>
/// <param name="Fit">The trial under it.</param>
internal sealed record Explanation(Suspect Suspect, Fit Fit)
{
    public bool IsOfModel => Suspect.Hypothesis.Kind != HypothesisKind.BadMeter;

    public double Score => Suspect.Score;
}
