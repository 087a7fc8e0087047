namespace ActorSE.Estimation;

/// <summary>One area's share of the series that the measure command writes with the same plan and seed.</summary>
public sealed class SimulatedFeed : MeterFeed
{
    private readonly Func<int, IReadOnlyList<IMeter>> read;

    /// <summary>Places the meters, and solves the network for their true values.</summary>
    /// <param name="model">The network, its areas and its settings.</param>
    /// <param name="area">The number of the area whose meters these are.</param>
    /// <param name="plan">Where the meters stand.</param>
    /// <exception cref="InputException">The network has no steady state, or the plan is not for its kind.</exception>
    public SimulatedFeed(NetworkModel model, int area, MeterPlan plan = MeterPlan.Full)
        : base(model, area) => read = model.SimulateMeters(new MeterSimulation(plan), CancellationToken.None);

    internal override FeedSnapshot Take(long snapshot, string? label) =>
        new([.. read((int)(snapshot & int.MaxValue)).Where(meter => Model.AreaOf(meter) == Area)], []);
}
