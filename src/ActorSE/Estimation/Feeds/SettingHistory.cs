namespace ActorSE.Estimation;

/// <summary>
/// The statuses and taps of a recorded series, so that a member which joins midway, or skips a snapshot, still has
/// those that were reported before.
/// </summary>
internal sealed class SettingHistory
{
    private readonly Dictionary<(SettingKind Kind, int Link), List<Stretch>> stretchesOf = [];

    /// <param name="snapshots">What each snapshot reports, in order.</param>
    public SettingHistory(IEnumerable<IReadOnlyList<EquipmentSetting>> snapshots)
    {
        foreach ((int index, IReadOnlyList<EquipmentSetting> reports) in snapshots.Index())
        {
            var together = new HeldSettings();
            together.Merge(reports);
            foreach (EquipmentSetting setting in together.All)
            {
                Add(setting, index);
            }
        }
    }

    /// <summary>What holds at a place in the series, stamped as if that were the snapshot of a given number.</summary>
    public List<EquipmentSetting> At(int index, long snapshot)
    {
        long beginning = snapshot - index;
        List<EquipmentSetting> held = [];
        foreach (((SettingKind kind, int link), List<Stretch> stretches) in stretchesOf)
        {
            // Until its first report, a link is as in the file, whatever an earlier pass through the series left.
            held.Add(
                stretches.FindLast(stretch => stretch.First <= index) is { } latest
                    ? latest.Setting with
                    {
                        Snapshot = beginning + Math.Min(index, latest.Last),
                    }
                    : new EquipmentSetting(kind, link, double.NaN) { Snapshot = beginning, IsAsInFile = true }
            );
        }

        return held;
    }

    private void Add(EquipmentSetting setting, int index)
    {
        if (!stretchesOf.TryGetValue(setting.Key, out List<Stretch>? stretches))
        {
            stretches = [];
            stretchesOf[setting.Key] = stretches;
        }

        if (stretches is [.., Stretch last] && last.Last == index - 1 && last.Setting.SaysTheSameAs(setting))
        {
            stretches[^1] = last with { Last = index };
        }
        else
        {
            stretches.Add(new Stretch(setting, index, index));
        }
    }

    /// <summary>Snapshots in a row that each report the same.</summary>
    private sealed record Stretch(EquipmentSetting Setting, int First, int Last);
}
