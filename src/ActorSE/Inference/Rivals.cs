namespace ActorSE.Inference;

/// <summary>Meters that only check each other share one normalised residual, so the one removed as bad data may be the wrong one.</summary>
internal static class Rivals
{
    /// <summary>Of the removed meters. Each costs a solve.</summary>
    private const int MostExamined = 10;

    // Twice the logarithm of a likelihood ratio of about 7.
    private const double CloseCall = 4;

    /// <summary>Whether a fault with the second score explains the readings about as well as one with the first.</summary>
    public static bool IsCloseCall(double score, double other) => (score * score) - (other * other) < CloseCall;

    /// <summary>For the first few removed meters, those in use whose removal would have done about as well.</summary>
    /// <param name="removed">The meters taken out.</param>
    /// <param name="scoresWithout">Every meter's normalised residual in an estimate without some, or null if that fails.</param>
    public static ILookup<int, int> Find(IReadOnlySet<int> removed, Func<IReadOnlySet<int>, double[]?> scoresWithout)
    {
        double[]? clean = removed.Count > 0 ? scoresWithout(removed) : null;

        // Of a huge error, a hundredth is too little to go by. A meter whose residual is as large either way has nothing to do with it.
        bool IsRival(double score, double other, double otherWhenClean) =>
            (IsCloseCall(score, other) || other > 0.99 * score) && double.MaxNumber(otherWhenClean, 0) < other / 2;
        IEnumerable<int> Of(int meter) =>
            clean is not null && scoresWithout(removed.Except([meter]).ToHashSet()) is { } scores
                ? Enumerable
                    .Range(0, scores.Length)
                    .Where(other => other != meter && IsRival(scores[meter], scores[other], clean[other]))
                : [];
        return removed
            .Order()
            .Take(MostExamined)
            .SelectMany(Of, (meter, rival) => (meter, rival))
            .ToLookup(pair => pair.meter, pair => pair.rival);
    }

    public static string Warning(string removed, IEnumerable<string> rivals) =>
        $"Meter {removed} was removed, but the fault could as well be in meter {Spelling.List(rivals, "or")}. "
        + "The estimate would then be off by more than its deviations. Check these meters, or add some nearby.";
}
