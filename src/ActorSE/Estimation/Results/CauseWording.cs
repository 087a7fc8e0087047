using static System.FormattableString;

namespace ActorSE.Estimation;

/// <summary>Puts a cause into words: what is wrong, what was done about it, and what else it could be.</summary>
/// <param name="cause">The cause.</param>
/// <param name="claim">The same as a finding whose message is a clause, such as "branch 5 is open".</param>
/// <param name="rivals">Its alternatives, likewise.</param>
internal sealed class CauseWording(Cause cause, Finding claim, Finding[] rivals)
{
    /// <summary>Makes the message of an alternative from its clause.</summary>
    public static Finding AsPossibility(Finding clause) =>
        clause with
        {
            Message = $"It may be that {clause.Message}.",
        };

    /// <param name="detail">What the area of a removed meter said of it.</param>
    /// <param name="isWidened">The deviations allow for the alternatives.</param>
    public string Message(string? detail, bool isWidened)
    {
        if (!cause.IsApplied)
        {
            string evidence = Invariant(
                $"The readings suggest, at {cause.Score:0.#} deviations, that {claim.Message}."
            );
            string otherwise = rivals.Length > 0 ? $" The fault could as well be {Rivals()}." : "";
            return $"{evidence}{otherwise} No result allows for this, so values near it may be far off.";
        }

        if (rivals.Length == 0)
        {
            return claim.Meters is [_]
                ? $"{Action()}. {detail}".TrimEnd()
                : $"{Action()}. Check it, and correct the input.";
        }

        string effect = isWidened
            ? "The results that depend on the choice are marked in doubt, and their deviations are widened."
            : "The estimate could then be off by more than its deviations.";
        return $"{Action()}, but the fault could as well be {Rivals()}. {effect} Check these, or add meters nearby.";
    }

    private string Action()
    {
        if (claim.Meters is not [string id])
        {
            return $"The estimate takes it that {claim.Message}";
        }

        if (claim.Kind == FindingKind.Frozen)
        {
            return Invariant($"Meter {id} was removed, being frozen and {cause.Score:0.#} deviations off");
        }

        return rivals.Length > 0
            ? $"Meter {id} was removed"
            : Invariant($"Meter {id} was removed, being {cause.Score:0.#} deviations off");
    }

    // All of them, however many: the one left out could be the true one.
    private string Rivals()
    {
        string[] meters = [.. rivals.SelectMany(rival => rival.Meters)];
        List<string> parts =
        [
            .. rivals.Where(rival => rival.Meters.Count == 0).Select(rival => $"that {rival.Message}"),
        ];
        if (meters.Length > 0)
        {
            parts.Insert(0, $"in meter {Spelling.List(meters, "or", most: meters.Length)}");
        }

        return string.Join(", or ", parts);
    }
}
