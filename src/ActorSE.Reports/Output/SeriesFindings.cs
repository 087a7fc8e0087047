using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Formats.Results;

namespace ActorSE.Reports.Output;

/// <summary>
/// The findings and the troubled snapshots of a series. findings.csv and snapshots.csv have them all, and summary.json
/// has the first, so that memory does not grow with the series.
/// </summary>
internal sealed class SeriesFindings(SeriesTables tables)
{
    private const int MostFindingsListed = 1000;
    private const int MostTroublesListed = 100;

    private readonly JsonArray listed = [];
    private readonly JsonArray troubles = [];
    private readonly HashSet<string> modelNotes = [];
    private long count;

    public void Add(string time, IEnumerable<Finding> findings)
    {
        // A note on the model holds for every snapshot, so only the first has it.
        List<Finding> fresh = [];
        foreach (Finding finding in findings)
        {
            if (finding.Kind != FindingKind.ModelNote || modelNotes.Add(finding.Message))
            {
                fresh.Add(finding);
            }
        }

        count += fresh.Count;
        tables.Write(ResultCsv.TableOf(fresh), time);
        foreach (Finding finding in fresh.Take(MostFindingsListed - listed.Count))
        {
            JsonObject json = ResultJson.Of(finding);
            json.Insert(0, "time", time);
            listed.Add((JsonNode)json);
        }
    }

    public void AddTrouble(string time, string status, string message)
    {
        if (troubles.Count < MostTroublesListed)
        {
            JsonNode trouble = new JsonObject
            {
                ["time"] = time,
                ["status"] = status,
                ["message"] = message,
            };
            troubles.Add(trouble);
        }
    }

    public void AddTo(JsonObject summary)
    {
        summary["troubled_snapshots"] = troubles;
        summary["findings"] = listed;
        summary["finding_count"] = count;
    }
}
