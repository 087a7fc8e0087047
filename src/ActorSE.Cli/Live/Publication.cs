using System.Diagnostics;
using System.Text.Json.Nodes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Centres;
using ActorSE.Power.Estimation;

namespace ActorSE.Cli.Live;

/// <summary>A converged estimate that a member has published. It holds no reading. Its tables are made when first asked for.</summary>
internal sealed class Publication(long serial, Plan plan, Solution solution, EstimatorOptions options)
{
    private readonly long publishedAt = Stopwatch.GetTimestamp();
    private readonly Areas areas = options.Areas!;
    private readonly Lazy<Estimate> estimate = new(() =>
        EstimatePresenter.Assemble(PowerAreaModel.Formulate(options.Areas!.Grid, options, plan), [], solution)
    );

    public long Serial => serial;

    public Plan Plan => plan;

    public Solution Solution => solution;

    public Estimate Estimate => estimate.Value;

    public TimeSpan Age => Stopwatch.GetElapsedTime(publishedAt);

    public int[] AreaNumbers => [.. plan.Surveys.Select(survey => areas.Numbers[survey.Area])];

    public int KnownBuses => solution.State.Count(double.IsFinite) / options.Model.Dimension();

    public JsonObject ToJson()
    {
        JsonObject json = Summary.Begin("node");
        (json["snapshot"], json["time"], json["age_ms"]) = (
            plan.Snapshot,
            plan.Label,
            Math.Round(Age.TotalMilliseconds)
        );
        (json["areas"], json["coordinator_area"], json["converged"]) = (
            Summary.List(AreaNumbers),
            areas.Numbers[plan.Id.Leader],
            true
        );
        (json["wrss"], json["degrees_of_freedom"]) = (Summary.Number(solution.Cost), Estimate.DegreesOfFreedom);
        (json["outer_iterations"], json["inner_iterations"], json["messages"]) = (
            solution.Steps,
            solution.Rounds,
            solution.Messages
        );
        (json["deviations"], json["removed_count"]) = (
            Estimate.HasExactDeviations ? "exact" : "approximate",
            plan.Surveys.Sum(survey => survey.Removed.Length)
        );
        (json["reference_buses"], json["warnings"]) = (
            Summary.List(Estimate.ReferenceBuses),
            Summary.List(Estimate.Warnings)
        );
        json["buses"] = new JsonArray([
            .. Estimate.Buses.Select(bus => new JsonObject
            {
                ["bus"] = bus.Number,
                ["vm_pu"] = Summary.Number(bus.Magnitude),
                ["va_deg"] = Summary.Number(bus.Angle),
                ["vm_sd_pu"] = Summary.Number(bus.MagnitudeDeviation),
                ["va_sd_deg"] = Summary.Number(bus.AngleDeviation),
                ["p_mw"] = Summary.Number(bus.ActiveInjection),
                ["q_mvar"] = Summary.Number(bus.ReactiveInjection),
                ["area"] = bus.Area,
                ["status"] = Names.Of(bus.Status),
            }),
        ]);
        return json;
    }
}
