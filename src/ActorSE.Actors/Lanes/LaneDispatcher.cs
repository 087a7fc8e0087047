using Akka.Actor;
using Akka.Dispatch;

namespace ActorSE.Actors.Lanes;

/// <summary>Offers one lane of a pool to Akka as a dispatcher.</summary>
internal sealed class LaneDispatcher : MessageDispatcherConfigurator
{
    private readonly Dispatcher dispatcher;

    private LaneDispatcher(Dispatchers dispatchers, LanePool pool, int lane)
        : base(dispatchers.DefaultDispatcherConfig, dispatchers.Prerequisites) =>
        dispatcher = new Dispatcher(
            this,
            IdOf(lane),
            MessageDispatcher.DefaultThroughput,
            throughputDeadlineTime: null,
            new Factory(pool, lane),
            shutdownTimeout: TimeSpan.FromSeconds(1)
        );

    /// <summary>Registers every lane, and returns their ids.</summary>
    public static string[] Register(ActorSystem system, LanePool pool)
    {
        for (int lane = 0; lane < pool.Count; lane++)
        {
            system.Dispatchers.RegisterConfigurator(IdOf(lane), new LaneDispatcher(system.Dispatchers, pool, lane));
        }

        return [.. Enumerable.Range(0, pool.Count).Select(IdOf)];
    }

    public override MessageDispatcher Dispatcher() => dispatcher;

    private static string IdOf(int lane) => $"lane-{lane}";

    private sealed class Factory(LanePool pool, int lane) : ExecutorServiceFactory
    {
        public override ExecutorService Produce(string id) => new Executor(id, pool, lane);
    }

    private sealed class Executor(string id, LanePool pool, int lane) : ExecutorService(id)
    {
        public override void Execute(IRunnable run) => pool.Post(lane, run);

        // The pool outlives its actors, and its owner ends it.
        public override void Shutdown() { }
    }
}
