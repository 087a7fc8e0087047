using ActorSE.Inference;

namespace ActorSE.Power.Estimation;

internal static class SingleEstimate
{
    /// <summary>One estimate from cold values.</summary>
    public static async Task<Estimate> EstimateAsync(
        this Pipeline pipeline,
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions options,
        CancellationToken cancellation
    )
    {
        await using var session = new EstimationSession(pipeline, grid, options);
        return await session.EstimateAsync(meters, cancellation).ConfigureAwait(false);
    }
}
