using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;

namespace ActorSE.Power.Centres;

/// <summary>Where an area's snapshots come from.</summary>
internal interface IMeterFeed
{
    string? LabelOf(long snapshot);

    /// <summary>The area's own meters at a snapshot. The label is the leader's, and wins where the feed knows it.</summary>
    IReadOnlyList<Measurement> Take(long snapshot, string? label);
}

/// <summary>The readings last given to it, at every snapshot.</summary>
internal sealed class LatestFeed(IReadOnlyList<Measurement> meters) : IMeterFeed
{
    private volatile Readings latest = new(null, meters);

    public void Replace(string? time, IReadOnlyList<Measurement> meters) => latest = new Readings(time, meters);

    public string? LabelOf(long snapshot) => latest.Time;

    public IReadOnlyList<Measurement> Take(long snapshot, string? label) => latest.Meters;

    private sealed record Readings(string? Time, IReadOnlyList<Measurement> Meters);
}

/// <summary>One area's share of the series that `measure` writes with the same plan and seed.</summary>
internal sealed class SimulatedFeed : IMeterFeed
{
    private readonly MeterSimulator simulator;
    private readonly GridState truth;
    private readonly List<Reading> meters;
    private readonly Func<Measurement, bool> isOwn;

    public SimulatedFeed(Grid grid, EstimatorOptions options, MeterPlan plan, int area)
    {
        simulator = new MeterSimulator(grid, options.Model, options.Seed);
        truth = MeterSimulator.Truth(grid, options.Model);
        meters = simulator.Place(plan, truth);
        isOwn = meter => options.Areas!.IndexOfBus[grid.IndexOf(meter.Bus)] == area;
    }

    public string? LabelOf(long snapshot) => null;

    public IReadOnlyList<Measurement> Take(long snapshot, string? label) =>
        [.. simulator.Read(meters, truth, (int)(snapshot & int.MaxValue)).Where(isOwn)];
}
