namespace ActorSE.Estimation;

/// <summary>What can be set on a link.</summary>
internal enum SettingKind
{
    /// <summary>1 if it conducts, and 0 if not.</summary>
    Status,

    /// <summary>A transformer's ratio.</summary>
    Tap,
}

/// <summary>A report of a switch or a tap. It holds until a later one replaces it.</summary>
/// <param name="Kind">What is set.</param>
/// <param name="Link">The index of the branch or link.</param>
/// <param name="Value">The setting, or NaN for that of the network's file.</param>
internal sealed record EquipmentSetting(SettingKind Kind, int Link, double Value)
{
    public const long Bytes = 24;

    /// <summary>The snapshot in which it was reported.</summary>
    public long Snapshot { get; init; }

    /// <summary>Another report of the same snapshot gave a higher value.</summary>
    public bool IsDisputed { get; init; }

    /// <summary>The network's file says the same.</summary>
    public bool IsAsInFile { get; init; }

    /// <summary>It makes no difference to the network or to the findings.</summary>
    public bool IsIdle => IsAsInFile && !IsDisputed;

    public (SettingKind Kind, int Link) Key => (Kind, Link);

    public bool SaysTheSameAs(EquipmentSetting other) =>
        Key == other.Key && Value.Equals(other.Value) && IsDisputed == other.IsDisputed;

    /// <summary>
    /// The report that holds, of two on the same link. That is the later; within one snapshot it is the lower, since a
    /// breaker that is open at either end opens the link.
    /// </summary>
    public static EquipmentSetting Prevailing(EquipmentSetting one, EquipmentSetting other)
    {
        if (one.Snapshot != other.Snapshot)
        {
            return one.Snapshot > other.Snapshot ? one : other;
        }

        if (double.IsNaN(one.Value) || double.IsNaN(other.Value))
        {
            return double.IsNaN(one.Value) ? other : one;
        }

        bool isDisputed = one.IsDisputed || other.IsDisputed || one.Value != other.Value;
        return (one.Value <= other.Value ? one : other) with { IsDisputed = isDisputed };
    }
}
