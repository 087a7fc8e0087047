using System.Text.Json;
using System.Text.Json.Nodes;
using ActorSE.Formats.Text;
using ActorSE.Inference.Control;
using ActorSE.Power;

namespace ActorSE.Formats.Results;

/// <summary>summary.json. Keys are only ever added; a change of meaning raises the format version.</summary>
internal static class Summary
{
    public const string FileName = "summary.json";

    public const int FormatVersion = 1;

    public static JsonObject Begin(string command) =>
        new() { ["format_version"] = FormatVersion, ["command"] = command };

    /// <summary>The keys that every physics has.</summary>
    public static JsonObject Of(string command, string network, RunFigures run, IEnumerable<string> removed)
    {
        JsonObject summary = Begin(command);
        summary["case"] = network;
        summary["converged"] = run.Converged;
        summary["failure"] = run.Failure;
        summary["wrss"] = Number(run.Wrss);
        summary["degrees_of_freedom"] = run.DegreesOfFreedom;
        summary["chi_squared_p"] = Number(run.ChiSquaredP);
        summary["outer_iterations"] = run.Steps;
        summary["inner_iterations"] = run.Rounds;
        summary["messages"] = run.Messages;
        summary["solve_ms"] = Math.Round(run.SolveTime.TotalMilliseconds, 3);
        summary["deviations"] = run.HasExactDeviations ? "exact" : "approximate";
        summary["removed"] = List(removed);
        summary["factor_nodes"] = run.NodeCounts.Factors;
        summary["variable_nodes"] = run.NodeCounts.Variables;
        summary["messages_between_areas"] = run.Traffic?.TotalMessages ?? 0;
        summary["bytes_between_areas"] = run.Traffic?.TotalBytes ?? 0;
        summary["warnings"] = List(run.Warnings);
        return summary;
    }

    public static JsonObject Of(string command, Estimate estimate, JsonObject settings)
    {
        JsonObject summary = Of(command, estimate.Grid.Name, estimate.Run, estimate.RemovedIds);
        summary["approximate"] = estimate.IsApproximate;
        summary["reference_buses"] = List(estimate.ReferenceBuses);
        summary["buses"] = Counts(estimate.Buses.Select(bus => bus.Status));
        summary["measurements"] = Counts(estimate.Measurements.Select(fit => fit.Status));
        summary["missing_readings"] = estimate.MissingReadings;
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
        using (
            var json = new Utf8JsonWriter(
                buffer,
                new JsonWriterOptions
                {
                    Indented = true,
                    NewLine = "\n",
                    Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            )
        )
        {
            summary.WriteTo(json);
        }

        writer.Write(System.Text.Encoding.UTF8.GetString(buffer.ToArray()) + "\n");
    }

    public static JsonObject Counts<T>(IEnumerable<T> statuses)
        where T : struct, Enum
    {
        Dictionary<T, int> counts = statuses.CountBy(status => status).ToDictionary();
        return new JsonObject(
            Enum.GetValues<T>()
                .Select(status => KeyValuePair.Create(Names.Of(status), (JsonNode?)counts.GetValueOrDefault(status)))
        );
    }
}
