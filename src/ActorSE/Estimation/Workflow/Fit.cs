using ActorSE.Inference.Control;

namespace ActorSE.Estimation;

/// <summary>How a trial came out: its solution, and what each area made of it.</summary>
internal sealed class Fit(TrialSetup setup, Solution solution, AreaReport[] reports)
{
    public TrialSetup Setup => setup;

    public Trial Trial => setup.Trial;

    public Solution Solution => solution;

    public bool Converged => solution.Failure is null;

    public bool WasWarm => reports[0].WasWarm;

    public int DegreesOfFreedom => reports[0].DegreesOfFreedom;

    public int MeterCount => reports[0].MeterCount;

    public bool IsPoor => Converged && ChiSquared.IsPoorFit(solution.Cost, DegreesOfFreedom);

    /// <summary>
    /// The WRSS, with what the meters on open links read. Otherwise a link would seem open just because that silences
    /// its meter.
    /// </summary>
    public double Misfit =>
        Converged ? solution.Cost + reports.Sum(report => report.UnexplainedCost) : double.PositiveInfinity;

    /// <summary>The WRSS over what honest meters would give.</summary>
    public double MisfitRatio => Converged ? solution.Cost / Math.Max(1, DegreesOfFreedom) : double.PositiveInfinity;

    /// <summary>The suspects that have a score, the strongest first.</summary>
    public Suspect[] Suspects =>
        field ??= SuspectOrder.StrongestFirst(AllSuspects.Where(suspect => !double.IsNaN(suspect.Score)));

    /// <summary>The hypotheses that only a trial can judge.</summary>
    public IEnumerable<Hypothesis> Unscored =>
        InOrder(AllSuspects.Where(suspect => double.IsNaN(suspect.Score)).Select(suspect => suspect.Hypothesis));

    public Hypothesis[] Simplification => [.. reports.SelectMany(report => report.Simplification)];

    public MeterRemark[] Remarks => [.. reports.SelectMany(report => report.Remarks)];

    public bool BreaksConstraints => Array.Exists(Remarks, remark => remark.Kind == RemarkKind.BrokenConstraint);

    public string? Impossibility =>
        reports.Select(report => report.Impossibility).FirstOrDefault(text => text is not null);

    private IEnumerable<Suspect> AllSuspects => reports.SelectMany(report => report.Suspects);

    public Hypothesis[] Offers(HypothesisKind kind) =>
        [.. InOrder(reports.SelectMany(report => report.Offers).Where(offer => offer.Kind == kind))];

    /// <summary>The same trial, starting from this solution.</summary>
    public Trial Onward() => Trial with { Start = solution.State };

    // Several areas may name the same hypothesis, and their order must not matter.
    private static IEnumerable<Hypothesis> InOrder(IEnumerable<Hypothesis> hypotheses) =>
        hypotheses.Distinct().OrderBy(hypothesis => hypothesis.Index);
}
