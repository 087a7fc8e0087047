namespace ActorSE.Estimation;

/// <summary>The hypotheses that have been adopted, each with the rivals that did about as well at the time.</summary>
internal sealed class Adoptions
{
    private readonly List<Adoption> adopted = [];
    private readonly List<FoundValue> valuesOfRivals = [];

    public bool IsEmpty => adopted.Count == 0;

    /// <summary>Adopts meters on the strength of their scores in a fit.</summary>
    public void Add(Suspect[] meters, Fit scoredIn)
    {
        foreach (Suspect meter in meters)
        {
            Suspect[] rivals =
                meters.Length == 1
                    ? SuspectChoice.Alike(meter, scoredIn.Suspects)
                    : SuspectChoice.AlikeAndJoined(meter, scoredIn.Suspects);
            adopted.Add(new Adoption(meter, meters.Length == 1 ? [.. rivals, .. InheritedRivals(meter)] : rivals));
        }
    }

    /// <summary>Adopts the winner of a contest. The one meter in a contest stands for all that score like it.</summary>
    public void Add(Explanation winner, Explanation[] runnersUp, Fit scoredIn)
    {
        List<Suspect> rivals = [.. runnersUp.Select(rival => rival.Suspect)];
        if (runnersUp.Append(winner).FirstOrDefault(entry => !entry.IsOfModel) is { } meter)
        {
            rivals.AddRange(SuspectChoice.Alike(meter.Suspect, scoredIn.Suspects));
        }

        adopted.Add(new Adoption(winner.Suspect, [.. rivals]));
        valuesOfRivals.AddRange(runnersUp.SelectMany(rival => rival.Fit.FoundValues));
    }

    public void Withdraw(Hypothesis[] hypotheses) =>
        adopted.RemoveAll(adoption => hypotheses.Contains(adoption.Suspect.Hypothesis));

    /// <summary>What has been adopted, as it stands in the trial under all of it.</summary>
    public Cause[] CausesIn(Fit last)
    {
        HashSet<Hypothesis> assumed = [.. last.Trial.Hypotheses];
        Dictionary<Hypothesis, double> scoresLeft = last.Suspects.ToDictionary(
            suspect => suspect.Hypothesis,
            suspect => suspect.Score
        );

        // A rival whose score is still there in the end has nothing to do with the one adopted.
        bool IsExplained(Suspect rival) =>
            !assumed.Contains(rival.Hypothesis) && scoresLeft.GetValueOrDefault(rival.Hypothesis) < rival.Score / 2;

        Cause CauseOf(Adoption adoption) =>
            new(adoption.Suspect.Hypothesis, adoption.Suspect.Score, IsApplied: !last.Trial.IsAside)
            {
                Alternatives = [.. adoption.Rivals.Where(IsExplained).Select(rival => rival.Hypothesis).Distinct()],
            };

        return [.. adopted.Select(CauseOf)];
    }

    public FoundValue[] ValuesIn(Fit last) =>
        [.. last.FoundValues.Concat(valuesOfRivals).DistinctBy(value => value.Hypothesis)];

    // Two errors that agree tie with the good meters at first. Once one has gone the other stands out, but only
    // because of that choice.
    private Suspect[] InheritedRivals(Suspect meter) =>
        [
            .. adopted
                .Where(earlier => earlier.Suspect.Touches(meter))
                .Where(earlier => Array.Exists(earlier.Rivals, rival => rival.Hypothesis == meter.Hypothesis))
                .SelectMany(earlier => earlier.Rivals),
        ];

    private sealed record Adoption(Suspect Suspect, Suspect[] Rivals);
}
