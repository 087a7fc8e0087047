namespace ActorSE.Estimation;

/// <summary>
/// Brings one trial to a solution if it can: it retries what fails, and lets self-acting links find their state.
/// </summary>
internal sealed class Settling(Trial trial)
{
    /// <summary>More passes of switching than this go in a circle.</summary>
    public const int MostPasses = 40;

    // Switching every link at once is quicker, but can go in a circle. After this many passes it is one at a time.
    private const int PassesAllAtOnce = 10;

    /// <summary>The last solve, once <see cref="Run"/> has ended.</summary>
    public Fit Fit
    {
        get => field ?? throw new InvalidOperationException("The trial has not been solved.");
        private set;
    }

    /// <summary>Of the links that want to switch, those that do in a pass, counted from 0.</summary>
    public static T[] ToSwitch<T>(T[] links, int pass) => pass < PassesAllAtOnce ? links : [.. links.Take(1)];

    public IEnumerable<Step> Run()
    {
        Trial next = trial;
        for (int pass = 0; ; pass++)
        {
            foreach (Step step in Converge(next))
            {
                yield return step;
                Fit = step.Fit;
            }

            Hypothesis[] switching = Fit.Offers(HypothesisKind.SelfActingLink);
            if (!Fit.Converged || switching.Length == 0 || pass == MostPasses)
            {
                yield break;
            }

            next = Fit.Trial.With(ToSwitch(switching, pass)) with { Start = null };
        }
    }

    private static IEnumerable<Step> Converge(Trial first)
    {
        var step = new Step(first);
        yield return step;

        // A warm start can diverge after a large change, so retry cold.
        Trial cold = first with { Start = null };
        if (!step.Fit.Converged && step.Fit.WasWarm && !first.IsTentative)
        {
            step = new Step(cold);
            yield return step;
        }

        foreach (Hypothesis fallback in step.Fit.Offers(HypothesisKind.Fallback))
        {
            if ((!step.Fit.Converged || step.Fit.BreaksConstraints) && !first.Assumes(fallback))
            {
                step = new Step(cold.Without(HypothesisKind.Fallback).With(fallback));
                yield return step;
            }
        }
    }
}
