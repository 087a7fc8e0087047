using ActorSE.Estimation;
using ActorSE.Power;

namespace ActorSE.Actors;

/// <summary>State estimation on Akka.NET, with one actor for each node of the factor graph.</summary>
public static class ActorEstimator
{
    /// <summary>Estimates the voltage at every bus that the meters determine.</summary>
    /// <exception cref="InputException">A meter does not fit the grid, or an option is out of range.</exception>
    public static async Task<Estimate> EstimateAsync(
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        var model = new GridModel(grid, options);
        await using var engine = new ActorEngine();
        return await EstimationSession<Estimate>
            .OnceAsync(model, meters, new SessionOptions { Engine = engine }, cancellation)
            .ConfigureAwait(false);
    }
}
