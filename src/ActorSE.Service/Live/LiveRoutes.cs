using System.Text.Json.Nodes;
using ActorSE.Actors.Clustering;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Reports.Pages;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace ActorSE.Service.Live;

/// <summary>A member's routes. Readings can be posted only where <paramref name="posted"/> is its source.</summary>
internal sealed class LiveRoutes(ClusterMember member, LiveState state, PostedFeed? posted)
{
    private const double LongestDelayMs = 60_000;

    private readonly MemberHealth health = new(member, state);
    private readonly LivePage page = new(member, state, new MemberHealth(member, state));
    private readonly LiveMetrics metrics = new(member, state);
    private double? postedAt;

    private static string Script => Html.Resource(typeof(LiveRoutes).Assembly, "live.js").Markup;

    public static Task Reply(HttpContext context, int status, string text, string type = "text/plain")
    {
        context.Response.StatusCode = status;
        context.Response.ContentType = $"{type}; charset=utf-8";
        return context.Response.WriteAsync(text + "\n");
    }

    public void Map(IEndpointRouteBuilder app)
    {
        app.MapGet("/", context => Reply(context, Status200OK, page.Whole(), "text/html"));
        app.MapGet("/live.js", context => Reply(context, Status200OK, Script, "text/javascript"));
        app.MapGet("/parts", context => Json(context, page.Parts(context.Request.Query["shown"].ToString())));
        app.MapGet("/estimate", GetEstimate);
        app.MapGet("/status", context => Json(context, Status()));
        app.MapGet("/healthz", context => Reply(context, Status200OK, "ok"));
        app.MapGet("/readyz", GetReadiness);
        app.MapGet("/metrics", metrics.WriteAsync);
        app.MapPost("/measurements", PostMeasurementsAsync);
        app.MapPost("/areas/{area}/drop", context =>
            Control(context, controls => controls.WithArea(Area(context, "area"), isDropped: true))
        );
        app.MapPost("/areas/{area}/restore", context =>
            Control(context, controls => controls.WithArea(Area(context, "area"), isDropped: false))
        );
        app.MapPost("/links/{first}/{second}", context => Control(context, controls => controls.With(Link(context))));
    }

    private static Task Json(HttpContext context, JsonNode json) =>
        Reply(context, Status200OK, json.ToJsonString(), "application/json");

    private static JsonNode? Milliseconds(double? milliseconds) =>
        Summary.Number(Math.Round(milliseconds ?? double.NaN));

    private Task GetReadiness(HttpContext context) =>
        health.Unreadiness() is { } reason
            ? Reply(context, Status503ServiceUnavailable, reason)
            : Reply(context, Status200OK, "ready");

    private Task GetEstimate(HttpContext context) =>
        state.Latest is { } latest
            ? Json(context, PublicationJson.Of(latest))
            : Reply(
                context,
                Status503ServiceUnavailable,
                $"There is no estimate yet. {state.Failed?.Estimate.Failure}".TrimEnd()
            );

    private int Area(HttpContext context, string name) =>
        member.Model.Division.IndexOf(SettingValues.Integer((string)context.Request.RouteValues[name]!, int.MinValue));

    private LinkControl Link(HttpContext context)
    {
        int first = Area(context, "first");
        int second = Area(context, "second");
        IQueryCollection query = context.Request.Query;
        if (first == second || query.Keys.Any(key => key is not ("delay_ms" or "loss")))
        {
            throw new InputException(
                "A link joins two different areas, and takes delay_ms and loss: /links/1/2?delay_ms=100&loss=0.2"
            );
        }

        double Value(string key, Func<string, double> parse) =>
            query[key].ToString() is { Length: > 0 } text ? parse(text) : 0;
        return new LinkControl(
            Math.Min(first, second),
            Math.Max(first, second),
            Value("delay_ms", text => SettingValues.Number(text, 0, LongestDelayMs)),
            Value("loss", FaultReader.Chance)
        );
    }

    private Task Control(HttpContext context, Func<Controls, Controls> change)
    {
        member.Control(change);
        return Json(context, Status());
    }

    private async Task PostMeasurementsAsync(HttpContext context)
    {
        if (posted is null)
        {
            await Reply(
                context,
                Status409Conflict,
                "This member replays or simulates its readings. "
                    + "Start it without --measurements and --simulate to post them."
            );
            return;
        }

        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        const string Source = "the posted table";
        var series = new MeasurementSeries(TextFile.FromBytes(Source, body.ToArray()), MeterFormat.Of(member.Model));
        IReadOnlyList<IMeter> meters = series.ReadOnlySnapshot();
        try
        {
            posted.Post(meters, series.Times is [string time] ? time : null);
        }
        catch (InputException fault)
        {
            throw new InputException(Source, null, fault.Reason);
        }

        postedAt = state.Seconds;
        await Reply(
            context,
            Status202Accepted,
            $"Area {member.Area} will use these {meters.Count} readings from the next snapshot on."
        );
    }

    private JsonObject Status()
    {
        IReadOnlyList<int> numbers = member.Model.AreaNumbers;
        JsonObject OfMember(int number) => new() { ["area"] = number, ["state"] = health.StateOf(number) };
        JsonObject OfLink(LinkControl link) =>
            new()
            {
                ["areas"] = Summary.List([numbers[link.First], numbers[link.Second]]),
                ["delay_ms"] = link.DelayMs,
                ["loss"] = link.Loss,
            };

        Publication? failed = state.Failed;
        return new JsonObject
        {
            ["area"] = member.Area,
            ["ready"] = health.Unreadiness() is null,
            ["coordinator_area"] = member.CoordinatorArea,
            ["holds_singleton"] = member.HoldsSeat,
            ["cluster_areas"] = Summary.List(member.ClusterAreas.Order().Select(area => numbers[area])),
            ["members"] = new JsonArray([.. numbers.Select(OfMember)]),
            ["links"] = new JsonArray([.. member.Controls.Links.Select(OfLink)]),
            ["snapshot"] = state.Latest?.Snapshot,
            ["estimate_age_ms"] = Milliseconds(state.Latest?.Age.TotalMilliseconds),
            ["readings_age_ms"] = Milliseconds(1000 * (state.Seconds - postedAt)),
            ["failure"] = failed?.Estimate.Failure,
            ["findings"] = ResultJson.Of((failed ?? state.Latest)?.Estimate.Findings ?? []),
        };
    }
}
