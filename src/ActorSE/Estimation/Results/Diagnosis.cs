using static System.FormattableString;

namespace ActorSE.Estimation;

/// <summary>
/// Turns the workflow's verdict into findings. It sees the verdict and the state but no reading, so every host gives
/// the
/// same. A network model derives from it for what only its physics can say.
/// </summary>
internal abstract class Diagnosis(Conclusion conclusion, ElementNames names, WorkflowPolicy policy, int meterCount)
{
    // More removals than this share of the meters, and than this count, are more than chance faults account for.
    private const double ManyShare = 0.1;
    private const int ManyCount = 3;

    private const int MostIgnoredListed = 4;

    protected Conclusion Conclusion => conclusion;

    protected ElementNames Elements => names;

    /// <summary>What to try after a solve that did not converge.</summary>
    protected abstract string ConvergenceAdvice { get; }

    /// <summary>What to try after a poor fit.</summary>
    protected abstract string PoorFitAdvice { get; }

    /// <summary>What holds whether or not there is an estimate.</summary>
    protected virtual IEnumerable<Finding> OfModel => [];

    private Verdict Verdict => conclusion.Verdict;

    private Cause[] Removals =>
        Array.FindAll(Verdict.Causes, cause => cause is { IsApplied: true, Hypothesis.Kind: HypothesisKind.BadMeter });

    /// <summary>Whether so many meters went that they probably share one cause.</summary>
    protected virtual bool HasManyErrors => Removals.Length >= Math.Max(ManyCount, ManyShare * meterCount);

    /// <summary>The failure of a run whose exact values cannot all hold.</summary>
    public static string Contradiction(IEnumerable<string> broken) =>
        $"The exact values contradict each other: {Spelling.List(InOrder(broken.Distinct()))}. Correct them, or give them a sigma above 0.";

    /// <summary>Ids in an order that does not depend on the areas that they came from: m9 before m10.</summary>
    public static string[] InOrder(IEnumerable<string> ids) =>
        [.. ids.OrderBy(id => id.Length).ThenBy(id => id, StringComparer.Ordinal)];

    /// <summary>The figures of a snapshot that has no estimate, with the reason and the findings.</summary>
    public RunFigures OfFailure(RunFigures figures)
    {
        Finding failure = Verdict.Refusal is { } refusal ? Refused(refusal) : NotConverged();
        Finding[] reasons = [failure, .. OfSystematicError()];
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

    /// <summary>The finding for a cause. By default it is a meter.</summary>
    protected virtual Finding Describe(Cause cause)
    {
        string id = cause.Hypothesis.MeterId;
        Finding finding = BadMeter(cause.Hypothesis) with
        {
            Applied = cause.IsApplied,
            Alternatives = [.. AlternativesTo(cause).Select(BadMeter)],
        };
        if (!cause.IsApplied)
        {
            return finding with { IsWarning = false };
        }

        if (cause.Alternatives.Length == 0)
        {
            string message = Invariant($"Meter {id} was removed, being {cause.Score:0.#} deviations off.");
            return finding with { Message = $"{message} {RemarkOn(cause)?.Detail}".TrimEnd(), IsWarning = false };
        }

        string rivals = Spelling.List(AlternativesTo(cause).Select(rival => rival.MeterId), "or");
        return finding with
        {
            Message =
                $"Meter {id} was removed, but the fault could as well be in meter {rivals}. "
                + "The estimate would then be off by more than its deviations. Check these meters, or add some nearby.",
            IsWarning = !HasManyErrors,
        };
    }

    protected Finding BadMeter(Hypothesis blame)
    {
        string message = $"Meter {blame.MeterId} at {names.SiteNoun} {names.OfSite(blame.Site)} may be wrong.";
        return names.AtSite(new Finding(FindingKind.BadMeter, message) { Meters = [blame.MeterId] }, blame.Site);
    }

    protected static IEnumerable<Hypothesis> AlternativesTo(Cause cause) =>
        cause
            .Alternatives.OrderBy(rival => rival.MeterId.Length)
            .ThenBy(rival => rival.MeterId, StringComparer.Ordinal);

    /// <summary>What the area of a removed meter said of it.</summary>
    protected MeterRemark? RemarkOn(Cause cause) =>
        Array.Find(Verdict.Remarks, remark => remark.Hypothesis == cause.Hypothesis);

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
        string message = $"{conclusion.Solution.Failure} {ConvergenceAdvice}";
        string unscreened =
            " No meter was removed, since residuals mean nothing without an estimate; --loss huber may cope.";
        return new Finding(
            FindingKind.NotConverged,
            policy.AppliesCauses && Removals.Length == 0 ? message + unscreened : message
        );
    }

    private IEnumerable<Finding> OfCauses(RunFigures figures)
    {
        IEnumerable<Cause> causes = Verdict.Causes;
        if (figures.IsPoorFit && Verdict.Worst is { } worst)
        {
            causes = causes.Append(new Cause(worst.Hypothesis, worst.Score, IsApplied: false));
        }

        return causes.Select(Describe);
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
            string message = $"Meter {Spelling.List(ids, most: MostIgnoredListed)} ignored: {reason.Key}.";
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
        if (Verdict.Worst is { Hypothesis: var meter } worst)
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
