using System.Text.Json.Nodes;
using ActorSE.Formats.Fusion;
using ActorSE.Formats.Results;
using ActorSE.Fusion;
using ActorSE.Fusion.Series;
using Serilog;
using Serilog.Events;

namespace ActorSE.Reports.Output;

/// <summary>Writes the hours of a fusion as they come, and keeps what the summary and the report need.</summary>
internal sealed class FusionResults
{
    // Past these many, the tables are the place to look.
    private const int MostListed = 100;
    private const int MostPrinted = 5;

    private readonly (FusionTable Table, TextWriter Writer)[] targets;
    private readonly OutputFolder? output;
    private readonly EpisodeLog alarms = new();
    private readonly Dictionary<HourStatus, int> counts = [];
    private readonly Dictionary<SplitStatus, int> splits = [];
    private readonly List<(string Time, HourStatus Status, string Message)> troubles = [];
    private readonly SortedSet<string> removed = new(StringComparer.Ordinal);
    private (
        long Steps,
        long Rounds,
        int MostSteps,
        long Messages,
        double SolveMs,
        double Wrss,
        long Freedom,
        int Removed
    ) totals;
    private InputException? firstError;

    /// <param name="config">The configuration.</param>
    /// <param name="inputs">Its files.</param>
    /// <param name="output">The result folder, if any.</param>
    /// <param name="screen">Where to print buses.csv, if anywhere.</param>
    public FusionResults(FusionConfig config, FusionInputs inputs, OutputFolder? output, TextWriter? screen)
    {
        (Config, Inputs, this.output) = (config, inputs, output);
        targets =
        [
            .. output is null ? [] : FusionTable.All.Select(table => (table, output.Writer(table.Name))),
            .. screen is null ? [] : new[] { (FusionTable.Buses, screen) },
        ];
        Array.ForEach(targets, target => target.Table.WriteHeader(target.Writer));
    }

    public FusionConfig Config { get; }

    public FusionInputs Inputs { get; }

    public Tracks Tracks { get; } = new();

    public IReadOnlyList<Episode> Episodes => alarms.Episodes;

    /// <summary>For each hour, the readings of each source.</summary>
    public List<int[]> Readings { get; } = [];

    /// <summary>Whether any reading was checked by another.</summary>
    public bool WasTested => totals.Freedom > 0;

    public int ExitStatus =>
        counts.ContainsKey(HourStatus.NotConverged) ? Output.ExitStatus.NotConverged
        : counts.Keys.All(status => status == HourStatus.Ok) ? Output.ExitStatus.Done
        : Output.ExitStatus.Incomplete;

    public string Period => $"{TimeOf(Tracks.Times[0])} to {TimeOf(Tracks.Times[^1])}";

    /// <summary>The first trouble of each kind, and how often that kind came.</summary>
    public IEnumerable<(HourStatus Status, string Text)> Troubles =>
        troubles
            .GroupBy(trouble => trouble.Status)
            .Select(kind =>
                (
                    kind.Key,
                    $"At {kind.First().Time}{(kind.Count() > 1 ? $", and {Plural.Count(kind.Count() - 1, "more time")}" : "")}: "
                        + $"{(kind.Key == HourStatus.NotConverged ? "Not converged. " : "")}{kind.First().Message}"
                )
            );

    public static string InWords(double megawattHours) =>
        Math.Abs(megawattHours) < 100 ? $"{megawattHours:0.###} MWh" : $"{megawattHours:N0} MWh";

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
        Array.ForEach(targets, target => target.Table.WriteRows(target.Writer, Inputs.Plan, hour, time));
        Tracks.Add(hour);
        alarms.Add(hour.Time, hour.Alarms);
        Readings.Add([.. Enum.GetValues<Source>().Select(hour.Input.CountOf)]);
        counts[hour.Status] = counts.GetValueOrDefault(hour.Status) + 1;
        foreach (SplitStatus status in hour.Buses.Select(hour.StatusOf))
        {
            splits[status] = splits.GetValueOrDefault(status) + 1;
        }

