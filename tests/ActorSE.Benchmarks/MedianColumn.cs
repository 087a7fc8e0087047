using System.Globalization;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace ActorSE.Benchmarks;

/// <summary>
/// The median of one part of a solve, over the later half of a benchmark's solves. The runner's own mean also covers
/// stopping the actors.
/// </summary>
internal sealed class MedianColumn(string name, string legend) : IColumn
{
    private readonly Dictionary<string, List<double>> noted = [];

    public static MedianColumn Solve { get; } = new("solve_ms", "Median time from parsed input to converged state");

    public static MedianColumn Result { get; } =
        new("result_ms", "Median time from converged state to result, with any deviations");

    public string Id => name;

    public string ColumnName => name;

    public string Legend => legend;

    public bool AlwaysShow => true;

    public ColumnCategory Category => ColumnCategory.Custom;

    public int PriorityInCategory => 0;

    public bool IsNumeric => true;

    public UnitType UnitType => UnitType.Dimensionless;

    public void Note(string method, string parameter, TimeSpan time)
    {
        noted.TryAdd(method + parameter, []);
        noted[method + parameter].Add(time.TotalMilliseconds);
    }

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase) =>
        noted.TryGetValue(
            benchmarkCase.Descriptor.WorkloadMethod.Name
                + string.Concat(benchmarkCase.Parameters.Items.Select(item => item.Value)),
            out List<double>? times
        )
            ? times
                .Skip(times.Count / 2)
                .Order()
                .ElementAt(times.Count / 4)
                .ToString("F1", CultureInfo.InvariantCulture)
            : "-";

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) =>
        GetValue(summary, benchmarkCase);

    public bool IsAvailable(Summary summary) =>
        summary.BenchmarksCases.Any(benchmark => GetValue(summary, benchmark) != "-");

    public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;
}
