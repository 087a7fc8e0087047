using ActorSE.Estimation;

namespace ActorSE.Power;

/// <summary>State estimation on the calling thread: the same node rules as on actors, with no actor system.</summary>
public static class Estimator
{
    /// <summary>Estimates the voltage at every bus that the meters determine.</summary>
    /// <exception cref="InputException">A meter does not fit the grid, or an option is out of range.</exception>
    public static Estimate Estimate(
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        EstimationSession<Estimate>
            .OnceAsync(new GridModel(grid, options), meters, null, cancellation)
            .GetAwaiter()
            .GetResult();
}
