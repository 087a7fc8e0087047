using ActorSE.Inference.Control;

namespace ActorSE.Inference;

/// <summary>
/// Makes the nodes of a factor graph and carries their messages. <c>ActorEngine</c> does it with actors.
/// </summary>
public interface IEngine
{
    /// <summary>It may use more than one core.</summary>
    internal bool IsParallel => false;

    internal IDeployment Deploy(Run run);
}

/// <summary>The living nodes of a run. Those of a tree can solve one problem of the same shape after another.</summary>
internal interface IDeployment : IAsyncDisposable
{
    /// <summary>Returns when the coordinator has finished.</summary>
    Task SolveAsync(Begin begin, CancellationToken cancellation);
}
