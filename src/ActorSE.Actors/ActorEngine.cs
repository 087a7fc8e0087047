using ActorSE.Actors.Lanes;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using Akka.Actor;

namespace ActorSE.Actors;

/// <summary>Runs every node as an Akka.NET actor in this process. Any number of sessions may share one.</summary>
public sealed class ActorEngine : IEngine, IAsyncDisposable
{
    private readonly ActorSystem system;
    private readonly LanePool pool;
    private readonly string[] lanes;

    /// <summary>Starts an actor system.</summary>
    /// <param name="threads">The threads to use, or null for one for each core.</param>
    public ActorEngine(int? threads = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(threads ?? 1, 1, nameof(threads));
        system = ActorSystems.Create(ActorSystems.Pool(ActorSystems.FairDispatcher, threads));
        pool = new LanePool(threads ?? Environment.ProcessorCount);
        lanes = LaneDispatcher.Register(system, pool);
    }

    bool IEngine.IsParallel => pool.Count > 1;

    /// <summary>Stops the actor system.</summary>
    public async ValueTask DisposeAsync()
    {
        await system.Terminate().ConfigureAwait(false);
        pool.Dispose();
    }

    IDeployment IEngine.Deploy(Run run)
    {
        string[] dispatchers =
            run.Options.Schedule == Schedule.Async
                ? [.. Enumerable.Repeat(ActorSystems.FairDispatcher, run.AddressCount)]
                : Array.ConvertAll(Sharing.Of(run, lanes.Length), lane => lanes[lane]);
        return new ActorDeployment(system, run, dispatchers);
    }
}
