using ActorSE.Estimation;
using ActorSE.Power;
using ActorSE.Power.Synthesis;
using BenchmarkDotNet.Attributes;

namespace ActorSE.Benchmarks;

/// <summary>How time and memory grow with the grid, and with the branches at one bus.</summary>
[MemoryDiagnoser]
public class GrowthBenchmarks : EngineBenchmarks
{
    private const int Spokes = 1000;

    private Grid grid = null!;
    private Measurement[] meters = [];

    [Params("10000", "100000", "hub")]
    public string Buses { get; set; } = "";

    [GlobalSetup]
    public void Generate()
    {
        grid = int.TryParse(Buses, out int count) ? GridGenerator.Generate(count, areaCount: 1, seed: 1) : Hub();
        meters = new MeterSimulator(grid, PowerModel.Ac, seed: 1).Simulate(MeterPlan.Full);
    }

    [Benchmark]
    public Task Tree() => NoteAsync(Buses, Inputs.SolveColdAsync(Actors, grid, meters, new()));

    private static Grid Hub() =>
        new(
            100,
            [
                new Bus(1, BusType.Reference),
                .. Enumerable.Range(2, Spokes).Select(number => new Bus(number) { ActiveLoad = 5, ReactiveLoad = 1 }),
            ],
            Enumerable.Range(2, Spokes).Select(number => new Branch(1, number, 0.01, 0.1)),
            [new Generator(1, 0)]
        );
}
