namespace ActorSE.Power.Diagnostics;

/// <summary>Tells which meters have kept their reading from one snapshot to the next while most others moved.</summary>
internal sealed class FrozenMeters
{
    private IReadOnlyList<Measurement> current = [];
    private IReadOnlyList<Measurement> before = [];

    // Worked out only when some meter is suspected.
    private HashSet<string>? frozenIds;

    /// <summary>
    /// Takes the next snapshot. One that repeats the last, as a feed with no news does, counts for nothing.
    /// </summary>
    public void Take(IReadOnlyList<Measurement> meters)
    {
        if (!meters.SequenceEqual(current))
        {
            before = current;
            current = meters.ToArray();
            frozenIds = null;
        }
    }

    public bool Contains(Measurement meter)
    {
        frozenIds ??= Find();
        return frozenIds.Contains(meter.Id);
    }

    // A zero is more often an assumption, or a meter that is off.
    private HashSet<string> Find()
    {
        HashSet<(string Id, double Value)> earlier = [.. before.Select(meter => (meter.Id, meter.Value))];
        Measurement[] live = [.. current.Where(meter => meter.Value != 0 && !double.IsNaN(meter.Value))];
        HashSet<string> unmoved =
        [
            .. live.Where(meter => earlier.Contains((meter.Id, meter.Value))).Select(meter => meter.Id),
        ];
        return 2 * unmoved.Count < live.Length ? unmoved : [];
    }
}
