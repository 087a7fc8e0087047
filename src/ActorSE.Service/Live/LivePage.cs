using System.Text.Json.Nodes;
using ActorSE.Actors.Clustering;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Reports.Output;
using ActorSE.Reports.Pages;

namespace ActorSE.Service.Live;

/// <summary>
/// The live page. Its script only fetches parts that are drawn here, and posts what the controls ask for.
/// </summary>
internal sealed class LivePage(ClusterMember member, LiveState state, MemberHealth health)
{
    private readonly LiveCharts charts = new(member, state);
    private volatile LaidOutMap? map;

    private IReadOnlyList<int> Numbers => member.Model.AreaNumbers;

    public string Whole() =>
        Page.Live(
            $"{member.Model.Name}, area {member.Area}",
            "The estimate as this control centre has it.",
            Html.Of($"<div id=\"summary\">{Summary()}</div>"),
            Page.Section(
                "Members",
                "Drop an area to silence its control centre. The others notice after the time-out.",
                Controls()
            ),
            Page.Section(
                "The network",
                "Positions follow the connections and are not geographic.",
                Html.Of($"<div id=\"map\"></div>")
            ),
            Page.Section(
                "Recent snapshots",
                "What has an estimate, the steps that each snapshot took, and what this member sent.",
                Html.Of($"<div id=\"charts\"></div>")
            )
        );

    /// <summary>The parts that change. The map is left out if the page already shows the latest estimate.</summary>
    public JsonObject Parts(string shown)
    {
        Publication? latest = state.Latest;
        string version = latest is null ? "" : VersionOf(latest);
        var parts = new JsonObject
        {
            ["summary"] = Summary().Markup,
            ["members"] = Members().Markup,
            ["charts"] = charts.Draw().Markup,
        };
        if (latest is not null && shown != version)
        {
            ResultView view = latest.Estimate.View;
            parts["map"] = ResultMap.Draw(MapOf(view), view, latest.Estimate.Findings).Markup;
        }

        return new JsonObject { ["version"] = version, ["parts"] = parts };
    }

    // One plan may serve many snapshots, and a restarted cluster counts its snapshots anew.
    private static string VersionOf(Publication publication) =>
        $"{publication.Outcome.Id.Incarnation}.{publication.Outcome.Id.Serial}.{publication.Snapshot}";

    private NetworkMap MapOf(ResultView view)
    {
        int[][] neighbours = view.Neighbours;
        if (
            map is not { } known
            || !known.Neighbours.Zip(neighbours).All(site => site.First.SequenceEqual(site.Second))
        )
        {
            known = new LaidOutMap(neighbours, ResultMap.Create(view));
            map = known;
        }

        return known.Map;
    }

    private Html Controls()
    {
        Html Choice(string name, int selected)
        {
            Html Option(int number, int area) =>
                Html.Of($"<option{new Html(area == selected ? " selected" : "")}>{number}</option>");
            return Html.Of($"<select name=\"{name}\" aria-label=\"{name} area\">{Numbers.Select(Option)}</select>");
        }

        return Html.Of(
            $"""
            <div id="members">{Members()}</div>
            <form id="link">Link between area {Choice("first", 0)} and {Choice("second", 1)}
            <label>delay <input name="delay_ms" type="number" min="0" max="60000" value="100"> ms</label>
            <label>loss <input name="loss" type="number" min="0" max="100" value="0"> %</label>
            <button>Set</button></form>
            <form id="access"><label>Token
            <input id="token" type="password" autocomplete="off" placeholder="from the member's log"></label>
            <span id="answer" role="status"></span></form>
            """
        );
    }

    private Html Summary()
    {
        string? unreadiness = health.Unreadiness();
        if (state.Latest is not { } latest)
        {
            return Page.Notice("warn", unreadiness ?? "");
        }

        RunFigures run = latest.Estimate.Run;
        ResultView view = latest.Estimate.View;
        string progress = state.Running is { } running
            ? $"step {running.Step}, moving {running.Progress.StepSize:0.#e0}"
            : Plural.Count(run.Steps, "step");
        Html verdict = unreadiness is null
            ? Page.Notice(
                latest.Estimate.IsComplete ? "good" : "warn",
                $"Estimating with the meters of area {Spelling.List(latest.Areas)}."
            )
            : Page.Notice("bad", unreadiness);
        Html tiles = Page.Tiles(
            ("Snapshot", latest.Time ?? $"{latest.Snapshot:N0}"),
            ("Age", Readable.Duration(latest.Age.TotalMilliseconds)),
            (Readable.Capitalised(Plural.Of(view.SiteNoun)), $"{view.KnownSites:N0} of {view.SiteCount:N0}"),
            ("Convergence", progress),
            ("WRSS / expected", $"{run.Wrss:N0} / {run.DegreesOfFreedom:N0}")
        );
        return Html.Join([verdict, RunReport.Findings(run), tiles]);
    }

    private Html Members() => Html.Of($"<table class=\"prose\"><tbody>{Numbers.Select(MemberRow)}</tbody></table>");

    private Html MemberRow(int number, int area)
    {
        string standing = health.StateOf(number);
        string action = standing == MemberHealth.Dropped ? "restore" : "drop";
        string here = number == member.Area ? " (here)" : "";
        string role = member.CoordinatorArea == number ? "coordinator" : "";
        IEnumerable<string> faults = member
            .Controls.Links.Where(link => link.First == area || link.Second == area)
            .Select(link =>
                $"to {Numbers[link.First == area ? link.Second : link.First]}: "
                + $"{link.DelayMs:0} ms, {100 * link.Loss:0}% loss"
            );
        return Html.Of(
            $"""
            <tr id="area-{number}"><td>Area {number}{here}</td><td><b class="state {standing}">{standing}</b></td>
            <td>{role}</td><td>{string.Join("; ", faults)}</td>
            <td><button data-post="areas/{number}/{action}">{Readable.Capitalised(action)}</button></td></tr>
            """
        );
    }

    private sealed record LaidOutMap(int[][] Neighbours, NetworkMap Map);
}
