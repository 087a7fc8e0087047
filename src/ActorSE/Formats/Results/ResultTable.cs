using ActorSE.Formats.Text;
using ActorSE.Inference.Control;
using ActorSE.Power;

namespace ActorSE.Formats.Results;

/// <summary>One CSV file of an estimate: its name, its columns, and how to write its rows.</summary>
internal sealed record ResultTable(
    string Name,
    string Columns,
    Func<Estimate, int> RowCount,
    Func<CsvOutput, Estimate, int, CsvOutput> WriteRow
)
{
    // More digits of a deviation would be noise.
    public const int DeviationDigits = 7;

    public static ResultTable Buses { get; } =
        new(
            "buses.csv",
            "bus,vm_pu,va_deg,vm_sd_pu,va_sd_deg,p_mw,q_mvar,area,status",
            estimate => estimate.Buses.Count,
            (csv, estimate, row) =>
            {
                BusEstimate bus = estimate.Buses[row];
                return csv.Integer(bus.Number)
                    .Number(bus.Magnitude)
                    .Number(bus.Angle)
                    .Number(bus.MagnitudeDeviation, DeviationDigits)
                    .Number(bus.AngleDeviation, DeviationDigits)
                    .Number(bus.ActiveInjection)
                    .Number(bus.ReactiveInjection)
                    .Integer(bus.Area)
                    .Text(Names.Of(bus.Status));
            }
        );

    public static ResultTable Branches { get; } =
        new(
            "branches.csv",
            "branch,from_bus,to_bus,p_from_mw,q_from_mvar,p_from_sd_mw,q_from_sd_mvar,i_from_pu,p_to_mw,q_to_mvar,p_to_sd_mw,q_to_sd_mvar,i_to_pu,p_loss_mw,q_loss_mvar,status",
            estimate => estimate.Branches.Count,
            (csv, estimate, row) =>
            {
                (int number, BranchFlow from, BranchFlow to) = estimate.Branches[row];
                csv.Integer(number).Integer(estimate.Grid.Branches[row].From).Integer(estimate.Grid.Branches[row].To);
                foreach (BranchFlow end in (ReadOnlySpan<BranchFlow>)[from, to])
                {
                    csv.Number(end.Active)
                        .Number(end.Reactive)
                        .Number(end.ActiveDeviation, DeviationDigits)
                        .Number(end.ReactiveDeviation, DeviationDigits)
                        .Number(end.Current);
                }

                return csv.Number(from.Active + to.Active)
                    .Number(from.Reactive + to.Reactive)
                    .Text(
                        !estimate.Grid.Topology.IsLive[row] ? "open"
                        : double.IsNaN(from.Active) ? "unobservable"
                        : "ok"
                    );
            }
        );

    public static ResultTable Measurements { get; } =
        new(
            "measurements.csv",
            "id,type,bus,to_bus,branch,value,sigma,unit,estimate,residual,normalized_residual,status",
            estimate => estimate.Measurements.Count,
            (csv, estimate, row) =>
            {
                MeasurementEstimate fit = estimate.Measurements[row];
                return MeasurementCsv
                    .WriteCells(csv, estimate.Grid, fit.Measurement)
                    .Text(fit.Measurement.Unit)
                    .Number(fit.Estimate)
                    .Number(fit.Residual)
                    .Number(fit.NormalizedResidual, DeviationDigits)
                    .Text(Names.Of(fit.Status));
            }
        );

    public static ResultTable Trace { get; } =
        new(
            "trace.csv",
            "time_ms,outer,inner,stage,messages,wrss,step_size,probe_error,error",
            estimate => estimate.Trace.Count,
            (csv, estimate, row) => WritePoint(csv, estimate.Trace[row])
        );

    public static ResultTable[] All { get; } = [Buses, Branches, Measurements, Trace];

    /// <summary>The tables that an estimate has, the main one first.</summary>
    public static IEnumerable<ResultFile> Files(Estimate estimate) =>
        All.Where(table => table == Trace || table.RowCount(estimate) > 0)
            .Select(table => new ResultFile(table.Name, writer => table.Write(writer, estimate)));

    public static ResultFile TraceOf(RunFigures run) => new(Trace.Name, writer =>
        {
            Trace.WriteHeader(writer, withTime: false);
            var csv = new CsvOutput(writer);
            foreach (TracePoint point in run.Trace)
            {
                WritePoint(csv, point).EndRow();
            }
        });

    public void WriteHeader(TextWriter writer, bool withTime) =>
        writer.Write($"{(withTime ? "time," : "")}{Columns}\n");

    public void WriteRows(TextWriter writer, Estimate estimate, string? time)
    {
        var csv = new CsvOutput(writer);
        for (int row = 0; row < RowCount(estimate); row++)
        {
            WriteRow(time is null ? csv : csv.Text(time), estimate, row).EndRow();
        }
    }

    public void Write(TextWriter writer, Estimate estimate)
    {
        WriteHeader(writer, withTime: false);
        WriteRows(writer, estimate, null);
    }

    private static CsvOutput WritePoint(CsvOutput csv, TracePoint traced)
    {
        (double time, Checkpoint point, double error) = traced;
        return csv.Number(Math.Round(time, 3))
            .Integer(point.Step)
            .Integer(point.Rounds)
            .Text(Names.Of(point.Stage))
            .Integer(point.Messages)
            .Number(point.Progress.Cost)
            .Number(point.Progress.StepSize, DeviationDigits)
            .Number(point.Progress.ProbeError, DeviationDigits)
            .Number(error, DeviationDigits);
    }
}

/// <summary>A file of results, and how to write it.</summary>
internal sealed record ResultFile(string Name, Action<TextWriter> Write);
