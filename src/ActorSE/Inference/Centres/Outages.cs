namespace ActorSE.Inference.Centres;

/// <summary>What is truly down as a scenario's events happen. Only the network and the observer see it, never a node.</summary>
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

    public bool CanReach(int first, int second) => sides.Length == 0 || sides[first] == sides[second];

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
    public bool Fits(Plan plan) =>
        plan.Surveys.Select(survey => survey.Area).SequenceEqual(MainAreas)
        && (plan.LostSites(areaOf) ?? []).SequenceEqual(LostSites() ?? []);

    public long RestoresOf(int site) => restores.GetValueOrDefault(site);

    public void Apply(FaultEvent happening)
    {
        switch (happening.Kind)
        {
            case FaultKind.DropBus:
                sites.Add(happening.Target);
                break;
            case FaultKind.RestoreBus:
                restores[happening.Target] = RestoresOf(happening.Target) + (sites.Remove(happening.Target) ? 1 : 0);
                break;
            case FaultKind.DropArea:
                areas.Add(happening.Target);
                break;
            case FaultKind.RestoreArea:
                areas.Remove(happening.Target);
                break;
            default:
                sides = happening.Sides;
                break;
        }

        MainAreas =
        [
            .. areaOf
                .Where(area => !areas.Contains(area))
                .Order()
                .GroupBy(area => sides.Length == 0 ? 0 : sides[area])
                .MaxBy(side => side.Count())
                ?.Distinct()
                ?? [],
        ];
    }
}
