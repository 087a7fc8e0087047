using System.Text.Json.Nodes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Pipes;
using ActorSE.Pipes.Model;

namespace ActorSE.Formats.Pipes;

/// <summary>The result files of a pipe network. Column names carry the network's units.</summary>
internal static class PipeResults
{
    public const string NodesFile = "nodes.csv";
    public const string LinksFile = "links.csv";

    private const int DeviationDigits = ResultTable.DeviationDigits;

    public static string[] FileNames => [NodesFile, LinksFile, ResultTable.Measurements.Name, ResultTable.Trace.Name];

    /// <summary>The tables that a state has, the main one first.</summary>
    public static IEnumerable<ResultFile> Files(PipeState state) =>
        [
            .. state.Run.Converged
                ? new ResultFile[]
                {
                    new(NodesFile, writer => WriteNodes(writer, state)),
                    new(LinksFile, writer => WriteLinks(writer, state)),
                }
                : [],
            .. state.Meters.Length > 0
                ? new ResultFile[] { new(ResultTable.Measurements.Name, writer => WriteMeters(writer, state)) }
                : [],
            ResultTable.TraceOf(state.Run),
        ];

    public static JsonObject Summarise(string command, PipeState state, JsonObject settings)
    {
        JsonObject summary = Summary.Of(command, state.Network.Name, state.Run, state.RemovedIds);
        summary["medium"] = state.Network.Medium.Name;
        summary["nodes"] = Summary.Counts(state.Nodes.Select(node => node.Status));
        summary["measurements"] = Summary.Counts(
            state.Meters.Where(fit => !fit.Meter.IsAssumed).Select(fit => fit.Status)
        );
        summary["missing_readings"] = state.Meters.Count(fit => double.IsNaN(fit.Meter.Value));
        summary["assumptions"] = state.Meters.Count(fit => fit.Meter.IsAssumed);
        summary["simplifications"] = Summary.List(state.Network.Simplifications);
        summary["settings"] = settings.DeepClone();
        return summary;
    }

    private static void WriteNodes(TextWriter writer, PipeState state)
    {
        (Medium medium, var csv) = (state.Network.Medium, new CsvOutput(writer));
        (string flow, string pressure, string head) = (medium.Flow, medium.Pressure, medium.Head);
        csv.Header(
                medium.IsGas
                    ?
                    [
                        "node",
                        $"pressure_{pressure}",
                        $"injection_{flow}",
                        $"pressure_sd_{pressure}",
                        $"injection_sd_{flow}",
                        "type",
                    ]
                    :
                    [
                        "id",
                        "type",
                        $"head_{head}",
                        $"pressure_{pressure}",
                        $"demand_{flow}",
                        $"head_sd_{head}",
                        $"pressure_sd_{pressure}",
                        $"demand_sd_{flow}",
                    ]
            )
            .Header("area", "status")
            .EndRow();
        foreach ((int index, NodeState found) in state.Nodes.Index())
        {
            PipeNode node = state.Network.Nodes[index];
            _ = medium.IsGas
                ? csv.Text(node.Id).Exact(found.Pressure.Value).Number(found.Injection.Value)
                : csv.Text(node.Id)
                    .Text(node.Kind)
                    .Number(found.Potential.Value)
                    .Number(found.Pressure.Value)
                    .Number(-found.Injection.Value)
                    .Number(found.Potential.Deviation, DeviationDigits);
            csv.Number(found.Pressure.Deviation, DeviationDigits).Number(found.Injection.Deviation, DeviationDigits);
            (medium.IsGas ? csv.Text(node.Kind) : csv)
                .Integer(state.Options.Areas?.NumberOf(index) ?? 1)
                .Text(Names.Of(found.Status))
                .EndRow();
        }
    }

    private static void WriteLinks(TextWriter writer, PipeState state)
    {
        (Medium medium, var csv) = (state.Network.Medium, new CsvOutput(writer));
        csv.Header(
                medium.IsGas
                    ? ["link", "from", "to", $"flow_{medium.Flow}", $"flow_sd_{medium.Flow}", "type", "coefficient"]
                    :
                    [
                        "id",
                        "type",
                        "from",
                        "to",
                        $"flow_{medium.Flow}",
                        "open",
                        $"flow_sd_{medium.Flow}",
                        $"headloss_{medium.Head}",
                    ]
            )
            .Header("status")
            .EndRow();
        foreach ((int index, Uncertain flow) in state.Flows.Index())
        {
            PipeLink link = state.Network.Links[index];
            double deviation = state.IsEstimate ? flow.Deviation : double.NaN;
            (medium.IsGas ? csv.Text(link.Id) : csv.Text(link.Id).Text(link.Kind))
                .Text(state.Network.Nodes[link.From].Id)
                .Text(state.Network.Nodes[link.To].Id)
                .Number(flow.Value);
            _ = medium.IsGas
                ? csv.Number(deviation, DeviationDigits)
                    .Text(link.Kind)
                    .Number(1 / Math.Sqrt(((FrictionLaw)link.Law).Resistance))
                : csv.Integer(link.IsOpen ? 1 : 0)
                    .Number(deviation, DeviationDigits)
                    .Number(state.Nodes[link.From].Potential.Value - state.Nodes[link.To].Potential.Value);
            csv.Text(
                    !link.IsOpen ? "closed"
                    : double.IsNaN(flow.Value) ? "unobservable"
                    : "ok"
                )
                .EndRow();
        }
    }

    private static void WriteMeters(TextWriter writer, PipeState state)
    {
        var csv = new CsvOutput(writer);
        csv.Header(PipeMeterCsv.Columns)
            .Header("estimate", "residual", "normalized_residual", "status", "unit")
            .EndRow();
        foreach (MeterFit fit in state.Meters)
        {
            Medium medium = state.Network.Medium;
            PipeMeterCsv
                .WriteCells(csv, state.Network, fit.Meter)
                .Number(fit.Estimate)
                .Number(fit.Residual)
                .Number(fit.Score, DeviationDigits)
                .Text(Names.Of(fit.Status))
                .Text(
                    fit.Meter.Quantity switch
                    {
                        PipeQuantity.Pressure => medium.Pressure,
                        PipeQuantity.Head => medium.Head,
                        _ => medium.Flow,
                    }
                )
                .EndRow();
        }
    }
}
