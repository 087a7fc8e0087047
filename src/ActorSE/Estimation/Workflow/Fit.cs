using ActorSE.Inference.Control;

namespace ActorSE.Estimation;

/// <summary>How a trial came out: its solution, and what each area made of it.</summary>
internal sealed class Fit(TrialSetup setup, Solution solution, AreaReport[] reports)
{
    public TrialSetup Setup => setup;

    public Trial Trial => setup.Trial;

    public Solution Solution => solution;

    /// <summary>It has a solution, and one that rests on most of the readings.</summary>
    public bool Converged => solution.Failure is null && !HasManyImpossibleReadings;

    /// <summary>So many readings were left out as impossible that the others cannot be trusted either.</summary>
    public bool HasManyImpossibleReadings => Diagnosis.AreMany(ImpossibleReadings, MeterCount);

    public int ImpossibleReadings => Remarks.Count(remark => remark.Kind == RemarkKind.Impossible);

    public bool WasWarm => reports[0].WasWarm;

    public int DegreesOfFreedom => reports[0].DegreesOfFreedom;

    public int MeterCount => reports[0].MeterCount;

    public int KnownSites => reports[0].KnownSites;

    /// <summary>The degrees of freedom of <see cref="Misfit"/>.</summary>
    public int Checks => DegreesOfFreedom + reports.Sum(report => report.UnexplainedMeters);

    public bool IsPoor => Converged && ChiSquared.IsPoorFit(solution.Cost, DegreesOfFreedom);

    /// <summary>The fit is poor as a whole, or in one place.</summary>
    public bool IsSuspicious => IsPoor || (Converged && reports.Any(report => report.HasOutlier));

    /// <summary>
    /// The WRSS, with what the meters on open links read. Otherwise a link would seem open just because that silences
    /// its meter.
    /// </summary>
    public double Misfit =>
        Converged ? solution.Cost + reports.Sum(report => report.UnexplainedCost) : double.PositiveInfinity;

    /// <summary>The WRSS over what honest meters would give.</summary>
    public double MisfitRatio => Converged ? solution.Cost / Math.Max(1, DegreesOfFreedom) : double.PositiveInfinity;

    /// <summary>The suspect meters, the strongest first.</summary>
    public Suspect[] Suspects => field ??= SuspectOrder.StrongestFirst(reports.SelectMany(report => report.Suspects));

    /// <summary>The suspect parts of the model, the strongest first. Several areas may name the same.</summary>
    public Suspect[] Leads => field ??= SuspectOrder.StrongestFirst(reports.SelectMany(report => report.Leads));

    public IEnumerable<Hypothesis> Objections => reports.SelectMany(report => report.Objections);

    public IEnumerable<Hypothesis> Vindicated => reports.SelectMany(report => report.Vindicated);

    public IEnumerable<FoundValue> FoundValues => reports.SelectMany(report => report.FoundValues);

    public Hypothesis[] Simplification => [.. reports.SelectMany(report => report.Simplification)];

    public MeterRemark[] Remarks => field ??= [.. reports.SelectMany(report => report.Remarks)];

    public bool BreaksConstraints => Array.Exists(Remarks, remark => remark.Kind == RemarkKind.BrokenConstraint);

    public string? Impossibility =>
        reports.Select(report => report.Impossibility).FirstOrDefault(text => text is not null);

    public Hypothesis[] Offers(HypothesisKind kind) =>
        [.. InOrder(reports.SelectMany(report => report.Offers).Where(offer => offer.Kind == kind))];

    /// <summary>A trial under the same hypotheses, with exact beliefs, that starts from this solution.</summary>
    public Trial Onward() => new(Trial.Hypotheses, TrialMode.Exact) { Start = solution.State, IsAside = Trial.IsAside };

    // Several areas may name the same hypothesis, and their order must not matter.
    private static IEnumerable<Hypothesis> InOrder(IEnumerable<Hypothesis> hypotheses) =>
        hypotheses.Distinct().OrderBy(hypothesis => hypothesis.Index);
}
