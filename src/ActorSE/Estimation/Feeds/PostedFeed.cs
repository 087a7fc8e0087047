namespace ActorSE.Estimation;

/// <summary>
/// The readings last posted to it, statuses and taps included, at every snapshot. A status or a tap that a later post
/// leaves out holds until another replaces it.
/// </summary>
/// <param name="model">The network, its areas and its settings.</param>
/// <param name="area">The number of the area whose meters these are.</param>
public sealed class PostedFeed(NetworkModel model, int area) : MeterFeed(model, area)
{
    private readonly Lock gate = new();

    // Stamped by this feed's own count of snapshots, since the cluster's numbers jump when it joins others.
    private readonly HeldSettings settings = new();
    private Snapshot latest = new(null, []);
    private IReadOnlyList<EquipmentSetting> latestSettings = [];
    private long snapshotsTaken;
    private long lastTaken = -1;

    /// <summary>Replaces the readings from the next snapshot on. It may be called from any thread.</summary>
    /// <param name="meters">This area's meters.</param>
    /// <param name="time">Their time, if they have one.</param>
    /// <exception cref="InputException">
    /// A meter does not fit the network or is of another area. Nothing has changed.
    /// </exception>
    public void Post(IReadOnlyList<IMeter> meters, string? time = null)
    {
        IMeter[] copy = [.. meters];
        RequireOwn(copy);
        Model.CreateArea(AreaIndex).Load(copy);
        IReadOnlyList<EquipmentSetting> reported = Model.SettingsIn(copy);
        lock (gate)
        {
            latest = new Snapshot(time, copy);
            latestSettings = reported;
            settings.Replace(reported.Select(setting => setting with { Snapshot = snapshotsTaken + 1 }));
        }
    }

    internal override string? LabelOf(long snapshot) => Volatile.Read(ref latest).Time;

    internal override FeedSnapshot Take(long snapshot, string? label)
    {
        lock (gate)
        {
            snapshotsTaken += snapshot == lastTaken ? 0 : 1;
            lastTaken = snapshot;

            // They count as reported anew, or the two ends of a tie line would overrule each other with every post.
            settings.Replace(latestSettings.Select(setting => setting with { Snapshot = snapshotsTaken }));
            EquipmentSetting Restamped(EquipmentSetting held) =>
                held with
                {
                    Snapshot = snapshot - Math.Max(0, snapshotsTaken - held.Snapshot),
                };

            return new FeedSnapshot(latest.Meters, Array.ConvertAll(settings.All, Restamped));
        }
    }
}
