using ActorSE.Actors.Lanes;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using Akka.Actor;

namespace ActorSE.Actors;

/// <summary>Runs every node as an Akka.NET actor in this process.</summary>
internal sealed class ActorEngine : IEngine, IAsyncDisposable
{
    private readonly ActorSystem system;
    private readonly LanePool pool;
    private readonly string[] lanes;

    public ActorEngine(int? threads = null)
    {
        system = ActorSystems.Create(ActorSystems.Pool(ActorSystems.FairDispatcher, threads));
        pool = new LanePool(threads ?? Environment.ProcessorCount);
        lanes = LaneDispatcher.Register(system, pool);
    }

    public bool IsParallel => pool.Count > 1;

    public IDeployment Deploy(Run run) =>
        new ActorDeployment(
            system,
            run,
            run.Options.Schedule == Schedule.Async
                ? [.. Enumerable.Repeat(ActorSystems.FairDispatcher, run.AddressCount)]
                : Array.ConvertAll(Sharing.Of(run, lanes.Length), lane => lanes[lane])
        );

    public async ValueTask DisposeAsync()
    {
        await system.Terminate().ConfigureAwait(false);
        pool.Dispose();
    }
}
