using static System.FormattableString;

namespace ActorSE.Estimation;

/// <summary>
/// Turns the workflow's verdict into findings. It sees the verdict and the state but no reading, so every host gives
/// the same. A network model derives from it for what only its physics can say.
/// </summary>
internal abstract class Diagnosis(Conclusion conclusion, ElementNames names, WorkflowPolicy policy, int meterCount)
{
    // More removals than this share of the meters, and than this count, are more than chance faults account for.
    private const double ManyShare = 0.1;
    private const int ManyCount = 3;

    private const int MostMetersListed = 4;

    // Of causes that are only named, the findings have all and the warnings the first few.
    private const int MostNamedInWarnings = 5;

    protected Conclusion Conclusion => conclusion;

    protected ElementNames Elements => names;

    /// <summary>What to try after a solve that did not converge.</summary>
    protected abstract string ConvergenceAdvice { get; }

    /// <summary>What to try after a poor fit.</summary>
    protected abstract string PoorFitAdvice { get; }

    /// <summary>What holds whether or not there is an estimate.</summary>
    protected virtual IEnumerable<Finding> OfModel => [];

    private Verdict Verdict => conclusion.Verdict;

    private ILookup<Hypothesis?, MeterRemark> RemovalRemarks =>
        field ??= Remarks(RemarkKind.Removed).ToLookup(remark => remark.Hypothesis);

    // The worst meter, unless it only echoes an error of the model that has been named.
    private Suspect? Culprit =>
        Array.Find(Verdict.Causes, cause => !cause.IsApplied)?.Hypothesis.Kind is null or HypothesisKind.BadMeter
            ? Verdict.Worst
            : null;

    private Cause[] Removals =>
        field ??= Array.FindAll(Verdict.Causes, cause =>
            cause is { IsApplied: true, Hypothesis.Kind: HypothesisKind.BadMeter }
        );

    /// <summary>Whether so many meters went that they probably share one cause.</summary>
    protected virtual bool HasManyErrors => AreMany(Removals.Length, meterCount);

    /// <summary>Whether so many of the meters are wrong that they probably share one cause.</summary>
    public static bool AreMany(int wrong, int meters) => wrong >= Math.Max(ManyCount, ManyShare * meters);

    /// <summary>The failure of a run with many readings that cannot be.</summary>
    public static string ImpossibleReadings(string[] ids, int meters) =>
        $"Of {meters} meters, {ids.Length} read what this network cannot give: "
        + $"{Spelling.List(InOrder(ids), most: MostMetersListed)}. Check their units, or leave their values empty.";

    /// <summary>The failure of a run whose exact values cannot all hold.</summary>
    public static string Contradiction(IEnumerable<string> broken) =>
        $"The exact values contradict each other: {Spelling.List(InOrder(broken.Distinct()))}. "
        + "Correct them, or give them a sigma above 0.";

    /// <summary>Ids in an order that does not depend on the areas that they came from: m9 before m10.</summary>
    public static string[] InOrder(IEnumerable<string> ids) =>
        [.. ids.OrderBy(id => id.Length).ThenBy(id => id, StringComparer.Ordinal)];

    /// <summary>The figures of a snapshot that has no estimate, with the reason and the findings.</summary>
    public RunFigures OfFailure(RunFigures figures)
    {
        Finding failure = Verdict.Refusal is { } refusal ? Refused(refusal) : NotConverged();
        IEnumerable<Finding> causes = Verdict.Causes.Where(cause => !cause.IsApplied).Take(1).Select(Describe);
        Finding[] reasons = [failure, .. OfSystematicError(), .. causes];
        return figures with
        {
            Failure = string.Join(' ', reasons.Select(reason => reason.Message)),
            Findings = [.. reasons.Select(reason => reason with { IsWarning = false }), .. OfModel],
        };
    }

