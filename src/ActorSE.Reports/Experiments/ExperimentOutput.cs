using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Formats.Settings;
using ActorSE.Reports.Output;

namespace ActorSE.Reports.Experiments;

/// <summary>What `simulate` and `cluster` add to the results of an estimate.</summary>
internal sealed record ExperimentOutput(
    Scenario Scenario,
    Experiment Experiment,
    ExperimentResult Result,
    bool IsVirtual
)
{
    public Faults Faults => Experiment.Faults;

    public string Clock => IsVirtual ? "virtual" : "real";

    private ElementNames Elements => Experiment.Model.Names;

    private IReadOnlyList<int> AreaNumbers => Experiment.Model.AreaNumbers;

    private TrialSetup? Final => Result.Outcome?.Conclusion.Setup;

    private IEnumerable<int> LostAreas => Final is null ? [] : AreaNumbers.Except(AreasOf(Final));

    private IEnumerable<int> LostSites => Final is null ? [] : SilentSitesOf(Final);

    /// <summary>A plan in words, for a timeline.</summary>
    public string Describe(Plan plan)
    {
        string[] silent = [.. SilentSitesOf(plan.Setup).Select(Elements.OfSite)];
        string without = silent.Length > 0 ? $", without {Elements.SiteNoun} {Spelling.List(silent)}" : "";
        string areas = Spelling.List(AreasOf(plan.Setup));
        return $"plan for area {areas}, coordinated by area {AreaNumbers[plan.Id.Leader]}{without}";
    }

    public Presentation Present(string command, TimeSpan solveTime)
    {
        INetworkEstimate estimate = Result.Estimate.With(Result.Estimate.Run with { SolveTime = solveTime });
        return Extend(Presentation.Of(estimate, ContextOf(command)));
    }

    public Presentation Present(string command, TimeSpan solveTime, SeriesResults results)
    {
        foreach ((int index, Snapshot snapshot) in Experiment.Series.Index())
        {
            if (snapshot.Error is { } error)
            {
                results.Refuse(snapshot.Time!, error);
            }
            else if (Result.EstimateOf(index) is { } estimate)
            {
                results.Add(snapshot.Time!, estimate);
            }
            else
            {
                results.Miss(snapshot.Time!);
            }
        }

        return Extend(results.Present(ContextOf(command), solveTime));
    }

    private static IEnumerable<int> SilentSitesOf(TrialSetup setup) => setup.Areas.SelectMany(area => area.SilentSites);

    private static JsonObject Describe(LinkFaults link) =>
        new()
        {
            ["delay_ms"] = link.DelayMs,
            ["jitter_ms"] = link.JitterMs,
            ["loss"] = link.Loss,
            ["duplicate"] = link.Duplicate,
        };

    private IEnumerable<int> AreasOf(TrialSetup setup) => setup.Areas.Select(area => AreaNumbers[area.Area]);

    private RunContext ContextOf(string command)
    {
        RunSettings settings = Scenario.Settings with { Engine = EngineKind.Actors, Repeat = 1 };
        JsonObject described = Setting.Describe(settings, Setting.All.Where(Scenario.Network.Takes));
        described["links"] = Describe(Faults.Links);
        described["between_areas"] = Describe(Faults.BetweenAreas);
        described["heartbeat_ms"] = Faults.HeartbeatMs;
        described["timeout_ms"] = Faults.TimeoutMs;
        described["async_period_ms"] = Faults.AsyncPeriodMs;
        return new RunContext(command, settings, described) { Experiment = this };
    }

    private Presentation Extend(Presentation plain)
    {
        JsonObject summary = plain.Summary;
        summary[$"lost_{Plural.Of(Elements.SiteNoun)}"] = new JsonArray([.. LostSites.Select(Elements.JsonOfSite)]);
        summary["elapsed_ms"] = Math.Round(Result.ElapsedMs, 3);
        summary["messages_lost"] = Result.MessagesLost;
        summary["plans"] = Result.Plans.Count;
        summary["coordinator_area"] = Result.Outcome is { } outcome ? AreaNumbers[outcome.Id.Leader] : null;
        summary["lost_areas"] = Summary.List(LostAreas);
        summary["simulated_measurements"] = Scenario.MeterPath is null;
        return plain with { Text = plain.Text + Text() };
    }

    private string Text()
    {
        string counts = $"{Plural.Count(Faults.Events.Count, "event")}, {Plural.Count(Result.Plans.Count, "plan")}";
        string[] lost =
        [
            .. LostAreas.Select(area => $"area {area}"),
            .. LostSites.Select(site => $"{Elements.SiteNoun} {Elements.OfSite(site)}"),
        ];
        return SummaryText.Line("Elapsed", $"{Result.ElapsedMs:N0} ms of {Clock} time, {counts}")
            + (lost.Length > 0 ? SummaryText.Line("Lost", Spelling.List(lost)) : "");
    }
}
