using ActorSE.Estimation;
using ActorSE.Power;
using BenchmarkDotNet.Attributes;

namespace ActorSE.Benchmarks;

/// <summary>A whole estimate of PEGASE 9241 with 1% of its meters 25 sigmas off, against one of clean meters.</summary>
public class BadDataBenchmarks : EngineBenchmarks
{
    private Grid grid = null!;
    private IReadOnlyList<Measurement> clean = [];
    private Measurement[] spoilt = [];
    private HashSet<string> bad = [];

    [GlobalSetup]
    public async Task ReadAsync()
    {
        (grid, clean) = Inputs.Read("case9241pegase");
        var random = new Random(1);
        int[] places = [.. Enumerable.Range(0, clean.Count)];
        random.Shuffle(places);
        spoilt = [.. clean];
        bad = [.. places.Take(clean.Count / 100).Select(place => clean[place].Id)];
        foreach (int place in places.Take(bad.Count))
        {
            double error = (random.Next(2) == 0 ? -25 : 25) * clean[place].Sigma;
            spoilt[place] = clean[place] with { Value = clean[place].Value + error };
        }

        IReadOnlyList<string> removed = (await Spoilt()).Run.RemovedIds;
        int found = removed.Count(bad.Contains);
        Console.WriteLine($"Of {bad.Count} bad meters, {found} are removed, and {removed.Count - found} good ones.");
    }

    [Benchmark(Baseline = true)]
    public Task<Estimate> Clean() => EstimateAsync(clean, new EstimatorOptions());

    [Benchmark]
    public Task<Estimate> Spoilt() => EstimateAsync(spoilt, new EstimatorOptions { BadData = true });

    private Task<Estimate> EstimateAsync(IReadOnlyList<Measurement> meters, EstimatorOptions options) =>
        EstimationSession<Estimate>.OnceAsync(
            new GridModel(grid, options),
            meters,
            Actors with
            {
                WantsDeviations = true,
            },
            CancellationToken.None
        );
}
