using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Formats.Fusion;

/// <summary>One CSV file of a fusion: its name, its columns after the time, and how to write the rows of an hour.</summary>
/// <param name="Name">The file's name.</param>
/// <param name="Columns">Its header.</param>
/// <param name="Rows">Each row writes its cells to the output that it is given.</param>
internal sealed record FusionTable(
    string Name,
    string Columns,
    Func<SeriesPlan, FusedHour, IEnumerable<Func<CsvOutput, CsvOutput>>> Rows
)
{
    public const string AlarmsName = "alarms.csv";

    // More digits of a deviation would be noise.
    private const int DeviationDigits = ResultTable.DeviationDigits;

    public static FusionTable Buses { get; } =
        new(
            "buses.csv",
            "bus,demand_mw,demand_sd_mw,solar_mw,solar_sd_mw,generation_mw,generation_sd_mw,p_mw,p_sd_mw,status",
            (_, hour) =>
                Each(hour.Buses, (csv, bus) =>
                    Figures(csv.Integer(bus.Bus), bus.Demand, bus.Solar, bus.Generation, bus.Injection)
                        .Text(Names.Of(hour.StatusOf(bus)))
                )
        );

    public static FusionTable Voltages { get; } =
        new("voltages.csv", "bus,vm_pu,vm_sd_pu,va_deg,va_sd_deg,status", (plan, hour) =>
            Each(hour.Status != HourStatus.NotConverged ? plan.Grid.Buses : [], (csv, bus) =>
            {
                (Uncertain angle, Uncertain magnitude) = hour.Model.VoltageOf(bus.Number, hour.Result);
                BusStatus status =
                    angle.IsKnown ? BusStatus.Ok
                    : plan.Grid.Topology.IsIsolated[plan.Grid.IndexOf(bus.Number)] ? BusStatus.Isolated
                    : BusStatus.Unobservable;
                return Figures(csv.Integer(bus.Number), magnitude, angle).Text(Names.Of(status));
            })
        );

    public static FusionTable Readings { get; } =
        new(
            "readings.csv",
            "source,bus,quantity,branch,id,value,sigma,unit,estimate,residual,normalized_residual,status,alarm",
            (_, hour) =>
            {
                ILookup<Channel, TestKind> tests = hour
                    .Alarms.SelectMany(alarm => alarm.Blamed, (alarm, channel) => (channel, alarm.Test))
                    .ToLookup(one => one.channel, one => one.Test);
                double[] sigmas =
                [
                    .. hour.Input.Meters.Select(meter => meter.Sigma),
                    .. hour.Input.Readings.Select(reading => reading.Sigma),
                ];
                return Each(hour.Fits.Zip(sigmas), (csv, reading) =>
                {
                    ReadingFit fit = reading.First;
                    MeterStatus status =
                        hour.Removed.Contains(fit.Channel) ? MeterStatus.Removed
                        : double.IsNaN(fit.Residual.Value) ? MeterStatus.Ignored
                        : MeterStatus.Used;
                    return Identify(csv, fit)
                        .Number(fit.Value)
                        .Number(reading.Second)
                        .Text(fit.Unit)
                        .Number(fit.Estimate)
                        .Number(fit.Residual.Value)
                        .Number(
                            status == MeterStatus.Used ? Math.Abs(fit.Residual.Normalized) : double.NaN,
                            DeviationDigits
                        )
                        .Text(Names.Of(status))
                        .Text(string.Join(' ', tests[fit.Channel].Select(Names.Of)));
                });
            }
        );

    public static FusionTable Snapshots { get; } =
        new(
            "snapshots.csv",
            "status,wrss,degrees_of_freedom,chi_squared_p,outer_iterations,solve_ms,grid_readings,smart_meter_readings,forecasts,buses_ok,alarms,message",
            (_, hour) => Each([hour.Result], (csv, result) =>
                {
                    csv.Text(Names.Of(hour.Status))
                        .Number(result.Converged ? result.Wrss : double.NaN)
                        .Integer(result.DegreesOfFreedom)
                        .Number(result.ChiSquaredP, DeviationDigits)
                        .Integer(result.OuterIterations)
                        .Number(Math.Round(result.SolveTime.TotalMilliseconds, 3));
                    return Enum.GetValues<Source>()
                        .Aggregate(csv, (row, source) => row.Integer(hour.Input.CountOf(source)))
                        .Integer(hour.Buses.Count(bus => hour.StatusOf(bus) == SplitStatus.Ok))
                        .Integer(hour.Alarms.Count)
                        .Text(hour.Trouble);
                })
        );

    public static FusionTable[] All { get; } = [Buses, Voltages, Readings, Snapshots];

    public static void WriteAlarms(TextWriter writer, IEnumerable<Episode> episodes, TimeZoneInfo zone)
    {
        var csv = new CsvOutput(writer);
        writer.Write("first,last,count,source,bus,quantity,branch,id,test,score,limit,message\n");
        foreach ((DateTimeOffset first, DateTimeOffset last, int count, Alarm alarm) in episodes)
        {
            Identify(csv.Text(Moments.Write(first, zone)).Text(Moments.Write(last, zone)).Integer(count), alarm.Reading)
                .Text(Names.Of(alarm.Test))
                .Number(alarm.Score, 4)
                .Number(alarm.Limit, 4)
                .Text(alarm.Message)
                .EndRow();
        }
    }

    public void WriteHeader(TextWriter writer) => writer.Write($"time,{Columns}\n");

    public void WriteRows(TextWriter writer, SeriesPlan plan, FusedHour hour, string time)
    {
        var csv = new CsvOutput(writer);
        foreach (Func<CsvOutput, CsvOutput> row in Rows(plan, hour))
        {
            row(csv.Text(time)).EndRow();
        }
    }

    private static IEnumerable<Func<CsvOutput, CsvOutput>> Each<T>(
        IEnumerable<T> items,
        Func<CsvOutput, T, CsvOutput> write
    ) => items.Select<T, Func<CsvOutput, CsvOutput>>(item => csv => write(csv, item));

    private static CsvOutput Figures(CsvOutput csv, params Uncertain[] figures) =>
        figures.Aggregate(csv, (row, figure) => row.Number(figure.Value).Number(figure.Deviation, DeviationDigits));

    private static CsvOutput Identify(CsvOutput csv, ReadingFit fit) =>
        csv.Text(Names.Of(fit.Channel.Source))
            .Integer(fit.Channel.Bus)
            .Text(fit.Channel.Quantity)
            .Integer(fit.Channel.Branch)
            .Text(fit.Meter?.Id);
}
