using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Results;

namespace ActorSE.Service.Live;

/// <summary>A member's estimate as /estimate gives it: the keys of summary.json, and the tables of the state.</summary>
internal static class PublicationJson
{
    public static JsonObject Of(Publication publication)
    {
        INetworkEstimate estimate = publication.Estimate;
        JsonObject json = Summary.Of("node", estimate);
        json["snapshot"] = publication.Snapshot;
        json["time"] = publication.Time;
        json["age_ms"] = Math.Round(publication.Age.TotalMilliseconds);
        json["areas"] = Summary.List(publication.Areas);
        json["coordinator_area"] = publication.CoordinatorArea;
        json["removed_count"] = estimate.Run.RemovedIds.Count;

        // A pipe network's assumptions are counted among its meters, of which a member publishes none.
        json.Remove("assumptions");

        // A summary counts a table's rows under its name. Here the rows themselves stand there, except the meters.
        foreach (ResultTable table in estimate.Tables)
        {
            json.Remove(table.Name);
            if (table.FileName != ResultCsv.MetersFile)
            {
                json[table.Name] = ResultJson.Of(table);
            }
        }

        return json;
    }
}
