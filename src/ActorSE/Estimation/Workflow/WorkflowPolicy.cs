namespace ActorSE.Estimation;

/// <summary>What the user and the network model ask of the workflow.</summary>
internal sealed record WorkflowPolicy
{
    public const double UsualScoreLimit = 4;

    /// <summary>Estimate under the hypotheses that explain a poor fit, and do not just name them.</summary>
    public bool AppliesCauses { get; init; }

    /// <summary>The score above which a suspect is adopted.</summary>
    public double ScoreLimit { get; init; } = UsualScoreLimit;

    /// <summary>Look for suspects however good the fit is as a whole, and whether or not they are applied.</summary>
    public bool AlwaysScreens { get; init; }

    /// <summary>
    /// The state of some links is not given but found from the estimate, as for check valves and pumps.
    /// </summary>
    public bool FindsLinkStates { get; init; }

    /// <summary>The graph and method that the user chose give exact beliefs.</summary>
    public bool RequestedIsExact { get; init; } = true;

    /// <summary>Spend further trials on explaining a failure or a poor fit.</summary>
    public bool Explains { get; init; } = true;

    /// <summary>The suspects that an area reports do not disturb each other, so all can be removed at once.</summary>
    public bool SuspectsAreIndependent { get; init; }

    /// <summary>In WRSS: how much better than a bad meter an error of the model must fit to be preferred.</summary>
    public double ModelHandicap { get; init; }

    /// <summary>Solve under the alternatives to what was applied, so that the deviations can allow for them.</summary>
    public bool SolvesAlternatives { get; init; }

    /// <summary>The loss that the user chose is least squares, whose residuals the scores are made for.</summary>
    public bool RequestedIsLeastSquares { get; init; } = true;

    /// <summary>The network model can give the last state of a solve that does not converge.</summary>
    public bool ScreensFailures { get; init; }

    /// <summary>The most times that suspects are adopted for one snapshot.</summary>
    public int MostRounds { get; init; } = int.MaxValue;

    /// <summary>Whether each snapshot begins with exact beliefs, whichever graph the user chose.</summary>
    public bool ScreensFirst => AppliesCauses || AlwaysScreens || FindsLinkStates;

    /// <summary>The lowest score worth reporting: that of a rival to a suspect at the limit, with a margin.</summary>
    public double ReportedScore => 0.75 * ScoreLimit;
}
