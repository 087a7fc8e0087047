using System.Text.Json.Nodes;
using ActorSE.Cli.Output;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Formats.Settings;
using ActorSE.Inference.Centres;
using ActorSE.Pipes;
using ActorSE.Pipes.Centres;
using ActorSE.Power;
using ActorSE.Power.Centres;

namespace ActorSE.Cli.Experiments;

/// <summary>What `simulate` and `cluster` add to the results of an estimate.</summary>
internal sealed record ExperimentOutput(Scenario Scenario, ExperimentResult Result, bool IsVirtual)
{
    public Faults Faults => Scenario.Experiment.Faults;

    public SiteNames Sites => Scenario.Experiment.Sites;

    public string Clock => IsVirtual ? "virtual" : "real";

    public IEnumerable<int> AreasOf(Plan plan) =>
        plan.Surveys.Select(survey => Scenario.Experiment.Division.Numbers[survey.Area]);

    public IEnumerable<int> LostAreasOf(Plan plan) => Scenario.Experiment.Division.Numbers.Except(AreasOf(plan));

    public IEnumerable<string> SilentSitesOf(Plan plan) =>
        plan.Surveys.SelectMany(survey => survey.SilentSites).Select(Sites.NameOf);

    public int CoordinatorOf(Plan plan) => Scenario.Experiment.Division.Numbers[plan.Id.Leader];

    public Presentation Present(string command, TimeSpan solveTime, CancellationToken cancellation)
    {
        RunSettings settings = Scenario.Settings with { Engine = EngineKind.Actors };
        Presentation plain;
        if (Scenario.Experiment is PipeExperiment pipes)
        {
            PipeState state = pipes.Interpret(Result, cancellation);
            plain = Presentation.Of(
                command,
                state with
                {
                    Run = state.Run with { SolveTime = solveTime },
                },
                settings,
                DescribeSettings(ofPipes: true),
                this
            );
            plain.Summary["lost_nodes"] = Summary.List(Result.Plan is null ? [] : SilentSitesOf(Result.Plan));
        }
        else
        {
            Estimate estimate = ((PowerExperiment)Scenario.Experiment).Interpret(Result, cancellation);
            plain = Presentation.Of(
                command,
                estimate with
                {
                    SolveTime = solveTime,
                },
                settings,
                DescribeSettings(ofPipes: false),
                this
            );
            plain.Summary["lost_buses"] = Summary.List(
                (Result.Plan?.Surveys ?? [])
                    .SelectMany(survey => survey.SilentSites)
                    .Select(bus => estimate.Grid.Buses[bus].Number)
            );
        }

        Extend(plain.Summary);
        return plain with { Text = plain.Text + Text() };
    }

    private JsonObject DescribeSettings(bool ofPipes)
    {
        JsonObject settings = Setting.Describe(
            Scenario.Settings with
            {
                Engine = EngineKind.Actors,
                Repeat = 1,
            },
            Setting.OfAnyNetwork,
            ofPipes
        );
        settings["links"] = Describe(Faults.Links);
        settings["between_areas"] = Describe(Faults.BetweenAreas);
        (settings["heartbeat_ms"], settings["timeout_ms"], settings["async_period_ms"]) = (
            Faults.HeartbeatMs,
            Faults.TimeoutMs,
            Faults.AsyncPeriodMs
        );
        return settings;
    }

    private void Extend(JsonObject summary)
    {
        summary["elapsed_ms"] = Math.Round(Result.ElapsedMs, 3);
        summary["messages_lost"] = Result.Traffic.Lost;
        summary["plans"] = Result.Plans.Count;
        summary["coordinator_area"] = Result.Plan is null ? null : CoordinatorOf(Result.Plan);
        summary["lost_areas"] = Summary.List(Result.Plan is null ? [] : LostAreasOf(Result.Plan));
        summary["simulated_measurements"] = Scenario.MeterPath is null;
    }

    private string Text()
    {
        string[] lost = Result.Plan is { } plan
            ?
            [
                .. LostAreasOf(plan).Select(area => $"area {area}"),
                .. SilentSitesOf(plan).Select(site => $"{Sites.Noun} {site}"),
            ]
            : [];
        return SummaryText.Line(
                "Elapsed",
                $"{Result.ElapsedMs:N0} ms of {Clock} time, {SummaryText.Count(Faults.Events.Count, "event")}, {SummaryText.Count(Result.Plans.Count, "plan")}"
            ) + (lost.Length > 0 ? SummaryText.Line("Lost", Spelling.List(lost)) : "");
    }

    private static JsonObject Describe(LinkFaults link) =>
        new()
        {
            ["delay_ms"] = link.DelayMs,
            ["jitter_ms"] = link.JitterMs,
            ["loss"] = link.Loss,
            ["duplicate"] = link.Duplicate,
        };
}