    /// <summary>The figures of an estimate, with its findings.</summary>
    /// <param name="figures">The figures so far.</param>
    /// <param name="ofState">What the network model finds in the state itself.</param>
    public RunFigures OfEstimate(RunFigures figures, IEnumerable<Finding> ofState) =>
        figures with
        {
            RemovedIds = InOrder(Remarks(RemarkKind.Removed).Select(remark => remark.Subject)),
            Findings =
            [
                .. OfImpossibleReadings(),
                .. OfCauses(figures),
                .. OfModel,
                .. ofState,
                .. OfDisputedSettings(),
                .. OfIgnoredMeters(),
                .. OfFit(figures),
                .. OfManyErrors(),
                .. OfSystematicError(),
            ],
        };

    /// <summary>What a mistake in a whole file is, and how to mend it.</summary>
    protected virtual string DescribeSystematicError(Hypothesis error) =>
        throw new NotSupportedException("This network model offers no systematic errors.");

    /// <summary>An error of the model as a finding whose message is a clause, such as "link 5 is open".</summary>
    protected virtual Finding DescribeModelError(FoundValue found) =>
        throw new NotSupportedException("This network model suspects no parameters.");

    /// <summary>The finding for a cause, with its alternatives.</summary>
    protected virtual Finding Describe(Cause cause)
    {
        Finding[] rivals = [.. AlternativesTo(cause).Select(AsClause)];
        var wording = new CauseWording(cause, AsClause(cause.Hypothesis), rivals);
        bool isPlainRemoval = cause is { IsApplied: true, Hypothesis.Kind: HypothesisKind.BadMeter };
        bool isDealtWith = isPlainRemoval && (HasManyErrors || (rivals.Length == 0 && !cause.Hypothesis.IsFrozen));
        return AsClause(cause.Hypothesis) with
        {
            Message = wording.Message(RemarkOn(cause)?.Detail, Verdict.HasAllRivalStates),
            Applied = cause.IsApplied,
            Alternatives = Array.ConvertAll(rivals, CauseWording.AsPossibility),
            IsWarning = !isDealtWith,
        };
    }

    protected Finding AsPossibility(Hypothesis rival) => CauseWording.AsPossibility(AsClause(rival));

    protected static IEnumerable<Hypothesis> AlternativesTo(Cause cause) =>
        cause
            .Alternatives.OrderBy(rival => rival.MeterId.Length)
            .ThenBy(rival => rival.MeterId, StringComparer.Ordinal);

    /// <summary>What the area of a removed meter said of it.</summary>
    protected MeterRemark? RemarkOn(Cause cause) => RemovalRemarks[cause.Hypothesis].FirstOrDefault();

    protected IEnumerable<MeterRemark> Remarks(RemarkKind kind) => Verdict.Remarks.Where(remark => remark.Kind == kind);

    protected virtual Finding Refused(string reason) =>
        new(Remarks(RemarkKind.BrokenConstraint).Any() ? FindingKind.Contradiction : FindingKind.Implausible, reason)
        {
            Meters = InOrder(
                Remarks(RemarkKind.BrokenConstraint).Select(remark => remark.Detail).Where(id => id.Length > 0)
            ),
        };

    private Finding NotConverged()
    {
        string advice = Verdict.Causes.Length > 0 && !policy.AppliesCauses ? "Try --bad-data." : ConvergenceAdvice;
        string message = $"{conclusion.Solution.Failure} {advice}";
        if (policy.AppliesCauses && Removals.Length == 0)
        {
            message += " No meter was removed, since no removal led to an estimate; --loss huber may cope.";
        }

        return new Finding(FindingKind.NotConverged, message);
    }

    private Finding AsClause(Hypothesis hypothesis)
    {
        if (hypothesis.Kind != HypothesisKind.BadMeter)
        {
            return DescribeModelError(Verdict.FoundValues.First(found => found.Hypothesis == hypothesis));
        }

        string meter = $"meter {hypothesis.MeterId} at {names.SiteNoun} {names.OfSite(hypothesis.Site)}";
        Finding finding = hypothesis.IsFrozen
            ? new Finding(FindingKind.Frozen, $"{meter} is frozen")
            : new Finding(FindingKind.BadMeter, $"{meter} is wrong");
        return names.AtSite(finding with { Meters = [hypothesis.MeterId] }, hypothesis.Site);
    }

