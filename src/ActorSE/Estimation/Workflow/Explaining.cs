namespace ActorSE.Estimation;

/// <summary>
/// Explains a failure or a very poor fit by what no single meter accounts for: exact values that contradict each other,
/// or a mistake in a whole file. Each is undone in a rough trial, to see whether that mends the fit.
/// </summary>
/// <param name="plain">The trial with the readings as they came.</param>
/// <param name="lastError">The systematic error of the snapshot before, which is the likeliest for this one.</param>
internal sealed class Explaining(Fit plain, Hypothesis? lastError)
{
    // WRSS over degrees of freedom: above this a fit needs explaining, and below a third of it a mistake has been
    // found.
    private const double VeryPoor = 10;

    // A mistake in a whole file makes suspects of at least this share of the meters. A local fault on a large network
    // does not.
    private const double WidespreadShare = 0.01;

    /// <summary>The exact values that cannot all hold, if the solve failed for that reason.</summary>
    public MeterRemark[] Contradictions { get; private set; } = [];

    public Hypothesis? SystematicError { get; private set; }

    public IEnumerable<Step> Run() => Steps.InTurn(FindContradictions, FindSystematicError);

    // A run that ran out of steps at a low WRSS has shown that the file fits as it is.
    private static bool CameClose(Fit fit) =>
        fit.Converged
            ? fit.MisfitRatio <= VeryPoor
            : !fit.HasManyImpossibleReadings && fit.Solution.LowestCost <= VeryPoor * Math.Max(1, fit.DegreesOfFreedom);

    private Step Rough(params Hypothesis[] hypotheses) =>
        new(plain.Trial.With(hypotheses) with { Mode = TrialMode.Rough, Start = null, IsAside = true });

    // Constraints that contradict each other keep the iteration from settling. Softened, they show which they are.
    private IEnumerable<Step> FindContradictions()
    {
        if (plain.Converged || plain.Offers(HypothesisKind.SoftConstraints).Length == 0)
        {
            yield break;
        }

        Step softened = Rough(Hypothesis.SoftConstraints);
        yield return softened;
        Contradictions = Array.FindAll(softened.Fit.Remarks, remark => remark.Kind == RemarkKind.BrokenConstraint);
    }

    private IEnumerable<Step> FindSystematicError()
    {
        Hypothesis[] mistakes = plain.Offers(HypothesisKind.SystematicError);
        bool isLocal = plain.Converged && plain.Suspects.Length < WidespreadShare * plain.MeterCount;
        if (Contradictions.Length > 0 || mistakes.Length == 0 || isLocal || CameClose(plain))
        {
            yield break;
        }

        if (!plain.Converged)
        {
            // A run that failed only for want of rounds or steps fits well when given them.
            Step unchanged = Rough();
            yield return unchanged;
            if (CameClose(unchanged.Fit))
            {
                yield break;
            }
        }

        foreach (Hypothesis mistake in mistakes.OrderBy(mistake => mistake != lastError))
        {
            Step undone = Rough(mistake);
            yield return undone;
            // A false correction can fit just because it makes readings impossible, which are then left out.
            if (undone.Fit.MisfitRatio < VeryPoor / 3 && undone.Fit.ImpossibleReadings <= plain.ImpossibleReadings)
            {
                SystematicError = mistake;
                yield break;
            }
        }
    }
}
