namespace ActorSE.Inference.Centres;

/// <summary>The faults that one area meets at the moment.</summary>
/// <param name="Routes">To each area, itself included. One that is down or cut off loses everything.</param>
internal sealed record AreaConditions(LinkFaults[] Routes)
{
    public int Seed { get; init; }

    public double AsyncPeriodMs { get; init; } = 1;

    public IReadOnlyDictionary<int, double> SlowSites { get; init; } = new Dictionary<int, double>();

    public int[] DownSites { get; init; } = [];

    /// <summary>
    /// How often each station has been restored. Only a site that an event drops can fail, so only those have a station that sends heartbeats.
    /// </summary>
    public IReadOnlyDictionary<int, long> StationStarts { get; init; } = new Dictionary<int, long>();

    public static AreaConditions Perfect(int areaCount) => new([.. Enumerable.Repeat(LinkFaults.None, areaCount)]);

    public static AreaConditions Of(Experiment experiment, Outages outages, int area)
    {
        Faults faults = experiment.Faults;
        int[] stations =
        [
            .. faults
                .Events.Where(happening =>
                    happening.Kind == FaultKind.DropBus && experiment.AreaOf[happening.Target] == area
                )
                .Select(happening => happening.Target)
                .Distinct(),
        ];
        return new([
            .. Enumerable
                .Range(0, experiment.AreaCount)
                .Select(other =>
                    outages.CanReach(area, other) && !outages.IsAreaDown(other)
                        ? faults.Between(area, other)
                        : new LinkFaults(Loss: 1)
                ),
        ])
        {
            Seed = experiment.Seed,
            AsyncPeriodMs = faults.AsyncPeriodMs,
            SlowSites = faults.SlowSites,
            DownSites = [.. stations.Where(outages.IsSiteDown)],
            StationStarts = stations.ToDictionary(site => site, outages.RestoresOf),
        };
    }
}