    private IEnumerable<Finding> OfImpossibleReadings()
    {
        IEnumerable<MeterRemark> inOrder = Remarks(RemarkKind.Impossible)
            .OrderBy(remark => (remark.Hypothesis!.Site, remark.Hypothesis.Index));
        foreach (MeterRemark remark in inOrder)
        {
            string message =
                Invariant($"Meter {remark.Subject} reads {remark.Value}, which this network cannot give. ")
                + "It was left out. Check the meter, or leave its value empty when it has none.";
            var finding = new Finding(FindingKind.BadMeter, message) { Meters = [remark.Subject], Applied = true };
            yield return names.AtSite(finding, remark.Hypothesis!.Site);
        }
    }

    private IEnumerable<Finding> OfCauses(RunFigures figures)
    {
        int named = 0;
        foreach (Cause cause in Verdict.Causes)
        {
            named += cause.IsApplied ? 0 : 1;

            // The finding of a poor fit names a plain bad meter itself.
            bool isInPoorFit =
                figures.IsPoorFit
                && cause is { IsApplied: false, Alternatives: [], Hypothesis.IsFrozen: false }
                && cause.Hypothesis == Culprit?.Hypothesis;
            Finding finding = Describe(cause);
            yield return isInPoorFit || named > MostNamedInWarnings ? finding with { IsWarning = false } : finding;
        }

        if (figures.IsPoorFit && named == 0 && Culprit is { } worst)
        {
            yield return Describe(new Cause(worst.Hypothesis, worst.Score, IsApplied: false)) with
            {
                IsWarning = false,
            };
        }
    }

    private IEnumerable<Finding> OfDisputedSettings()
    {
        foreach (EquipmentSetting setting in conclusion.Setup.Settings.Where(setting => setting.IsDisputed))
        {
            string link = $"{names.LinkNoun} {names.OfLink(setting.Link)}";
            string message =
                setting.Kind == SettingKind.Status
                    ? $"One report has {link} open and another closed. It is taken to carry nothing. Check its status."
                    : Invariant(
                        $"The reports of the tap of {link} differ. The lowest is taken, {setting.Value}. Check it."
                    );
            var finding = new Finding(FindingKind.DisputedSetting, message) { Applied = true, Value = setting.Value };
            yield return names.AtLink(finding, setting.Link);
        }
    }

    private IEnumerable<Finding> OfIgnoredMeters()
    {
        var byReason = Remarks(RemarkKind.Ignored).GroupBy(remark => remark.Detail, remark => remark.Subject);
        foreach (IGrouping<string, string> reason in byReason.OrderBy(reason => reason.Key, StringComparer.Ordinal))
        {
            string[] ids = InOrder(reason);
            string message = $"Meter {Spelling.List(ids, most: MostMetersListed)} ignored: {reason.Key}.";
            yield return new Finding(FindingKind.IgnoredMeter, message) { Meters = ids, Applied = true };
        }
    }

    private IEnumerable<Finding> OfFit(RunFigures figures)
    {
        if (!figures.IsPoorFit)
        {
            yield break;
        }

        string test = Invariant($"a WRSS of {figures.Wrss:G6} where about {figures.DegreesOfFreedom} is expected");
        string culprit = "";
        if (Culprit is { Hypothesis: var meter } worst)
        {
            string place = $"{names.SiteNoun} {names.OfSite(meter.Site)}";
            culprit = Invariant($" The worst is meter {meter.MeterId} at {place}, {worst.Score:0.#} deviations off.");
        }

        yield return new Finding(
            FindingKind.PoorFit,
            $"Poor fit: the chi-squared test fails, with {test}.{culprit} {PoorFitAdvice}"
        );
    }

    private IEnumerable<Finding> OfManyErrors()
    {
        if (HasManyErrors)
        {
            yield return new Finding(
                FindingKind.ManyErrors,
                $"Of {meterCount} meters, {Removals.Length} were removed. So many errors usually have one cause, "
                    + "and the estimate may be wrong: check signs, units, sigmas and the case."
            );
        }
    }

    private IEnumerable<Finding> OfSystematicError()
    {
        if (Verdict.SystematicError is { } error)
        {
            yield return new Finding(FindingKind.SystematicError, DescribeSystematicError(error));
        }
    }
}
