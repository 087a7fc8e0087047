namespace ActorSE.Estimation;

/// <summary>
/// Names a meter by its site and its place among that site's meters. A site has just one area, so the name is the
/// same in one process and in many.
/// </summary>
/// <param name="count">How many meters there are.</param>
/// <param name="siteOf">The site of each.</param>
internal sealed class MeterIndex(int count, Func<int, int> siteOf)
{
    private ILookup<int, int> MetersAt => field ??= Enumerable.Range(0, count).ToLookup(siteOf);

    /// <summary>The hypothesis that a meter is wrong.</summary>
    public Hypothesis Blame(int meter, string id)
    {
        int site = siteOf(meter);
        int place = MetersAt[site].TakeWhile(other => other != meter).Count();
        return new Hypothesis(HypothesisKind.BadMeter, site, place) { MeterId = id };
    }

    /// <summary>The meter that a hypothesis blames, or -1 if it is not among these.</summary>
    public int Find(Hypothesis hypothesis) => MetersAt[hypothesis.Site].Skip(hypothesis.Index).FirstOrDefault(-1);

    /// <summary>The meters that a trial leaves out.</summary>
    public HashSet<int> RemovedIn(Trial trial) =>
        [.. trial.OfKind(HypothesisKind.BadMeter).Select(Find).Where(meter => meter >= 0)];
}
