namespace ActorSE.Estimation;

/// <summary>How a trial is solved.</summary>
internal enum TrialMode
{
    /// <summary>With the graph and the method that the user chose.</summary>
    Requested,

    /// <summary>On the tree, whose exact beliefs give each residual its variance.</summary>
    Exact,

    /// <summary>On the tree, by plain least squares, and just well enough to judge the fit.</summary>
    Rough,
}

/// <summary>One solve that the workflow asks its host for.</summary>
/// <param name="Hypotheses">What is believed other than the model and the readings say, in the order adopted.</param>
/// <param name="Mode">How it is solved.</param>
internal sealed record Trial(Hypothesis[] Hypotheses, TrialMode Mode)
{
    /// <summary>An earlier solution to start from, or null to start cold.</summary>
    public double[]? Start { get; init; }

    /// <summary>It only informs the diagnosis, so its steps and time are not those of the estimate.</summary>
    public bool IsAside { get; init; }

    /// <summary>
    /// It is one of several rivals, most of which are wrong. It gets few steps and a loose tolerance.
    /// </summary>
    public bool IsTentative { get; init; }

    /// <summary>
    /// Wherever its last step ends counts as its solution. It is never an estimate, but has residuals.
    /// </summary>
    public bool TakesLastState { get; init; }

    public bool HasProbes => Array.Exists(Hypotheses, hypothesis => hypothesis.IsProbe);

    public IEnumerable<Hypothesis> OfKind(HypothesisKind kind) =>
        Hypotheses.Where(hypothesis => hypothesis.Kind == kind);

    public bool Assumes(Hypothesis hypothesis) => Array.IndexOf(Hypotheses, hypothesis) >= 0;

    public Trial With(params IEnumerable<Hypothesis> more) => this with { Hypotheses = [.. Hypotheses, .. more] };

    public Trial Without(Hypothesis[] some) => this with { Hypotheses = [.. Hypotheses.Except(some)] };

    public Trial Without(HypothesisKind kind) =>
        this with
        {
            Hypotheses = Array.FindAll(Hypotheses, hypothesis => hypothesis.Kind != kind),
        };
}
