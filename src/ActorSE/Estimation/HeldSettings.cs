namespace ActorSE.Estimation;

/// <summary>The latest report of each switch and tap.</summary>
internal sealed class HeldSettings
{
    private readonly Dictionary<(SettingKind Kind, int Link), EquipmentSetting> latest = [];
    private EquipmentSetting[]? sorted = [];

    /// <summary>In an order that every area shares.</summary>
    public EquipmentSetting[] All => sorted ??= [.. latest.Values.OrderBy(setting => setting.Key)];

    /// <summary>Whether two sets give the same network.</summary>
    public static bool AreTheSame(EquipmentSetting[] one, EquipmentSetting[] other)
    {
        EquipmentSetting[] first = Array.FindAll(one, setting => !setting.IsIdle);
        EquipmentSetting[] second = Array.FindAll(other, setting => !setting.IsIdle);
        return first.Length == second.Length && first.Zip(second).All(pair => pair.First.SaysTheSameAs(pair.Second));
    }

    /// <summary>Whether no link has opened or closed between two sets.</summary>
    public static bool HaveSameStatuses(EquipmentSetting[] one, EquipmentSetting[] other)
    {
        static IEnumerable<int> Switched(EquipmentSetting[] settings) =>
            settings
                .Where(setting => setting is { Kind: SettingKind.Status, IsAsInFile: false })
                .Select(setting => setting.Link);

        return Switched(one).SequenceEqual(Switched(other));
    }

    /// <summary>Takes what another area has heard.</summary>
    public void Merge(IEnumerable<EquipmentSetting> reports)
    {
        foreach (EquipmentSetting report in reports)
        {
            EquipmentSetting? held = latest.GetValueOrDefault(report.Key);
            Hold(held is null ? report : EquipmentSetting.Prevailing(held, report));
        }
    }

    /// <summary>
    /// Takes reports at first hand. They replace what their source said before, even of the same snapshot.
    /// </summary>
    public void Replace(IEnumerable<EquipmentSetting> reports)
    {
        var fresh = new HeldSettings();
        fresh.Merge(reports);
        foreach (EquipmentSetting report in fresh.latest.Values)
        {
            EquipmentSetting? held = latest.GetValueOrDefault(report.Key);
            bool isSameSnapshotAndCurrent = held?.Snapshot == report.Snapshot && !double.IsNaN(report.Value);
            Hold(held is null || isSameSnapshotAndCurrent ? report : EquipmentSetting.Prevailing(held, report));
        }
    }

    private void Hold(EquipmentSetting setting)
    {
        latest[setting.Key] = setting;
        sorted = null;
    }
}
