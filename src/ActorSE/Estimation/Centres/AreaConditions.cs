namespace ActorSE.Estimation.Centres;

/// <summary>The faults that one area meets at the moment.</summary>
/// <param name="Routes">To each area, itself included. One that is down or cut off loses everything.</param>
internal sealed record AreaConditions(LinkFaults[] Routes)
{
    public int Seed { get; init; }

    public double AsyncPeriodMs { get; init; } = 1;

    public IReadOnlyDictionary<int, double> SlowSites { get; init; } = new Dictionary<int, double>();

    public int[] DownSites { get; init; } = [];

    /// <summary>
    /// How often each station has been restored. Only a site that an event drops can fail, so only those have a
    /// station that sends heartbeats.
    /// </summary>
    public IReadOnlyDictionary<int, long> StationStarts { get; init; } = new Dictionary<int, long>();

    public static AreaConditions Perfect(int areaCount) => new([.. Enumerable.Repeat(LinkFaults.None, areaCount)]);

    public static AreaConditions Of(Experiment experiment, Outages outages, int area)
    {
        Faults faults = experiment.Faults;
        bool DropsSiteHere(FaultEvent fault) =>
            fault.Kind == FaultKind.DropBus && experiment.AreaOf[fault.Target] == area;
        int[] stations = [.. faults.Events.Where(DropsSiteHere).Select(fault => fault.Target).Distinct()];

        var routes = new LinkFaults[experiment.AreaCount];
        for (int other = 0; other < routes.Length; other++)
        {
            bool isReachable = outages.CanReach(area, other) && !outages.IsAreaDown(other);
            routes[other] = isReachable ? faults.Between(area, other) : new LinkFaults(Loss: 1);
        }

        return new AreaConditions(routes)
        {
            Seed = experiment.Model.SolverOptions.Seed,
            AsyncPeriodMs = faults.AsyncPeriodMs,
            SlowSites = faults.SlowSites,
            DownSites = [.. stations.Where(outages.IsSiteDown)],
            StationStarts = stations.ToDictionary(site => site, outages.RestoresOf),
        };
    }
}
