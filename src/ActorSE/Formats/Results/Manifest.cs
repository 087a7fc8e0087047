using System.Text.Json;
using System.Text.Json.Nodes;

namespace ActorSE.Formats.Results;

/// <summary>The list of a run's files in its summary.json, by which the next run knows what it may remove.</summary>
internal static class Manifest
{
    public const string Key = "files";

    /// <summary>The files of the earlier run in a folder, if there was one.</summary>
    public static IEnumerable<string> Read(string folder)
    {
        try
        {
            string path = Path.Combine(folder, Summary.FileName);
            JsonArray listed =
                File.Exists(path)
                && JsonNode.Parse(File.ReadAllText(path)) is JsonObject summary
                && summary.ContainsKey("format_version")
                    ? summary[Key] as JsonArray ?? []
                    : [];
            return
            [
                .. listed
                    .Select(name => $"{name}")
                    .Where(name => name == Path.GetFileName(name) && Path.GetExtension(name) is ".csv" or ".html"),
            ];
        }
        catch (Exception error) when (error is JsonException or ArgumentException)
        {
            return [];
        }
    }
}
