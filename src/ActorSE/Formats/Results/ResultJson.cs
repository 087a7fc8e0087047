using System.Text.Json;
using System.Text.Json.Nodes;
using ActorSE.Estimation;

namespace ActorSE.Formats.Results;

/// <summary>The tables and findings of any result as JSON.</summary>
internal static class ResultJson
{
    /// <summary>One object for each row, with the columns as its keys.</summary>
    public static JsonArray Of(ResultTable table)
    {
        JsonObject Row(int row) =>
            new(table.Columns.Select(column => KeyValuePair.Create(column.Name, Cell(column, row))));

        return [.. Enumerable.Range(0, table.RowCount).Select(Row)];
    }

    public static JsonArray Of(IEnumerable<Finding> findings) => [.. findings.Select(Of)];

    /// <summary>A finding has only those of the further keys that apply to it.</summary>
    public static JsonObject Of(Finding finding)
    {
        var json = new JsonObject
        {
            ["kind"] = NameOf(finding.Kind),
            ["message"] = finding.Message,
            ["applied"] = finding.Applied,
        };
        var further = new Dictionary<string, JsonNode?>
        {
            ["meters"] = finding.Meters.Count > 0 ? Summary.List(finding.Meters) : null,
            ["bus"] = finding.Bus,
            ["branch"] = finding.Branch,
            ["node"] = finding.Node,
            ["link"] = finding.Link,
            ["value"] = Summary.Number(finding.Value),
            ["sd"] = Summary.Number(finding.Deviation),
        };
        foreach ((string key, JsonNode? value) in further.Where(entry => entry.Value is not null))
        {
            json[key] = value;
        }

        json["alternatives"] = Of(finding.Alternatives);
        return json;
    }

    public static string NameOf(FindingKind kind) => JsonNamingPolicy.SnakeCaseLower.ConvertName(kind.ToString());

    private static JsonNode? Cell(ResultColumn column, int row) =>
        column switch
        {
            NumberColumn numbers => Summary.Number(numbers.Read(row)),
            IntegerColumn integers => integers.Read(row),
            _ => ((TextColumn)column).Read(row),
        };
}
