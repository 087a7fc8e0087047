using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power;
using static ActorSE.Estimation.ResultColumn;

namespace ActorSE.Fusion.Series;

/// <summary>The result tables of a fusion.</summary>
internal static class FusionTables
{
    public static string[] FileNames => ["buses.csv", "voltages.csv", "readings.csv", "snapshots.csv", "alarms.csv"];

    /// <summary>The tables of one hour, the main one first.</summary>
    public static ResultTable[] Of(FusedHour hour, Grid grid) =>
        [Buses(hour), Voltages(hour, grid), Readings(hour), Snapshot(hour)];

    public static ResultTable Alarms(IReadOnlyList<Episode> episodes, Func<DateTimeOffset, string> timeOf) =>
        new(
            "alarms",
            episodes.Count,
            [
                Text("first", row => timeOf(episodes[row].First)),
                Text("last", row => timeOf(episodes[row].Last)),
                Integer("count", row => episodes[row].Hours),
                .. IdentityColumns(row => episodes[row].Strongest.Reading),
                Text("test", row => Names.Of(episodes[row].Strongest.Test)),
                Score("score", row => episodes[row].Strongest.Score),
                Score("limit", row => episodes[row].Strongest.Limit),
                Text("message", row => episodes[row].Strongest.Message),
            ]
        );

    private static ResultTable Buses(FusedHour hour)
    {
        BusSplit[] buses = hour.Buses;
        return new ResultTable(
            "buses",
            buses.Length,
            [
                Integer("bus", row => buses[row].Bus),
                .. WithDeviation("demand", "mw", row => buses[row].Demand),
                .. WithDeviation("solar", "mw", row => buses[row].Solar),
                .. WithDeviation("generation", "mw", row => buses[row].Generation),
                .. WithDeviation("p", "mw", row => buses[row].Injection),
                Text("status", row => Names.Of(hour.StatusOf(buses[row]))),
            ]
        );
    }

    private static ResultTable Voltages(FusedHour hour, Grid grid)
    {
        IReadOnlyList<Bus> buses = hour.Status == HourStatus.NotConverged ? [] : grid.Buses;
        var voltages = buses.Select(bus => hour.Model.VoltageOf(bus.Number, hour.Result)).ToArray();
        BusStatus StatusOf(int row)
        {
            if (voltages[row].Angle.IsKnown)
            {
                return BusStatus.Ok;
            }

            return grid.Topology.IsIsolated[row] ? BusStatus.Isolated : BusStatus.Unobservable;
        }

        return new ResultTable(
            "voltages",
            buses.Count,
            [
                Integer("bus", row => buses[row].Number),
                .. WithDeviation("vm", "pu", row => voltages[row].Magnitude),
                .. WithDeviation("va", "deg", row => voltages[row].Angle),
                Text("status", row => Names.Of(StatusOf(row))),
            ]
        );
    }

    private static ResultTable Readings(FusedHour hour)
    {
        ReadingFit[] fits = hour.Fits;
        MeterStatus[] statuses = Array.ConvertAll(fits, hour.StatusOf);
        var blames = from alarm in hour.Alarms from channel in alarm.Blamed select (Channel: channel, alarm.Test);
        ILookup<Channel, TestKind> failedTests = blames.ToLookup(blame => blame.Channel, blame => blame.Test);

        // As the files gave them: a fit has the sigma that it was weighed by.
        double[] sigmas =
        [
            .. hour.Input.Meters.Select(meter => meter.Sigma),
            .. hour.Input.Readings.Select(reading => reading.Sigma),
        ];
        double Normalized(int row) =>
            statuses[row] == MeterStatus.Used ? Math.Abs(fits[row].Residual.Normalized) : double.NaN;

        return new ResultTable(
            "readings",
            fits.Length,
            [
                .. IdentityColumns(row => fits[row]),
                Number("value", row => fits[row].Value),
                Number("sigma", row => sigmas[row]),
                Text("unit", row => fits[row].Unit),
                Number("estimate", row => fits[row].Estimate),
                Number("residual", row => fits[row].Residual.Value),
                Deviation("normalized_residual", Normalized),
                Text("status", row => Names.Of(statuses[row])),
                Text("alarm", row => string.Join(' ', failedTests[fits[row].Channel].Select(Names.Of))),
            ]
        );
    }

    private static ResultTable Snapshot(FusedHour hour)
    {
        FusionResult result = hour.Result;
        return new ResultTable(
            "snapshots",
            rowCount: 1,
            Text("status", _ => Names.Of(hour.Status)),
            Number("wrss", _ => result.Converged ? result.Wrss : double.NaN),
            Integer("degrees_of_freedom", _ => result.DegreesOfFreedom),
            Deviation("chi_squared_p", _ => result.ChiSquaredP),
            Integer("outer_iterations", _ => result.OuterIterations),
            Number("solve_ms", _ => Math.Round(result.SolveTime.TotalMilliseconds, 3)),
            Integer("grid_readings", _ => hour.Input.CountOf(Source.Grid)),
            Integer("smart_meter_readings", _ => hour.Input.CountOf(Source.SmartMeter)),
            Integer("forecasts", _ => hour.Input.CountOf(Source.Forecast)),
            Integer("buses_ok", _ => hour.Buses.Count(bus => hour.StatusOf(bus) == SplitStatus.Ok)),
            Integer("alarms", _ => hour.Alarms.Count),
            Text("message", _ => hour.Trouble?.Message)
        );
    }

    private static ResultColumn[] WithDeviation(string name, string unit, Func<int, Uncertain> read) =>
        [Number($"{name}_{unit}", row => read(row).Value), Deviation($"{name}_sd_{unit}", row => read(row).Deviation)];

    private static ResultColumn[] IdentityColumns(Func<int, ReadingFit> read) =>
        [
            Text("source", row => Names.Of(read(row).Channel.Source)),
            Integer("bus", row => read(row).Channel.Bus),
            Text("quantity", row => read(row).Channel.Quantity),
            Integer("branch", row => read(row).Channel.Branch),
            Text("id", row => read(row).Meter?.Id),
        ];
}
