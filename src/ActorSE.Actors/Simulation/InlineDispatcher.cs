using Akka.Configuration;
using Akka.Dispatch;

namespace ActorSE.Actors.Simulation;

/// <summary>
/// Runs an actor's mailbox on the thread that sends to it, so that the simulator decides the order of everything.
/// </summary>
internal sealed class InlineDispatcher(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    public const string Id = "inline-dispatcher";

    public static string Hocon =>
        $$"""
            {{Id}} {
              type = Dispatcher
              throughput = 1000000
              executor = "{{typeof(InlineDispatcher).AssemblyQualifiedName}}"
            }
            """;

    public override ExecutorService Produce(string id) => new Executor(id);

    private sealed class Executor(string id) : ExecutorService(id)
    {
        public override void Execute(IRunnable run) => run.Run();

        public override void Shutdown() { }
    }
}
