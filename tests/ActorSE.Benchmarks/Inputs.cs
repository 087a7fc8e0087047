using System.Diagnostics;
using ActorSE.Formats;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Estimation;

namespace ActorSE.Benchmarks;

/// <summary>The public grids and their full sets of meters.</summary>
internal static class Inputs
{
    private static string Root =>
        Environment.GetEnvironmentVariable("ACTORSE_DATA")
        ?? throw new InvalidOperationException("Set ACTORSE_DATA to the folder of public data.");

    public static string CasePath(string name) => Path.Combine(Root, "data", "matpower", $"{name}.m");

    public static string MeterPath(string name) =>
        Path.Combine(Root, "reference", "estimation", $"{name}.full", "measurements.csv");

    public static (Grid Grid, IReadOnlyList<Measurement> Meters) Read(string name)
    {
        Grid grid = Matpower.Read(CasePath(name));
        return (grid, MeasurementCsv.Read(MeterPath(name), grid));
    }

    /// <summary>Another snapshot: every reading moves by one sigma on average, evenly spread.</summary>
    public static Measurement[] Disturb(IEnumerable<Measurement> meters)
    {
        var random = new Random(1);
        return
        [
            .. meters.Select(meter =>
                meter with
                {
                    Value = meter.Value + (meter.Sigma * Math.Sqrt(12) * (random.NextDouble() - 0.5)),
                }
            ),
        ];
    }

    public static async Task<(Recorder Recorder, TimeSpan Whole)> SolveColdAsync(
        Pipeline pipeline,
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions options
    )
    {
        await using var session = new EstimationSession(pipeline, grid, options);
        return await SolveAsync(session, meters);
    }

    public static async Task<(Recorder Recorder, TimeSpan Whole)> SolveAsync(
        EstimationSession session,
        IReadOnlyList<Measurement> meters
    )
    {
        var watch = Stopwatch.StartNew();
        var recorder = new Recorder();
        await session.SolveAsync(meters, recorder, CancellationToken.None);
        return recorder.Solution.Failure is { } failure
            ? throw new InvalidOperationException(failure)
            : (recorder, watch.Elapsed);
    }
}
