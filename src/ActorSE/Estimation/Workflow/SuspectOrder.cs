namespace ActorSE.Estimation;

/// <summary>Compares suspects in a way that rounding, and so the division into areas, cannot change.</summary>
internal static class SuspectOrder
{
    // Scores that differ by less than this share are equal, as those of a critical pair are.
    private const double Rounding = 1e-4;

    // In WRSS. The true cause loses to a rival by more than the wider margin once in 700 times at worst.
    private const double NarrowestMargin = 4;
    private const double WidestMargin = 9;

    /// <summary>
    /// How much less an explanation may lower the WRSS than the best, and still be about as good. An error that is
    /// barely found does little harm and would have rivals everywhere, so it gets a narrow margin.
    /// </summary>
    public static double CloseCall(double score) => Math.Clamp(score * score / 4, NarrowestMargin, WidestMargin);

    public static bool AreTied(double score, double lower) => score - lower <= Rounding * score;

    /// <summary>
    /// Whether a fault with the second score explains the readings about as well as one with the first.
    /// </summary>
    public static bool IsCloseCall(double score, double other) => (score * score) - (other * other) < CloseCall(score);

    /// <summary>By score. Among equals, the later meter of the later site comes first.</summary>
    public static Suspect[] StrongestFirst(IEnumerable<Suspect> suspects)
    {
        Suspect[] sorted = [.. suspects.OrderByDescending(suspect => suspect.Score)];
        int first = 0;
        while (first < sorted.Length)
        {
            int end = first + 1;
            while (end < sorted.Length && AreTied(sorted[first].Score, sorted[end].Score))
            {
                end++;
            }

            sorted.AsSpan(first..end).Sort(ByPlace);
            first = end;
        }

        return sorted;
    }

    private static int ByPlace(Suspect one, Suspect other)
    {
        Hypothesis a = one.Hypothesis;
        Hypothesis b = other.Hypothesis;
        return a.Kind != b.Kind ? a.Kind.CompareTo(b.Kind) : (b.Site, b.Index).CompareTo((a.Site, a.Index));
    }
}
