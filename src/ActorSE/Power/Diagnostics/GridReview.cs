using ActorSE.Estimation;
using ActorSE.Inference.Control;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Diagnostics;

/// <summary>What one area of a grid makes of a trial's solution.</summary>
internal sealed class GridReview(GridModel model, GridTrial posed, Solution solution)
{
    private readonly Formulation formulation = posed.Formulation;
    private readonly Trial trial = posed.Setup.Trial;
    private readonly WorkflowPolicy policy = model.Policy;
    private readonly Residuals residuals = posed.ResidualsIn(solution);
    private readonly GridLeads leads = new(posed, model.Policy);

    private bool Converged => solution.Failure is null;

    private bool DoubtsModel => model.Options is { TrustModel: false, IsApproximate: false };

    // The flow graph has no variances of residuals.
    private bool HasLeverages => solution.Readouts.Length > 0 && formulation.Flows is null;

    // A rival in a contest is judged by its WRSS alone.
    private bool IsOnlyCompared => trial.IsTentative && !trial.OfKind(HypothesisKind.FreeLink).Any();

    public AreaReport Report()
    {
        var remarks = new GridRemarks(posed, residuals);
        var report = new AreaReport
        {
            DegreesOfFreedom = formulation.DegreesOfFreedom,
            MeterCount = posed.MeterCount,
            KnownSites = formulation.Observability.IsKnown.AsSpan().Count(true),
            WasWarm = formulation.IsWarm,
            Offers = [.. Offers()],
            Remarks = [.. remarks.OfWildValues()],
        };
        if (!Converged)
        {
            return report;
        }

        if (formulation.Parameters.Count > 0 && !residuals.Solved.IsPlausible)
        {
            return report with { Impossibility = "No equipment has the tap or the reactance that would fit." };
        }

        if (trial.HasProbes)
        {
            return report with { Leads = [.. leads.OfProbes(residuals)], Objections = [.. leads.Objections()] };
        }

        report = report with
        {
            Remarks = [.. report.Remarks, .. remarks.OfSolution(), .. LoneVoltmeters.Remarks(posed)],
        };
        return !solution.HasVariances || formulation.Flows is not null ? report : WithDiagnosis(report);
    }

    private AreaReport WithDiagnosis(AreaReport report)
    {
        ScoredMeter[] onOpenBranches = DoubtsModel ? [.. MetersOnOpenBranches()] : [];
        double limit = NormalisedResidual.OutlierLimit(posed.MeterCount);
        bool hasExactResiduals = HasLeverages && (policy.RequestedIsExact || trial.Mode == TrialMode.Exact);
        bool hasOutlier =
            onOpenBranches.Any(meter => meter.Score > limit)
            || (!IsOnlyCompared && HasOutlier(hasExactResiduals, limit));
        bool needsSuspects =
            HasLeverages
            && !IsOnlyCompared
            && (hasOutlier || trial.IsAside || NormalisedResidual.AreWanted(policy, solution, report.DegreesOfFreedom));
        return report with
        {
            HasOutlier = hasOutlier,
            Suspects = needsSuspects ? [.. Suspects(), .. SuspectsAmong(onOpenBranches)] : [],
            Leads = onOpenBranches.Length > 0 ? [.. leads.OfOpenBranches()] : [],
            Vindicated = [.. trial.OfKind(HypothesisKind.BadMeter).Where(FitsAfterAll)],
            FoundValues = [.. FoundValues.Of(posed, solution, residuals)],
            UnexplainedCost = onOpenBranches.Sum(meter => meter.Score * meter.Score),
            UnexplainedMeters = onOpenBranches.Length,
        };
    }

