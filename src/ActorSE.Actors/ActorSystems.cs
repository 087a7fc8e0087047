using Akka.Actor;
using Akka.Configuration;
using Akka.Dispatch;

namespace ActorSE.Actors;

/// <summary>The settings that all of our actor systems share.</summary>
internal static class ActorSystems
{
    public const string Name = "actorse";

    /// <summary>
    /// One queue, first come first served. The .NET thread pool favours work that a thread made itself,
    /// so a few asynchronous nodes would keep each other busy and starve the rest.
    /// </summary>
    public const string FairDispatcher = "actorse-fair-dispatcher";

    private const string Defaults = """
        akka {
          # Standard output is for results.
          stdout-loglevel = off
          loglevel = off
          loggers = []
          # Messages in flight when a run ends are expected.
          log-dead-letters = off
          log-dead-letters-during-shutdown = off
          coordinated-shutdown.run-by-clr-shutdown-hook = off
        }
        """;

    /// <summary>HOCON that an application puts before the defaults to receive Akka's own log.</summary>
    public static string Logging { get; set; } = "";

    public static ActorSystem Create(string hocon = "") => ActorSystem.Create(Name, Configure(hocon));

    /// <summary>
    /// A system whose default dispatcher has a given number of threads, or for null the .NET thread pool.
    /// </summary>
    public static ActorSystem CreateWithThreads(int? threads) =>
        Create(threads is null ? "" : Pool(Dispatchers.DefaultDispatcherId, threads));

    /// <summary>Gives a running system the <see cref="FairDispatcher"/>, unless it has it.</summary>
    public static void AddFairDispatcher(ActorSystem system, int? threads)
    {
        Dispatchers dispatchers = system.Dispatchers;
        Config config = ConfigurationFactory
            .ParseString($"{Pool(FairDispatcher, threads)}\n{FairDispatcher}.id = {FairDispatcher}")
            .GetConfig(FairDispatcher)
            .WithFallback(dispatchers.DefaultDispatcherConfig);
        dispatchers.RegisterConfigurator(FairDispatcher, new DispatcherConfigurator(config, dispatchers.Prerequisites));
    }

    /// <summary>HOCON for a dispatcher with threads of its own, by default one for each core.</summary>
    public static string Pool(string id, int? threads) =>
        $$"""
            {{id}} {
              type = Dispatcher
              executor = fork-join-executor
              fork-join-executor.dedicated-thread-pool { thread-count = {{threads
                ?? Environment.ProcessorCount}}, threadtype = background }
            }

            """;

    public static Config Configure(string hocon) => ConfigurationFactory.ParseString($"{Defaults}\n{Logging}\n{hocon}");
}
