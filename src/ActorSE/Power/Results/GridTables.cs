using ActorSE.Estimation;
using ActorSE.Power.Model;
using static ActorSE.Estimation.ResultColumn;

namespace ActorSE.Power.Results;

/// <summary>The tables of a grid's estimate. New columns go last.</summary>
internal static class GridTables
{
    public static ResultTable[] Of(Estimate estimate) => [Buses(estimate), Branches(estimate), Measurements(estimate)];

    private static ResultTable Buses(Estimate estimate)
    {
        IReadOnlyList<BusEstimate> found = estimate.Buses;
        IReadOnlyList<Bus> given = estimate.Grid.Buses;
        return new ResultTable(
            "buses",
            found.Count,
            Integer("bus", row => found[row].Number),
            Number("vm_pu", row => found[row].Magnitude),
            Number("va_deg", row => found[row].Angle),
            Deviation("vm_sd_pu", row => found[row].MagnitudeDeviation),
            Deviation("va_sd_deg", row => found[row].AngleDeviation),
            Number("p_mw", row => found[row].ActiveInjection),
            Number("q_mvar", row => found[row].ReactiveInjection),
            Integer("area", row => found[row].Area),
            Text("status", row => Names.Of(found[row].Status)),
            Text("id", row => given[row].Id),
            Text("name", row => given[row].Name),
            Number("vm_kv", row => given[row].BaseKv > 0 ? found[row].Magnitude * given[row].BaseKv : double.NaN),
            Integer("in_doubt", row => found[row].IsInDoubt ? 1 : 0)
        );
    }

    private static ResultTable Branches(Estimate estimate)
    {
        IReadOnlyList<BranchEstimate> found = estimate.Branches;
        IReadOnlyList<Branch> given = estimate.Grid.Branches;

        string StatusOf(int row)
        {
            if (!estimate.Grid.Topology.IsLive[row])
            {
                return "open";
            }

            return double.IsNaN(found[row].FromEnd.Active) ? "unobservable" : "ok";
        }

        double LoadingOf(int row)
        {
            static double Apparent(BranchFlow flow) => double.Hypot(flow.Active, flow.Reactive);
            return 100 * Math.Max(Apparent(found[row].FromEnd), Apparent(found[row].ToEnd)) / given[row].RatingMva;
        }

        return new ResultTable(
            "branches",
            found.Count,
            [
                Integer("branch", row => found[row].Number),
                Integer("from_bus", row => given[row].From),
                Integer("to_bus", row => given[row].To),
                .. FlowColumns("from", row => found[row].FromEnd),
                .. FlowColumns("to", row => found[row].ToEnd),
                Number("p_loss_mw", row => found[row].FromEnd.Active + found[row].ToEnd.Active),
                Number("q_loss_mvar", row => found[row].FromEnd.Reactive + found[row].ToEnd.Reactive),
                Text("status", StatusOf),
                Text("id", row => given[row].Id),
                Text("name", row => given[row].Name),
                Exact("tap", row => given[row].Tap),
                Deviation("loading_percent", LoadingOf),
                Integer("in_doubt", row => found[row].IsInDoubt ? 1 : 0),
            ]
        );
    }

    private static ResultColumn[] FlowColumns(string end, Func<int, BranchFlow> flow) =>
        [
            Number($"p_{end}_mw", row => flow(row).Active),
            Number($"q_{end}_mvar", row => flow(row).Reactive),
            Deviation($"p_{end}_sd_mw", row => flow(row).ActiveDeviation),
            Deviation($"q_{end}_sd_mvar", row => flow(row).ReactiveDeviation),
            Number($"i_{end}_pu", row => flow(row).Current),
        ];

    private static ResultTable Measurements(Estimate estimate)
    {
        IReadOnlyList<MeasurementEstimate> fits = estimate.Measurements;
        Measurement Meter(int row) => fits[row].Measurement;

        return new ResultTable(
            "measurements",
            fits.Count,
            Text("id", row => Meter(row).Id),
            Text("type", row => Meter(row).Type.Code()),
            Integer("bus", row => Meter(row).Bus),
            Integer("to_bus", row => Meter(row).FarBusIn(estimate.Grid)),
            Integer("branch", row => Meter(row).Branch),
            Exact("value", row => Meter(row).Value),
            Exact("sigma", row => Meter(row).Sigma),
            Text("unit", row => Meter(row).Unit),
            Number("estimate", row => fits[row].Estimate),
            Number("residual", row => fits[row].Residual),
            Deviation("normalized_residual", row => fits[row].NormalizedResidual),
            Text("status", row => Names.Of(fits[row].Status))
        );
    }
}