    private IEnumerable<Hypothesis> Offers()
    {
        Reading[] own = posed.Own.Readings;
        if (!Converged && IdleAmmeters.AnyFaint(own))
        {
            yield return GridHypotheses.FaintCurrentsAreZero;
        }

        if (!Converged && Array.Exists(formulation.Readings, reading => reading.IsExact))
        {
            yield return Hypothesis.SoftConstraints;
        }

        bool isTroubled =
            !Converged || posed.Wild.Count > 0 || ChiSquared.IsPoorFit(solution.Cost, formulation.DegreesOfFreedom);
        bool isAsItCame =
            trial.Mode != TrialMode.Rough
            && Array.TrueForAll(trial.Hypotheses, hypothesis => hypothesis.Kind == HypothesisKind.Fallback);
        foreach (Hypothesis mistake in isTroubled && isAsItCame ? SystematicErrors.Possible(model.Grid, own) : [])
        {
            yield return mistake;
        }
    }

    // A residual in sigmas is smaller than a normalised one, so a lower bar asks the workflow for a closer look.
    private bool HasOutlier(bool hasExactResiduals, double limit)
    {
        double bar = hasExactResiduals ? limit : NormalisedResidual.WorthExamining(posed.MeterCount);
        bool[] isUsed = formulation.Observability.IsUsed;
        for (int meter = posed.FirstOwn; meter < posed.FirstOwn + posed.Own.Readings.Length; meter++)
        {
            bool isFitted = isUsed[meter] && !formulation.Readings[meter].IsExact;
            if (isFitted && (hasExactResiduals ? residuals.Normalised(meter) : residuals.InSigmas(meter)) > bar)
            {
                return true;
            }
        }

        return false;
    }

    private Suspect[] Suspects()
    {
        Suspect SuspectOf(ScoredMeter scored)
        {
            ref readonly Reading meter = ref formulation.Readings[scored.Meter];
            return new Suspect(posed.Blame(scored.Meter), scored.Score)
            {
                Reach = leads.ReachOf(meter),
                Leads = DoubtsModel ? leads.Behind(meter) : [],
            };
        }

        return [.. NormalisedResidual.Notable(posed.OwnPlaces, residuals.Normalised, policy).Select(SuspectOf)];
    }

    // A reading on an open branch may be stale, so the meter is a rival to closing the branch.
    private IEnumerable<Suspect> SuspectsAmong(ScoredMeter[] onOpenBranches) =>
        onOpenBranches
            .Where(scored => scored.Score > policy.ScoreLimit)
            .Select(scored => new Suspect(posed.Blame(scored.Meter), scored.Score)
            {
                Reach = leads.ReachOf(formulation.Readings[scored.Meter]),
            });

    // The powers and currents on open branches and at dead buses should read zero. Each scores its distance from that.
    private IEnumerable<ScoredMeter> MetersOnOpenBranches()
    {
        Topology topology = formulation.Grid.Topology;
        bool hasOpenBranches = topology.IsLive.AsSpan().Contains(false);
        foreach (
            int meter in hasOpenBranches ? posed.OwnPlaces.Where(meter => !formulation.Removed.Contains(meter)) : []
        )
        {
            Reading reading = formulation.Readings[meter];
            bool isOnOpenBranch = reading.End >= 0 && !topology.IsLiveEnd(reading.End);
            bool isAtDeadBus = reading.IsInjection && topology.IsIsolated[reading.Bus];
            bool hasReading = !double.IsNaN(reading.Value) && double.IsFinite(reading.Sigma) && !reading.IsExact;
            bool isInModel = formulation.Options.Model == PowerModel.Ac || reading.Kind.IsInDcModel;
            if ((isOnOpenBranch || isAtDeadBus) && hasReading && isInModel && !reading.Kind.IsAngle)
            {
                yield return new ScoredMeter(meter, Math.Abs(reading.Value) * reading.Weight);
            }
        }
    }

    // It was removed for the echo of an error that has since been found.
    private bool FitsAfterAll(Hypothesis removal)
    {
        int meter = posed.Owns(removal.Site) ? posed.Index.Find(removal) : -1;
        return meter >= 0 && residuals.InSigmas(meter) < policy.ScoreLimit;
    }
}
