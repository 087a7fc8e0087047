using System.Text.Json.Nodes;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Power;

namespace ActorSE.Reports.Output;

/// <summary>What `analyze --place-pmus` says of a placement.</summary>
internal sealed class PmuAdvice(PmuPlacement placement)
{
    public const string FileName = "pmus.csv";

    private const int MostBusesListed = 40;

    public PmuPlacement Placement => placement;

    /// <summary>The findings as labelled lines.</summary>
    public IEnumerable<(string Label, string Text)> Findings =>
        placement.Buses.Count == 0
            ? [("PMUs", "none is needed")]
            :
            [
                ("PMUs", $"{placement.Buses.Count:N0} make every bus observable; {Proof}"),
                ("At bus", Spelling.List(placement.Buses, most: MostBusesListed)),
            ];

    private string Proof =>
        placement.IsProvenLeast
            ? "it is proven that no fewer do"
            : $"that is not proven least, but at least {placement.LowerBound:N0} are needed";

    public string Text() => string.Concat(Findings.Select(finding => SummaryText.Line(finding.Label, finding.Text)));

    public void Extend(JsonObject summary)
    {
        summary["case"] = placement.Grid.Name;
        summary["pmu_buses"] = Summary.List(placement.Buses);
        summary["pmu_count"] = placement.Buses.Count;
        summary["pmu_proven_least"] = placement.IsProvenLeast;
        summary["pmu_lower_bound"] = placement.LowerBound;
    }

    /// <summary>What the PMUs read, as a measurement file with no values.</summary>
    public void WriteMeters(TextWriter writer) => MeasurementCsv.Write(writer, placement.Grid, placement.Meters);
}
