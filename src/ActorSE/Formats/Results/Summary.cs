using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using ActorSE.Estimation;

namespace ActorSE.Formats.Results;

/// <summary>summary.json. Keys are only ever added; a change of meaning raises the format version.</summary>
internal static class Summary
{
    public const string FileName = "summary.json";
    public const int FormatVersion = 1;

    private static readonly JsonWriterOptions Layout = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static JsonObject Begin(string command) =>
        new() { ["format_version"] = FormatVersion, ["command"] = command };

    /// <summary>The keys that a summary and a member's /estimate share.</summary>
    public static JsonObject Of(string command, INetworkEstimate estimate)
    {
        RunFigures run = estimate.Run;
        JsonObject summary = Begin(command);
        summary["case"] = estimate.View.NetworkName;
        summary["converged"] = run.Converged;
        summary["failure"] = run.Failure;
        summary["wrss"] = Number(run.Wrss);
        summary["degrees_of_freedom"] = run.DegreesOfFreedom;
        summary["chi_squared_p"] = Number(run.ChiSquaredP);
        summary["outer_iterations"] = run.Steps;
        summary["inner_iterations"] = run.Rounds;
        summary["messages"] = run.Messages;
        summary["deviations"] = run.HasExactDeviations ? "exact" : "approximate";
        summary["removed"] = List(run.RemovedIds);
        summary["warnings"] = List(run.Warnings);
        summary["findings"] = ResultJson.Of(run.Findings);
        estimate.View.Extend(summary);
        return summary;
    }

    /// <summary>The summary of a command that had every reading.</summary>
    public static JsonObject Of(string command, INetworkEstimate estimate, JsonObject settings)
    {
        RunFigures run = estimate.Run;
        JsonObject summary = Of(command, estimate);
        summary["solve_ms"] = Math.Round(run.SolveTime.TotalMilliseconds, 3);
        summary["factor_nodes"] = run.NodeCounts.Factors;
        summary["variable_nodes"] = run.NodeCounts.Variables;
        summary["messages_between_areas"] = run.Traffic?.TotalMessages ?? 0;
        summary["bytes_between_areas"] = run.Traffic?.TotalBytes ?? 0;
        summary["missing_readings"] = estimate.View.MissingReadings;
        summary["settings"] = settings.DeepClone();
        return summary;
    }

    /// <summary>JSON has no NaN or infinity, so they become null.</summary>
    public static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;

    public static JsonArray List(IEnumerable<string> items) => [.. items.Select(item => (JsonNode)item)];

    public static JsonArray List(IEnumerable<int> items) => [.. items.Select(item => (JsonNode)item)];

    public static void Write(TextWriter writer, JsonObject summary)
    {
        using var buffer = new MemoryStream();
        using (var json = new Utf8JsonWriter(buffer, Layout))
        {
            summary.WriteTo(json);
        }

        writer.Write(Encoding.UTF8.GetString(buffer.ToArray()) + "\n");
    }
}
