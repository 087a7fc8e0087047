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
            return [.. ListedIn(Path.Combine(folder, Summary.FileName)).Select(name => $"{name}").Where(IsResultName)];
        }
        catch (Exception error) when (error is JsonException or ArgumentException)
        {
            return [];
        }
    }

    private static JsonArray ListedIn(string summaryPath)
    {
        if (!File.Exists(summaryPath) || JsonNode.Parse(File.ReadAllText(summaryPath)) is not JsonObject summary)
        {
            return [];
        }

        bool isOurs = summary.ContainsKey("format_version");
        return isOurs && summary[Key] is JsonArray listed ? listed : [];
    }

    // An edited summary must not lead to a file outside the folder, or to one of another kind.
    private static bool IsResultName(string name) =>
        name == Path.GetFileName(name) && Path.GetExtension(name) is ".csv" or ".html";
}
