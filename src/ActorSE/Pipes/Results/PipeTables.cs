using ActorSE.Estimation;
using ActorSE.Pipes.Model;
using static ActorSE.Estimation.ResultColumn;

namespace ActorSE.Pipes.Results;

/// <summary>
/// The tables of a pipe network's state. Column names carry the network's units, and new columns go last.
/// </summary>
internal sealed class PipeTables(PipeEstimate state)
{
    private readonly PipeNode[] nodes = state.Network.Nodes;
    private readonly PipeLink[] links = state.Network.Links;
    private readonly Medium medium = state.Network.Medium;

    public static ResultTable[] Of(PipeEstimate state)
    {
        var tables = new PipeTables(state);
        return [tables.Nodes(), tables.Links(), tables.Meters()];
    }

    private ResultTable Nodes()
    {
        IReadOnlyList<NodeState> found = state.Nodes;
        ResultColumn pressureDeviation = Deviation($"pressure_sd_{medium.Pressure}", row =>
            found[row].Pressure.Deviation
        );
        ResultColumn kind = Text("type", row => nodes[row].Kind);
        ResultColumn[] values = medium.IsGas
            ?
            [
                Text("node", row => nodes[row].Id),
                Exact($"pressure_{medium.Pressure}", row => found[row].Pressure.Value),
                Number($"injection_{medium.Flow}", row => found[row].Injection.Value),
                pressureDeviation,
                Deviation($"injection_sd_{medium.Flow}", row => found[row].Injection.Deviation),
                kind,
            ]
            :
            [
                Text("id", row => nodes[row].Id),
                kind,
                Number($"head_{medium.Head}", row => found[row].Potential.Value),
                Number($"pressure_{medium.Pressure}", row => found[row].Pressure.Value),
                Number($"demand_{medium.Flow}", row => -found[row].Injection.Value),
                Deviation($"head_sd_{medium.Head}", row => found[row].Potential.Deviation),
                pressureDeviation,
                Deviation($"demand_sd_{medium.Flow}", row => found[row].Injection.Deviation),
            ];
        ResultColumn area = Integer("area", row => state.Options.Areas?.NumberOf(row) ?? 1);
        return new ResultTable(
            "nodes",
            found.Count,
            [.. values, area, Text("status", row => Names.Of(found[row].Status))]
        );
    }

    private ResultTable Links()
    {
        ResultColumn kind = Text("type", row => links[row].Kind);
        ResultColumn from = Text("from", row => nodes[links[row].From].Id);
        ResultColumn to = Text("to", row => nodes[links[row].To].Id);
        ResultColumn flow = Number($"flow_{medium.Flow}", row => state.Flows[row].Value);
        ResultColumn deviation = Deviation($"flow_sd_{medium.Flow}", row =>
            state.IsEstimate ? state.Flows[row].Deviation : double.NaN
        );
        ResultColumn[] values = medium.IsGas
            ? [Text("link", row => links[row].Id), from, to, flow, deviation, kind, Number("coefficient", Coefficient)]
            :
            [
                Text("id", row => links[row].Id),
                kind,
                from,
                to,
                flow,
                Integer("open", row => links[row].IsOpen ? 1 : 0),
                deviation,
                Number($"headloss_{medium.Head}", HeadLoss),
            ];
        return new ResultTable("links", state.Flows.Count, [.. values, Text("status", LinkStatus)]);
    }

    private ResultTable Meters()
    {
        IReadOnlyList<MeterFit> fits = state.Meters;
        PipeMeter Meter(int row) => fits[row].Meter;
        PipeLink? LinkOf(int row) => Meter(row).Link < 0 ? null : links[Meter(row).Link];

        return new ResultTable(
            "measurements",
            fits.Count,
            Text("id", row => Meter(row).Id),
            Text("type", row => Names.Of(Meter(row).Quantity)),
            Text("node", row => nodes[Meter(row).Node].Id),
            Text("to_node", row => LinkOf(row) is { } link ? nodes[link.Opposite(Meter(row).Node)].Id : null),
            Text("link", row => LinkOf(row)?.Id),
            Exact("value", row => Meter(row).Value + 0.0),
            Exact("sigma", row => Meter(row).Sigma),
            Number("estimate", row => fits[row].Estimate),
            Number("residual", row => fits[row].Residual),
            Deviation("normalized_residual", row => fits[row].Score),
            Text("status", row => Names.Of(fits[row].Status)),
            Text("unit", row => UnitOf(Meter(row).Quantity))
        );
    }

    private double Coefficient(int link) => 1 / Math.Sqrt(((FrictionLaw)links[link].Law).Resistance);

    private double HeadLoss(int link) =>
        state.Nodes[links[link].From].Potential.Value - state.Nodes[links[link].To].Potential.Value;

    private string LinkStatus(int link)
    {
        if (!links[link].IsOpen)
        {
            return "closed";
        }

        return state.Flows[link].IsKnown ? "ok" : "unobservable";
    }

    private string UnitOf(PipeQuantity quantity) =>
        quantity switch
        {
            PipeQuantity.Pressure => medium.Pressure,
            PipeQuantity.Head => medium.Head,
            PipeQuantity.Status => "",
            _ => medium.Flow,
        };
}
