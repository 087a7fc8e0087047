using ActorSE.Estimation;
using ActorSE.Formats.Fusion;
using ActorSE.Formats.Results;
using ActorSE.Fusion.Series;
using Serilog;
using Serilog.Events;

namespace ActorSE.Reports.Output;

/// <summary>Writes the hours of a fusion as they come, and keeps what the summary and the report need.</summary>
internal sealed class FusionResults
{
    private readonly OutputFolder? output;
    private readonly SeriesTables tables;
    private readonly EpisodeLog alarms = new();
    private readonly List<(string Time, HourStatus Status, string Message)> troubles = [];
    private InputException? firstError;

    /// <param name="config">The configuration.</param>
    /// <param name="inputs">Its files.</param>
    /// <param name="output">The result folder, if any.</param>
    /// <param name="screen">Where to print buses.csv, if anywhere.</param>
    public FusionResults(FusionConfig config, FusionInputs inputs, OutputFolder? output, TextWriter? screen)
    {
        Config = config;
        Inputs = inputs;
        this.output = output;
        tables = new SeriesTables(output, screen);
        Findings = new SeriesFindings(tables);
    }

    public FusionConfig Config { get; }

    public FusionInputs Inputs { get; }

    public Tracks Tracks { get; } = new();

    public FusionTotals Totals { get; } = new();

    public SeriesFindings Findings { get; }

    public IReadOnlyList<Episode> Episodes => alarms.Episodes;

    public IEnumerable<Episode> StrongestEpisodes => Episodes.OrderByDescending(episode => episode.Strongest.Strength);

    /// <summary>For each hour, the readings of each source.</summary>
    public List<int[]> Readings { get; } = [];

    /// <summary>Whether any reading was checked by another.</summary>
    public bool WasTested => Totals.DegreesOfFreedom > 0;

    public string Period => $"{TimeOf(Tracks.Times[0])} to {TimeOf(Tracks.Times[^1])}";

    /// <summary>The first trouble of each kind, and how often that kind came.</summary>
    public IEnumerable<(HourStatus Status, string Text)> Troubles
    {
        get
        {
            foreach (var kind in troubles.GroupBy(trouble => trouble.Status))
            {
                (string time, HourStatus status, string message) = kind.First();
                int repeats = kind.Count() - 1;
                string again = repeats > 0 ? $", and {Plural.Count(repeats, "more time")}" : "";
                string verdict = status == HourStatus.NotConverged ? "No estimate. " : "";
                yield return (status, $"At {time}{again}: {verdict}{message}");
            }
        }
    }

    public string TimeOf(DateTimeOffset moment) => Moments.Write(moment, Config.Calendar.Zone);

    /// <summary>
    /// The energy in MWh over the times that have an estimate. Each lasts until the next, but no longer than is usual
    /// for this series.
    /// </summary>
    public double Energy(int bus, Quantity quantity)
    {
        (DateTimeOffset Time, TrackPoint Point)[] known =
        [
            .. Tracks.Times.Zip(Tracks.Of(bus, quantity)).Where(entry => entry.Second.Fused.IsKnown),
        ];
        double[] gaps = [.. known.Zip(known.Skip(1), (earlier, later) => (later.Time - earlier.Time).TotalHours)];

        // A single gap may be one of missing readings.
        double usual =
            gaps.Length < 2
                ? Inputs.Plan.Spacing.TotalHours
                : gaps.CountBy(gap => gap).MaxBy(gap => (gap.Value, -gap.Key)).Key;
        return known.Zip(gaps.Append(usual), (entry, gap) => entry.Point.Fused.Value * Math.Min(gap, usual)).Sum();
    }

    public double Energy(Quantity quantity) => Inputs.Plan.Buses.Sum(bus => Energy(bus.Number, quantity));

    public void Add(FusedHour hour)
    {
        string time = TimeOf(hour.Time);
        ResultTable[] ofHour = FusionTables.Of(hour, Inputs.Plan.Grid);
        tables.Print(ofHour[0], time);
        foreach (ResultTable table in ofHour)
        {
            tables.Write(table, time);
        }

        Findings.Add(time, HourFindings.Of(hour));
        if (hour.Trouble is { } trouble)
        {
            troubles.Add((time, hour.Status, trouble.Message));
            Findings.AddTrouble(time, Names.Of(hour.Status), trouble.Message);
        }

        Tracks.Add(hour);
        Totals.Add(hour);
        alarms.Add(hour.Time, hour.Alarms);
        Readings.Add([.. Enum.GetValues<Source>().Select(hour.Input.CountOf)]);
        firstError ??= hour.Input.Error;
    }

    /// <summary>Writes the alarms, and logs the troubles.</summary>
    /// <exception cref="InputException">No snapshot of the grid's meters could be read.</exception>
    public void Close(ILogger log)
    {
        if (firstError is not null && Readings.TrueForAll(hour => hour[(int)Source.Grid] == 0))
        {
            throw firstError;
        }

        foreach ((HourStatus status, string text) in Troubles)
        {
            log.Write(status >= HourStatus.BadInput ? LogEventLevel.Error : LogEventLevel.Warning, "{Trouble:l}", text);
        }

        if (output is not null)
        {
            ResultTable table = FusionTables.Alarms(Episodes, TimeOf);
            ResultCsv.Write(output.Writer(table.FileName), table);
        }
    }
}
