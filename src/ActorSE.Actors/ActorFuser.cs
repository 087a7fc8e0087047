using ActorSE.Fusion;
using ActorSE.Fusion.Solving;

namespace ActorSE.Actors;

/// <summary>Data fusion on Akka.NET, with one actor for each node of the factor graph.</summary>
public static class ActorFuser
{
    /// <summary>Estimates every variable that the factors determine.</summary>
    /// <exception cref="InputException">A factor or an option is not valid.</exception>
    /// <exception cref="InvalidOperationException">A factor threw the inner exception.</exception>
    public static async Task<FusionResult> FuseAsync(
        IEnumerable<Factor> factors,
        FusionOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        await using var engine = new ActorEngine();
        return await FusionSession.FuseOnceAsync(engine, factors, options ?? new(), cancellation).ConfigureAwait(false);
    }
}
