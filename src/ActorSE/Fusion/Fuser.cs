using ActorSE.Fusion.Solving;
using ActorSE.Inference;

namespace ActorSE.Fusion;

/// <summary>
/// Data fusion on the calling thread: the same node rules as on actors, with no actor system. The method is that of
/// Fusco, Tirupathi and Gormally, "Power Systems Data Fusion based on Belief Propagation".
/// </summary>
public static class Fuser
{
    /// <summary>Estimates every variable that the factors determine.</summary>
    /// <exception cref="InputException">A factor or an option is not valid.</exception>
    /// <exception cref="InvalidOperationException">A factor threw the inner exception.</exception>
    public static FusionResult Fuse(
        IEnumerable<Factor> factors,
        FusionOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        FusionSession
            .FuseOnceAsync(InlineEngine.Instance, factors, options ?? new(), cancellation)
            .GetAwaiter()
            .GetResult();
}
