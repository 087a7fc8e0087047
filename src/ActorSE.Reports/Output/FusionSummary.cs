using System.Text;
using System.Text.Json.Nodes;
using ActorSE.Formats.Results;
using ActorSE.Fusion.Series;

namespace ActorSE.Reports.Output;

/// <summary>A whole fusion in short: as summary.json, and as lines for a person.</summary>
internal sealed class FusionSummary(FusionResults results)
{
    // Past these many, alarms.csv is the place to look.
    private const int MostListed = 100;
    private const int MostPrinted = 5;

    private readonly FusionTotals totals = results.Totals;

    public static string InWords(double megawattHours) =>
        Math.Abs(megawattHours) < 100 ? $"{megawattHours:0.###} MWh" : $"{megawattHours:N0} MWh";

    public JsonObject Json(string command, JsonObject settings)
    {
        List<DateTimeOffset> times = results.Tracks.Times;
        JsonObject summary = Summary.Begin(command);
        summary["case"] = results.Config.Grid.Name;
        summary["note"] = results.Config.Note;
        summary["converged"] = totals.FailedHours == 0;
        summary["failure"] = totals.FirstFailure;
        summary["from"] = results.TimeOf(times[0]);
        summary["to"] = results.TimeOf(times[^1]);
        summary["snapshots"] = times.Count;
        summary["fused_buses"] = Summary.List(results.Inputs.Plan.Buses.Select(bus => bus.Number));
        summary["buses"] = CountsOfSplits();
        summary["demand_mwh"] = Summary.Number(results.Energy(Quantity.Demand));
        summary["solar_mwh"] = Summary.Number(results.Energy(Quantity.Solar));
        summary["wrss"] = Summary.Number(totals.Wrss);
        summary["degrees_of_freedom"] = totals.DegreesOfFreedom;
        summary["deviations"] = "exact";
        summary["outer_iterations"] = totals.Steps;
        summary["inner_iterations"] = totals.Rounds;
        summary["max_steps"] = totals.MostSteps;
        summary["messages"] = totals.Messages;
        summary["solve_ms"] = Math.Round(totals.SolveMs, 3);
        summary["removed"] = Summary.List(totals.RemovedIds);
        summary["removed_readings"] = totals.RemovedReadings;
        summary["alarm_count"] = results.Episodes.Count;
        summary["alarms"] = new JsonArray([.. results.Episodes.Take(MostListed).Select(ToJson)]);
        results.Findings.AddTo(summary);
        summary["warnings"] = Summary.List(results.Inputs.Warnings);

        settings["time_zone"] = results.Config.Calendar.Zone.Id;
        settings["false_alarms_per_day"] = results.Config.FalseAlarmsPerDay;
        summary["settings"] = settings;
        return summary;
    }

    public string Text()
    {
        var text = new StringBuilder();
        void Line(string label, string content) => text.Append(SummaryText.Line(label, content));

        if (results.Config.Note is { } note)
        {
            Line("Note", note);
        }

        string buses =
            $"{results.Inputs.Plan.Buses.Count:N0} of {Plural.Count(results.Config.Grid.Buses.Count, "bus")}";
        Line("Grid", $"{results.Config.Grid.Name}: {buses} split into demand and solar");
        Line("Period", $"{results.Period}, {Plural.Count(results.Tracks.Times.Count, "snapshot")}");
        Line("Sources", DescribeSources());
        Line("Converged", DescribeConvergence());
        Line("Estimates", string.Join(", ", totals.Splits.Select(kind => $"{kind.Value:N0} {Names.Of(kind.Key)}")));
        string demand = InWords(results.Energy(Quantity.Demand));
        Line("Energy", $"{demand} of demand, {InWords(results.Energy(Quantity.Solar))} of solar");
        Line("Alarms", DescribeAlarms());
        foreach (Episode episode in results.StrongestEpisodes.Take(MostPrinted))
        {
            Line("", $"From {results.TimeOf(episode.First)}: {episode.Strongest.Message}");
        }

        return text.ToString();
    }

    private JsonObject CountsOfSplits()
    {
        JsonObject counts = [];
        foreach (SplitStatus status in Enum.GetValues<SplitStatus>())
        {
            counts[Names.Of(status)] = totals.Splits.GetValueOrDefault(status);
        }

        return counts;
    }

    private JsonObject ToJson(Episode episode)
    {
        Alarm alarm = episode.Strongest;
        return new JsonObject
        {
            ["first"] = results.TimeOf(episode.First),
            ["last"] = results.TimeOf(episode.Last),
            ["source"] = Names.Of(alarm.Channel.Source),
            ["bus"] = alarm.Channel.Bus,
            ["quantity"] = alarm.Channel.Quantity,
            ["test"] = Names.Of(alarm.Test),
            ["score"] = Summary.Number(alarm.Score),
            ["message"] = alarm.Message,
        };
    }

    private string DescribeSources()
    {
        string Count(Source source, string noun) =>
            Plural.Count(results.Readings.Sum(hour => (long)hour[(int)source]), noun);

        return $"{Count(Source.Grid, "grid reading")}, {Count(Source.SmartMeter, "smart-meter reading")}, "
            + Count(Source.Forecast, "forecast");
    }

    private string DescribeConvergence() =>
        totals.FailedHours > 0
            ? $"NO, in {Plural.Count(totals.FailedHours, "snapshot")}"
            : $"yes: at most {Plural.Count(totals.MostSteps, "step")}, {Readable.Duration(totals.SolveMs)} in all";

    private string DescribeAlarms()
    {
        int count = results.Episodes.Count;
        if (count == 0)
        {
            return results.WasTested ? "none" : "none, but no reading is checked by another";
        }

        string cut = count > MostPrinted ? $"; the strongest {MostPrinted} follow" : "";
        string removed =
            totals.RemovedReadings > 0 ? $"; {Plural.Count(totals.RemovedReadings, "reading")} removed" : "";
        return $"{count:N0}{cut}{removed}";
    }
}
