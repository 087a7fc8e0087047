namespace ActorSE.Estimation;

/// <summary>Where one control centre's readings come from.</summary>
public abstract class MeterFeed
{
    /// <exception cref="InputException">There is no area of that number.</exception>
    private protected MeterFeed(NetworkModel model, int area)
    {
        ArgumentNullException.ThrowIfNull(model);
        Model = model;
        Area = area;
        AreaIndex = model.Division.IndexOf(area);
    }

    /// <summary>The network, its areas and its settings.</summary>
    public NetworkModel Model { get; }

    /// <summary>The number of the area whose meters these are.</summary>
    public int Area { get; }

    internal int AreaIndex { get; }

    /// <summary>The time of a snapshot, if this feed knows it.</summary>
    internal virtual string? LabelOf(long snapshot) => null;

    /// <summary>The readings of a snapshot. The label is the leader's, and wins where the feed knows it.</summary>
    internal abstract FeedSnapshot Take(long snapshot, string? label);

    /// <exception cref="InputException">A meter is of another area. The message has no place.</exception>
    private protected void RequireOwn(IReadOnlyList<IMeter> meters)
    {
        if (meters.FirstOrDefault(meter => Model.AreaOf(meter) != Area) is { } stranger)
        {
            string place = $"{Model.Names.SiteNoun} {Model.Names.OfSite(Model.SiteOf(stranger))}";
            throw new InputException(
                $"meter {Spelling.Quote(stranger.Id)} at {place} belongs to area {Model.AreaOf(stranger)}, "
                    + $"and this is area {Area}. Give each area only its own meters: actorse split makes the files."
            );
        }
    }
}

/// <summary>What a feed gives for one snapshot.</summary>
/// <param name="Meters">The readings.</param>
/// <param name="Settings">
/// Every status and tap that the feed holds, each with the snapshot in which it was last reported.
/// </param>
internal sealed record FeedSnapshot(IReadOnlyList<IMeter> Meters, IReadOnlyList<EquipmentSetting> Settings);
