namespace ActorSE.Estimation;

/// <summary>Picks among suspects, which always come the strongest first.</summary>
internal static class SuspectChoice
{
    // A huge error raises residuals far away, so those under this share of the strongest wait until it has gone.
    private const double EchoShare = 0.25;

    private const int Many = 10;

    // Of a huge error, a hundredth is too little for a linear score to tell two suspects apart.
    private const double AlikeShare = 0.99;

    /// <summary>Whether there are so many independent errors that they are better removed together.</summary>
    public static bool AreMany(Suspect[] independent) => independent.Length >= Many;

    public static bool MayBeEcho(double score, double strongest) => score < EchoShare * strongest;

    /// <summary>Those that may be more than an echo of the strongest.</summary>
    public static Suspect[] Foremost(Suspect[] suspects) =>
        Array.FindAll(suspects, suspect => !MayBeEcho(suspect.Score, suspects[0].Score));

    /// <summary>The strongest, unless a frozen meter explains the readings about as well.</summary>
    public static Suspect Likeliest(Suspect[] suspects) =>
        Array.Find(suspects, suspect => suspect.Hypothesis.IsFrozen && AreAlike(suspects[0], suspect)) ?? suspects[0];

    /// <summary>An error spreads to the residuals round it, so this is the strongest of each neighbourhood.</summary>
    public static Suspect[] Independent(Suspect[] suspects)
    {
        if (suspects is [{ Reach: null } strongest, ..])
        {
            return [strongest];
        }

        List<Suspect> independent = [];
        HashSet<int> disturbed = [];
        foreach (Suspect suspect in Foremost(suspects))
        {
            int[] reach = suspect.Reach ?? [];
            if (!disturbed.Overlaps(reach))
            {
                independent.Add(suspect);
            }

            disturbed.UnionWith(reach);
        }

        return [.. independent];
    }

    /// <summary>The other suspects that score about as high as one.</summary>
    public static Suspect[] Alike(Suspect suspect, Suspect[] all) =>
        Array.FindAll(all, other => other.Hypothesis != suspect.Hypothesis && AreAlike(suspect, other));

    /// <summary>
    /// The same among many errors, where scores also agree by chance: only those that a chain of such suspects joins to
    /// it, as along a line of buses that just one loop checks.
    /// </summary>
    public static Suspect[] AlikeAndJoined(Suspect suspect, Suspect[] all)
    {
        List<Suspect> left = [.. Alike(suspect, all).Where(other => AreAlike(other, suspect))];
        List<Suspect> joined = [suspect];
        for (int next = 0; next < joined.Count; next++)
        {
            Suspect reached = joined[next];
            joined.AddRange(left.Where(reached.Touches));
            left.RemoveAll(reached.Touches);
        }

        return [.. joined.Skip(1)];
    }

    private static bool AreAlike(Suspect one, Suspect other) =>
        SuspectOrder.IsCloseCall(one.Score, other.Score) || other.Score > AlikeShare * one.Score;
}
