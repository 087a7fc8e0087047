using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace ActorSE.Tests.Support;

/// <summary>Sets the results of two runs against each other: words exactly, and numbers to a tolerance.</summary>
public static class Same
{
    // A solve ends within 1e-8 p.u., which a short line turns into a thousand times as many MW.
    private const double Tolerance = 1e-5;

    // Files keep only a few digits of these.
    private const double ShortShare = 1e-3;

    /// <summary>A result file as a list of objects, as /estimate gives its tables.</summary>
    public static JsonArray Rows(string path)
    {
        static JsonNode? Cell(string text)
        {
            bool isNumber = double.TryParse(text, CultureInfo.InvariantCulture, out double number);
            return isNumber ? number : (JsonNode)(text.Length == 0 ? null : text);
        }

        static JsonObject Row(Dictionary<string, string> row) =>
            new(row.Select(cell => KeyValuePair.Create(cell.Key, Cell(cell.Value))));

        return [.. Table.Read(path).Select(Row)];
    }

    public static void Files(string expectedFolder, string actualFolder, params string[] names)
    {
        foreach (string name in names)
        {
            JsonArray expected = Rows(Path.Combine(expectedFolder, name));
            Assert.NotEmpty(expected);
            Json(expected, Rows(Path.Combine(actualFolder, name)), $"{Path.GetFileName(actualFolder)}/{name}");
        }
    }

    public static void Json(JsonNode? expected, JsonNode? actual, string place)
    {
        string Difference() => $"{place}: expected {expected?.ToJsonString()}, but got {actual?.ToJsonString()}";

        switch (expected, actual)
        {
            case (JsonArray wanted, JsonArray got) when wanted.Count == got.Count:
                for (int index = 0; index < wanted.Count; index++)
                {
                    Json(wanted[index], got[index], $"{place}[{index}]");
                }

                break;
            case (JsonObject wanted, JsonObject got) when wanted.Count == got.Count:
                foreach ((string key, JsonNode? value) in wanted)
                {
                    Json(value, got[key], $"{place}.{key}");
                }

                break;
            case (JsonValue wanted, JsonValue got) when IsNumber(wanted) && IsNumber(got):
                double share = IsShort(place) ? ShortShare : 0;
                double allowed = Tolerance + (share * Math.Abs(NumberOf(wanted)));
                Assert.True(Math.Abs(NumberOf(wanted) - NumberOf(got)) <= allowed, Difference());
                break;
            default:
                Assert.True(expected?.ToString() == actual?.ToString(), Difference());
                break;
        }
    }

    public static bool IsDeviation(string column) => column.Contains("_sd", StringComparison.Ordinal);

    private static bool IsNumber(JsonValue value) => value.GetValueKind() == JsonValueKind.Number;

    private static double NumberOf(JsonValue value) => double.Parse(value.ToJsonString(), CultureInfo.InvariantCulture);

    private static bool IsShort(string place) =>
        IsDeviation(place)
        || place.EndsWith(".sd", StringComparison.Ordinal)
        || place.EndsWith(".normalized_residual", StringComparison.Ordinal);
}
