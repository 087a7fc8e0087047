using System.Diagnostics;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Power;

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

    public static async Task<(TimeSpan Solve, TimeSpan Whole)> SolveColdAsync(
        SessionOptions options,
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions settings
    )
    {
        await using var session = new GridModel(grid, settings).StartSession(options);
        return await SolveAsync(session, meters);
    }

    public static async Task<(TimeSpan Solve, TimeSpan Whole)> SolveAsync(
        EstimationSession<Estimate> session,
        IReadOnlyList<Measurement> meters
    )
    {
        var watch = Stopwatch.StartNew();
        (Conclusion conclusion, SolveLog log) = await session.ConcludeAsync(meters, CancellationToken.None);
        return conclusion.Solution.Failure is { } failure
            ? throw new InvalidOperationException(failure)
            : (log.SolveTime, watch.Elapsed);
    }
}
