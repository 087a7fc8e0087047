namespace ActorSE.Estimation.Centres;

/// <summary>
/// What is truly down as a scenario's events happen. Only the network and the observer see it, never a node.
/// </summary>
internal sealed class Outages(int[] areaOf)
{
    private readonly HashSet<int> sites = [];
    private readonly HashSet<int> areas = [];
    private readonly Dictionary<int, long> restores = [];
    private int[] sides = [];

    /// <summary>The areas whose result a run reports: those up on the side with the most sites.</summary>
    public int[] MainAreas { get; private set; } = [.. areaOf.Distinct().Order()];

    public bool IsSiteDown(int site) => sites.Contains(site);

    public bool IsAreaDown(int area) => areas.Contains(area);

    public bool CanReach(int first, int second) => SideOf(first) == SideOf(second);

    /// <summary>The sites whose meters the main areas should lack, or null if there are none.</summary>
    public bool[]? LostSites()
    {
        bool[] lost =
        [
            .. areaOf.Select((area, site) => sites.Contains(site) || Array.BinarySearch(MainAreas, area) < 0),
        ];
        return lost.Contains(true) ? lost : null;
    }

    /// <summary>Whether a plan has just the areas and sites that it should have.</summary>
    public bool Fits(TrialSetup plan) =>
        plan.Areas.Select(area => area.Area).SequenceEqual(MainAreas)
        && (plan.LostSites(areaOf) ?? []).SequenceEqual(LostSites() ?? []);

    public long RestoresOf(int site) => restores.GetValueOrDefault(site);

    public void Apply(FaultEvent fault)
    {
        switch (fault.Kind)
        {
            case FaultKind.DropBus:
                sites.Add(fault.Target);
                break;
            case FaultKind.RestoreBus:
                RestoreSite(fault.Target);
                break;
            case FaultKind.DropArea:
                areas.Add(fault.Target);
                break;
            case FaultKind.RestoreArea:
                areas.Remove(fault.Target);
                break;
            case FaultKind.Partition:
            case FaultKind.Heal:
                sides = fault.Sides;
                break;
        }

        MainAreas = AreasOnLargestSide();
    }

    private void RestoreSite(int site)
    {
        bool wasDown = sites.Remove(site);
        if (wasDown)
        {
            restores[site] = RestoresOf(site) + 1;
        }
    }

    // An area is listed once for each of its sites, so a side counts its sites. A tie goes to the lowest area.
    private int[] AreasOnLargestSide()
    {
        IEnumerable<int> areaOfSitesUp = areaOf.Where(area => !IsAreaDown(area)).Order();
        IEnumerable<int>? largest = areaOfSitesUp.GroupBy(SideOf).MaxBy(side => side.Count());
        return largest is null ? [] : [.. largest.Distinct()];
    }

    private int SideOf(int area) => sides.Length == 0 ? 0 : sides[area];
}
