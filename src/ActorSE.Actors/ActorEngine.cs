using ActorSE.Actors.Lanes;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using Akka.Actor;

namespace ActorSE.Actors;

/// <summary>Runs every node as an Akka.NET actor in this process.</summary>
internal sealed class ActorEngine : IEngine, IAsyncDisposable
{
    /// <summary>
    /// One queue, first come first served. The .NET thread pool favours work that a thread made itself,
    /// so a few asynchronous nodes would keep each other busy and starve the rest.
    /// </summary>
    public const string FairDispatcher = "fair-dispatcher";

    private readonly ActorSystem system;
    private readonly LanePool pool;
    private readonly string[] lanes;

    public ActorEngine(int? threads = null)
    {
        system = ActorSystems.Create(Dispatchers(threads));
        pool = new LanePool(threads ?? Environment.ProcessorCount);
        lanes = LaneDispatcher.Register(system, pool);
    }

    public bool IsParallel => pool.Count > 1;

    public static string Dispatchers(int? threads)
    {
        string pool = $$"""
            {
              type = Dispatcher
              executor = fork-join-executor
              fork-join-executor.dedicated-thread-pool { thread-count = {{threads ?? Environment.ProcessorCount}}, threadtype = background }
            }
            """;
        return $"{FairDispatcher} {pool}\n" + (threads is null ? "" : $"akka.actor.default-dispatcher {pool}\n");
    }

    public IDeployment Deploy(Run run) => new ActorDeployment(system, run, run.Options.Schedule == Schedule.Async
        ? [.. Enumerable.Repeat(FairDispatcher, run.AddressCount)]
        : Array.ConvertAll(Sharing.Of(run, lanes.Length), lane => lanes[lane]));

    public async ValueTask DisposeAsync()
    {
        await system.Terminate().ConfigureAwait(false);
        pool.Dispose();
    }
}
