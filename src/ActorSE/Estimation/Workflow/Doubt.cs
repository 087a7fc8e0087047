namespace ActorSE.Estimation;

/// <summary>
/// Solves under the alternatives to the causes that were applied, to show which results depend on the choice. Causes
/// lie apart, so one trial takes the first alternative of each, the next the second, and so on.
/// </summary>
/// <param name="chosen">The trial under the causes.</param>
/// <param name="causes">The causes.</param>
internal sealed class Doubt(Fit chosen, Cause[] causes)
{
    // The findings list every alternative. Only so many of each cause widen the deviations.
    private const int MostTrials = 12;

    private readonly List<RivalState> states = [];

    public RivalState[] States => [.. states];

    /// <summary>Every alternative has been solved under.</summary>
    public bool IsComplete => states.Count == MostAlternatives;

    private int MostAlternatives => causes.Select(cause => cause.Alternatives.Length).DefaultIfEmpty().Max();

    public IEnumerable<Step> Run()
    {
        for (int turn = 0; turn < Math.Min(MostAlternatives, MostTrials); turn++)
        {
            // The chosen state is a good start only on the same model.
            Hypothesis[] exchanged = Exchanged(turn);
            bool isSameModel = OfModel(exchanged).SequenceEqual(OfModel(chosen.Trial.Hypotheses));
            var trial = new Trial(exchanged, TrialMode.Rough)
            {
                Start = isSameModel ? chosen.Solution.State : null,
                IsAside = true,
            };
            var attempt = new Settling(trial);
            foreach (Step step in attempt.Run())
            {
                yield return step;
            }

            if (attempt.Fit is { Converged: true, Impossibility: null })
            {
                states.Add(new RivalState(trial.Hypotheses, attempt.Fit.Solution.State));
            }
        }
    }

    private static IEnumerable<Hypothesis> OfModel(Hypothesis[] hypotheses) =>
        hypotheses.Where(hypothesis => hypothesis.Kind != HypothesisKind.BadMeter);

    private Hypothesis[] Exchanged(int turn)
    {
        Hypothesis[] hypotheses = [.. chosen.Trial.Hypotheses];
        foreach (Cause cause in causes.Where(cause => cause.Alternatives.Length > turn))
        {
            // Two errors that agree have the same alternatives, and each must take another.
            Hypothesis? rival = cause.Alternatives.Skip(turn).FirstOrDefault(other => !hypotheses.Contains(other));
            hypotheses[Array.IndexOf(hypotheses, cause.Hypothesis)] = rival ?? cause.Hypothesis;
        }

        return hypotheses;
    }
}
