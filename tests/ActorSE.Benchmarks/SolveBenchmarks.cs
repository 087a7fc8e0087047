using ActorSE.Estimation;
using ActorSE.Power;
using BenchmarkDotNet.Attributes;

namespace ActorSE.Benchmarks;

/// <summary>
/// The tree on actors against the centralised solver, and against itself when warm and with deviations.
/// </summary>
public class SolveBenchmarks : EngineBenchmarks
{
    private Grid grid = null!;
    private IReadOnlyList<Measurement>[] snapshots = [];
    private EstimationSession<Estimate> series = null!;
    private int taken;

    [Params("case2869pegase", "case9241pegase")]
    public string Case { get; set; } = "";

    [GlobalSetup]
    public void Read()
    {
        (grid, IReadOnlyList<Measurement> meters) = Inputs.Read(Case);
        snapshots = [meters, Inputs.Disturb(meters)];
        series = new GridModel(grid).StartSession(Actors);
    }

    [Benchmark(Baseline = true)]
    public Task Tree() => NoteAsync(Case, Inputs.SolveColdAsync(Actors, grid, snapshots[0], new()));

    [Benchmark]
    public Task Wls() =>
        NoteAsync(Case, Inputs.SolveColdAsync(Actors, grid, snapshots[0], new() { Method = Method.Wls }));

    [Benchmark]
    public Task TreeWithDeviations() =>
        NoteAsync(Case, Inputs.SolveColdAsync(Actors with { WantsDeviations = true }, grid, snapshots[0], new()));

    [Benchmark]
    public Task NextSnapshot() => NoteAsync(Case, Inputs.SolveAsync(series, snapshots[taken++ % 2]));
}
