using ActorSE.Actors;
using ActorSE.Actors.Lanes;
using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;
using ActorSE.Power;
using Akka.Actor;
using Akka.Dispatch;
using BenchmarkDotNet.Attributes;

namespace ActorSE.Benchmarks;

/// <summary>A whole estimate on the link graph, against as many messages between actors that only count them.</summary>
[MemoryDiagnoser]
public class MessageBenchmarks : EngineBenchmarks
{
    private static readonly EstimatorOptions Link = new() { Graph = GraphKind.Link };

    private ActorSystem system = null!;
    private LanePool pool = null!;
    private string[] laneOfBus = [];
    private Grid grid = null!;
    private IReadOnlyList<Measurement> meters = [];
    private (int One, int Other)[] links = [];
    private long rounds;

    [Params("case118")]
    public string Case { get; set; } = "";

    [GlobalSetup]
    public async Task CountAsync()
    {
        (grid, meters) = Inputs.Read(Case);
        links =
        [
            .. grid.Topology.Neighbours.SelectMany(
                (others, bus) => others.Where(other => other > bus).Select(other => (bus, other))
            ),
        ];
        await using EstimationSession<Estimate> session = new GridModel(grid, Link).StartSession(Actors);
        Estimate estimate = await session.EstimateAsync(meters);
        rounds = estimate.Messages / (4 * links.Length);
        system = ActorSystems.Create();
        pool = new LanePool(Environment.ProcessorCount);
        string[] lanes = LaneDispatcher.Register(system, pool);
        laneOfBus = Array.ConvertAll(Partitioner.Split(grid.Topology.Neighbours, lanes.Length), part => lanes[part]);
        Console.WriteLine($"// {estimate.Messages} messages in {rounds} rounds");
    }

    [GlobalCleanup(Targets = [nameof(BareActors), nameof(BareActorsOnLanes)])]
    public async Task StopBareAsync()
    {
        await system.Terminate();
        pool.Dispose();
    }

    [Benchmark(Baseline = true)]
    public Task BareActors() => PassTokensAsync(_ => Dispatchers.DefaultDispatcherId);

    [Benchmark]
    public Task BareActorsOnLanes() => PassTokensAsync(bus => laneOfBus[bus]);

    [Benchmark]
    public Task LinkOnActors() => Inputs.SolveColdAsync(Actors, grid, meters, Link);

    [Benchmark]
    public Task LinkInline() =>
        Inputs.SolveColdAsync(new SessionOptions { WantsDeviations = false }, grid, meters, Link);

    private async Task PassTokensAsync(Func<int, string> dispatcherOfBus)
    {
        int buses = grid.Buses.Count;
        List<IActorRef>[] neighbours =
        [
            .. Enumerable.Range(0, buses + links.Length).Select(_ => new List<IActorRef>()),
        ];
        TaskCompletionSource[] done = Array.ConvertAll(neighbours, _ => new TaskCompletionSource(
            TaskCreationOptions.RunContinuationsAsynchronously
        ));
        IActorRef[] actors =
        [
            .. neighbours.Select(
                (own, node) =>
                    system.ActorOf(
                        ActorProps
                            .Of(() => new Counter(own, node < buses, rounds, done[node]))
                            .WithDispatcher(dispatcherOfBus(node < buses ? node : links[node - buses].One))
                    )
            ),
        ];
        foreach ((int link, (int one, int other)) in links.Index())
        {
            neighbours[buses + link].AddRange([actors[one], actors[other]]);
            neighbours[one].Add(actors[buses + link]);
            neighbours[other].Add(actors[buses + link]);
        }

        Array.ForEach(actors[..buses], actor => actor.Tell(Counter.Start, ActorRefs.NoSender));
        await Task.WhenAll(done.Select(node => node.Task));
        Array.ForEach(actors, system.Stop);
    }

    private sealed class Counter(List<IActorRef> neighbours, bool leads, long rounds, TaskCompletionSource done)
        : UntypedActor
    {
        public static readonly object Start = new();

        private static readonly object Token = new();

        private long received;

        protected override void OnReceive(object message)
        {
            if (message == Token && ++received % neighbours.Count != 0)
            {
                return;
            }

            bool isLast = received == rounds * neighbours.Count;
            for (int k = 0; k < neighbours.Count && !(isLast && leads); k++)
            {
                neighbours[k].Tell(Token, ActorRefs.NoSender);
            }

            _ = isLast && done.TrySetResult();
        }
    }
}
