namespace ActorSE.Estimation;

/// <summary>What one area tells the others before a trial. It holds no reading of a meter.</summary>
/// <param name="Area">The index of the area.</param>
/// <param name="SilentSites">Its sites that have timed out.</param>
/// <param name="Placement">Where its meters stand, in a code of the network model's own.</param>
/// <param name="Settings">The switches and taps that it has heard of.</param>
internal sealed record AreaDescription(int Area, int[] SilentSites, int[] Placement, EquipmentSetting[] Settings)
{
    public long Bytes =>
        16 + (4L * (SilentSites.Length + Placement.Length)) + (EquipmentSetting.Bytes * Settings.Length);
}

/// <summary>All that the areas need to derive the same problem for a trial.</summary>
/// <param name="Trial">The trial.</param>
/// <param name="Areas">The areas that take part. It is empty where one process holds every reading.</param>
/// <param name="Settings">The state of the switches and taps.</param>
internal sealed record TrialSetup(Trial Trial, AreaDescription[] Areas, EquipmentSetting[] Settings)
{
    public long Bytes =>
        Areas.Sum(area => area.Bytes)
        + (8L * (Trial.Start?.Length ?? 0))
        + (16L * Trial.Hypotheses.Length)
        + (EquipmentSetting.Bytes * Settings.Length);

    /// <summary>The sites whose meters are missing, or null if there are none.</summary>
    public bool[]? LostSites(int[] areaOfSite)
    {
        if (Areas.Length == 0)
        {
            return null;
        }

        HashSet<int> present = [.. Areas.Select(area => area.Area)];
        bool[] lost = Array.ConvertAll(areaOfSite, area => !present.Contains(area));
        foreach (int site in Areas.SelectMany(area => area.SilentSites))
        {
            lost[site] = true;
        }

        return lost.Contains(true) ? lost : null;
    }
}
