namespace ActorSE.Estimation.Centres;

/// <summary>
/// The statuses and taps that a centre has at first hand. It passes what is new in them to the centre's memory, and
/// says whether a plan's network still stands.
/// </summary>
/// <param name="held">All that the centre has heard, from its feed and from other areas.</param>
internal sealed class OwnSettings(HeldSettings held)
{
    private IReadOnlyList<EquipmentSetting> given = [];

    // What this area reported in the very snapshot, as against what it only holds from earlier ones.
    private EquipmentSetting[] current = [];
    private EquipmentSetting[] previous = [];

    /// <summary>Takes what the feed holds at a snapshot.</summary>
    public void Take(long snapshot, IReadOnlyList<EquipmentSetting> settings)
    {
        // An old report, given again, would undo the dispute that another area's report made of it.
        held.Replace(settings.Except(given));
        given = settings;
        previous = current;
        current = [.. settings.Where(setting => setting.Snapshot == snapshot)];
    }

    /// <summary>Whether, as far as this area can tell, the settings of the last snapshot's plan still hold.</summary>
    public bool Confirm(EquipmentSetting[] planned)
    {
        // No area sees both sides of a dispute between two. It stands while each of them goes on as before.
        HashSet<(SettingKind, int)> disputed = [.. planned.Where(one => one.IsDisputed).Select(one => one.Key)];
        EquipmentSetting[] Agreed(EquipmentSetting[] settings) =>
            Array.FindAll(settings, setting => !disputed.Contains(setting.Key));
        HashSet<EquipmentSetting> Disputed(EquipmentSetting[] settings) =>
            [.. settings.Where(one => disputed.Contains(one.Key)).Select(one => one with { Snapshot = 0 })];

        return HeldSettings.AreTheSame(Agreed(held.All), Agreed(planned))
            && Disputed(current).SetEquals(Disputed(previous));
    }
}