        troubles.AddRange(hour.Trouble is { } trouble ? [(time, hour.Status, trouble)] : []);
        removed.UnionWith(
            hour.Fits.Where(fit => hour.Removed.Contains(fit.Channel))
                .Select(fit => fit.Meter?.Id ?? fit.Channel.ToString())
                .Take(MostListed - removed.Count)
        );
        firstError ??= hour.Input.Error;
        FusionResult result = hour.Result;
        totals = (
            totals.Steps + result.OuterIterations,
            totals.Rounds + result.Rounds,
            Math.Max(totals.MostSteps, result.OuterIterations),
            totals.Messages + result.Messages,
            totals.SolveMs + result.SolveTime.TotalMilliseconds,
            totals.Wrss + (result.Converged ? result.Wrss : 0),
            totals.Freedom + (result.Converged ? result.DegreesOfFreedom : 0),
            totals.Removed + hour.Removed.Count
        );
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
            FusionTable.WriteAlarms(output.Writer(FusionTable.AlarmsName), Episodes, Config.Calendar.Zone);
        }
    }

    public JsonObject Summarise(string command, JsonObject settings)
    {
        JsonObject summary = Summary.Begin(command);
        (summary["case"], summary["note"], summary["converged"]) = (
            Config.Grid.Name,
            Config.Note,
            !counts.ContainsKey(HourStatus.NotConverged)
        );
        summary["failure"] = troubles.Find(trouble => trouble.Status == HourStatus.NotConverged).Message;
        (summary["from"], summary["to"], summary["snapshots"]) = (
            TimeOf(Tracks.Times[0]),
            TimeOf(Tracks.Times[^1]),
            Tracks.Times.Count
        );
        summary["fused_buses"] = Summary.List(Inputs.Plan.Buses.Select(bus => bus.Number));
        summary["buses"] = new JsonObject(
            Enum.GetValues<SplitStatus>()
                .Select(status => KeyValuePair.Create(Names.Of(status), (JsonNode?)splits.GetValueOrDefault(status)))
        );
        (summary["demand_mwh"], summary["solar_mwh"]) = (
            Summary.Number(Energy(Quantity.Demand)),
            Summary.Number(Energy(Quantity.Solar))
        );
        (summary["wrss"], summary["degrees_of_freedom"], summary["deviations"]) = (
            Summary.Number(totals.Wrss),
            totals.Freedom,
            "exact"
        );
        (summary["outer_iterations"], summary["inner_iterations"], summary["max_steps"]) = (
            totals.Steps,
            totals.Rounds,
            totals.MostSteps
        );
        (summary["messages"], summary["solve_ms"]) = (totals.Messages, Math.Round(totals.SolveMs, 3));
        (summary["removed"], summary["removed_readings"], summary["alarm_count"]) = (
            Summary.List(removed),
            totals.Removed,
            Episodes.Count
        );
        summary["alarms"] = new JsonArray([
            .. Episodes
                .Take(MostListed)
                .Select(episode => new JsonObject
                {
                    ["first"] = TimeOf(episode.First),
                    ["last"] = TimeOf(episode.Last),
                    ["source"] = Names.Of(episode.Strongest.Channel.Source),
                    ["bus"] = episode.Strongest.Channel.Bus,
                    ["quantity"] = episode.Strongest.Channel.Quantity,
                    ["test"] = Names.Of(episode.Strongest.Test),
                    ["score"] = Summary.Number(episode.Strongest.Score),
                    ["message"] = episode.Strongest.Message,
                }),
        ]);
        summary["troubled_snapshots"] = new JsonArray([
            .. troubles
                .Take(MostListed)
                .Select(trouble => new JsonObject
                {
                    ["time"] = trouble.Time,
                    ["status"] = Names.Of(trouble.Status),
                    ["message"] = trouble.Message,
                }),
        ]);
        (settings["time_zone"], settings["false_alarms_per_day"]) = (Config.Calendar.Zone.Id, Config.FalseAlarmsPerDay);
        (summary["warnings"], summary["settings"]) = (Summary.List(Inputs.Warnings), settings);
        return summary;
    }

    public string Text()
    {
        string Sum(Source source, string noun) => Plural.Count(Readings.Sum(hour => (long)hour[(int)source]), noun);
        string[] alarmLines =
        [
            .. Episodes
                .OrderByDescending(episode => episode.Strongest.Strength)
                .Take(MostPrinted)
                .Select(episode => $"From {TimeOf(episode.First)}: {episode.Strongest.Message}"),
        ];
        return string.Concat([
            Config.Note is null ? "" : SummaryText.Line("Note", Config.Note),
            SummaryText.Line(
                "Grid",
                $"{Config.Grid.Name}: {Inputs.Plan.Buses.Count:N0} of {Plural.Count(Config.Grid.Buses.Count, "bus")} split into demand and solar"
            ),
            SummaryText.Line("Period", $"{Period}, {Plural.Count(Tracks.Times.Count, "snapshot")}"),
            SummaryText.Line(
                "Sources",
                $"{Sum(Source.Grid, "grid reading")}, {Sum(Source.SmartMeter, "smart-meter reading")}, {Sum(Source.Forecast, "forecast")}"
            ),
            SummaryText.Line(
                "Converged",
                counts.TryGetValue(HourStatus.NotConverged, out int failed)
                    ? $"NO, in {Plural.Count(failed, "snapshot")}"
                    : $"yes: at most {Plural.Count(totals.MostSteps, "step")}, {Readable.Duration(totals.SolveMs)} in all"
            ),
            SummaryText.Line(
                "Estimates",
                string.Join(
                    ", ",
                    splits.OrderBy(kind => kind.Key).Select(kind => $"{kind.Value:N0} {Names.Of(kind.Key)}")
                )
            ),
            SummaryText.Line(
                "Energy",
                $"{InWords(Energy(Quantity.Demand))} of demand, {InWords(Energy(Quantity.Solar))} of solar"
            ),
            SummaryText.Line(
                "Alarms",
                Episodes.Count == 0
                    ? WasTested
                        ? "none"
                        : "none, but no reading is checked by another"
                    : $"{Episodes.Count:N0}{(Episodes.Count > MostPrinted ? $"; the strongest {MostPrinted} follow" : "")}{(totals.Removed > 0 ? $"; {Plural.Count(totals.Removed, "reading")} removed" : "")}"
            ),
            .. alarmLines.Select(line => SummaryText.Line("", line)),
        ]);
    }
}
