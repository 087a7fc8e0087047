using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Formats.Fusion;

/// <summary>Writes the rows that one hour adds to a table. Each begins with the time.</summary>
internal delegate void HourWriter(CsvOutput csv, string time, SeriesPlan plan, FusedHour hour);

/// <summary>One CSV file of a fusion.</summary>
/// <param name="Name">The file's name.</param>
/// <param name="Columns">Its header after the time.</param>
/// <param name="WriteHour">Writes its rows.</param>
internal sealed record FusionTable(string Name, string Columns, HourWriter WriteHour)
{
    public const string AlarmsName = "alarms.csv";

    // More digits of a deviation would be noise.
    private const int DeviationDigits = ResultCsv.DeviationDigits;
    private const int ScoreDigits = 4;

    public static FusionTable Buses { get; } =
        new(
            "buses.csv",
            "bus,demand_mw,demand_sd_mw,solar_mw,solar_sd_mw,generation_mw,generation_sd_mw,p_mw,p_sd_mw,status",
            WriteBuses
        );

    public static FusionTable Voltages { get; } =
        new("voltages.csv", "bus,vm_pu,vm_sd_pu,va_deg,va_sd_deg,status", WriteVoltages);

    public static FusionTable Readings { get; } =
        new(
            "readings.csv",
            "source,bus,quantity,branch,id,value,sigma,unit,estimate,residual,normalized_residual,status,alarm",
            WriteReadings
        );

    public static FusionTable Snapshots { get; } =
        new(
            "snapshots.csv",
            "status,wrss,degrees_of_freedom,chi_squared_p,outer_iterations,solve_ms,"
                + "grid_readings,smart_meter_readings,forecasts,buses_ok,alarms,message",
            WriteSnapshot
        );

    public static FusionTable[] All { get; } = [Buses, Voltages, Readings, Snapshots];

    public static void WriteAlarms(TextWriter writer, IEnumerable<Episode> episodes, TimeZoneInfo zone)
    {
        var csv = new CsvOutput(writer);
        writer.Write("first,last,count,source,bus,quantity,branch,id,test,score,limit,message\n");
        foreach ((DateTimeOffset first, DateTimeOffset last, int count, Alarm alarm) in episodes)
        {
            csv.Text(Moments.Write(first, zone)).Text(Moments.Write(last, zone)).Integer(count);
            WriteIdentity(csv, alarm.Reading);
            csv.Text(Names.Of(alarm.Test)).Number(alarm.Score, ScoreDigits).Number(alarm.Limit, ScoreDigits);
            csv.Text(alarm.Message).EndRow();
        }
    }

    public void WriteHeader(TextWriter writer) => writer.Write($"time,{Columns}\n");

    public void WriteRows(TextWriter writer, SeriesPlan plan, FusedHour hour, string time) =>
        WriteHour(new CsvOutput(writer), time, plan, hour);

    private static void WriteBuses(CsvOutput csv, string time, SeriesPlan plan, FusedHour hour)
    {
        foreach (var bus in hour.Buses)
        {
            csv.Text(time).Integer(bus.Bus);
            WriteFigures(csv, bus.Demand, bus.Solar, bus.Generation, bus.Injection);
            csv.Text(Names.Of(hour.StatusOf(bus))).EndRow();
        }
    }

    private static void WriteVoltages(CsvOutput csv, string time, SeriesPlan plan, FusedHour hour)
    {
        if (hour.Status == HourStatus.NotConverged)
        {
            return;
        }

        foreach (Bus bus in plan.Grid.Buses)
        {
            (Uncertain angle, Uncertain magnitude) = hour.Model.VoltageOf(bus.Number, hour.Result);
            BusStatus status = angle.IsKnown ? BusStatus.Ok : WhyUnknown(plan.Grid, bus);
            csv.Text(time).Integer(bus.Number);
            WriteFigures(csv, magnitude, angle);
            csv.Text(Names.Of(status)).EndRow();
        }
    }

    private static BusStatus WhyUnknown(Grid grid, Bus bus) =>
        grid.Topology.IsIsolated[grid.IndexOf(bus.Number)] ? BusStatus.Isolated : BusStatus.Unobservable;

    private static void WriteReadings(CsvOutput csv, string time, SeriesPlan plan, FusedHour hour)
    {
        var blames = from alarm in hour.Alarms from channel in alarm.Blamed select (Channel: channel, alarm.Test);
        ILookup<Channel, TestKind> failedTests = blames.ToLookup(blame => blame.Channel, blame => blame.Test);
        double[] sigmas =
        [
            .. hour.Input.Meters.Select(meter => meter.Sigma),
            .. hour.Input.Readings.Select(reading => reading.Sigma),
        ];
        foreach ((ReadingFit fit, double sigma) in hour.Fits.Zip(sigmas))
        {
            MeterStatus status = StatusOf(fit, hour);
            double normalized = status == MeterStatus.Used ? Math.Abs(fit.Residual.Normalized) : double.NaN;
            csv.Text(time);
            WriteIdentity(csv, fit);
            csv.Number(fit.Value).Number(sigma).Text(fit.Unit);
            csv.Number(fit.Estimate).Number(fit.Residual.Value).Number(normalized, DeviationDigits);
            csv.Text(Names.Of(status)).Text(string.Join(' ', failedTests[fit.Channel].Select(Names.Of))).EndRow();
        }
    }

    private static MeterStatus StatusOf(ReadingFit fit, FusedHour hour)
    {
        if (hour.Removed.Contains(fit.Channel))
        {
            return MeterStatus.Removed;
        }

        return double.IsNaN(fit.Residual.Value) ? MeterStatus.Ignored : MeterStatus.Used;
    }

    private static void WriteSnapshot(CsvOutput csv, string time, SeriesPlan plan, FusedHour hour)
    {
        var result = hour.Result;
        csv.Text(time)
            .Text(Names.Of(hour.Status))
            .Number(result.Converged ? result.Wrss : double.NaN)
            .Integer(result.DegreesOfFreedom)
            .Number(result.ChiSquaredP, DeviationDigits)
            .Integer(result.OuterIterations)
            .Number(Math.Round(result.SolveTime.TotalMilliseconds, 3));
        foreach (Source source in Enum.GetValues<Source>())
        {
            csv.Integer(hour.Input.CountOf(source));
        }

        int busesOk = hour.Buses.Count(bus => hour.StatusOf(bus) == SplitStatus.Ok);
        csv.Integer(busesOk).Integer(hour.Alarms.Count).Text(hour.Trouble).EndRow();
    }

    private static void WriteFigures(CsvOutput csv, params ReadOnlySpan<Uncertain> figures)
    {
        foreach (Uncertain figure in figures)
        {
            csv.Number(figure.Value).Number(figure.Deviation, DeviationDigits);
        }
    }

    private static void WriteIdentity(CsvOutput csv, ReadingFit fit) =>
        csv.Text(Names.Of(fit.Channel.Source))
            .Integer(fit.Channel.Bus)
            .Text(fit.Channel.Quantity)
            .Integer(fit.Channel.Branch)
            .Text(fit.Meter?.Id);
}
