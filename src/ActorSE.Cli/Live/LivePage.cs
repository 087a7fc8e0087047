using System.Text.Json.Nodes;
using ActorSE.Actors.Clustering;
using ActorSE.Cli.Output;
using ActorSE.Cli.Reports;
using OxyPlot;

namespace ActorSE.Cli.Live;

/// <summary>The live page. Its script only fetches parts that are drawn here, and posts what the controls ask for.</summary>
internal sealed class LivePage(ClusterMember member, LiveState state)
{
    private readonly Lazy<NetworkMap> map = new(() => GridMap.Create(state.Grid, state.Areas));
    private readonly Queue<(double Seconds, long Bytes)> traffic = [];

    private IReadOnlyList<int> Numbers => state.Areas.Numbers;

    /// <summary>"up", "down", or "dropped" from a page, as this member sees an area.</summary>
    public string StateOf(int area) =>
        member.Controls.DroppedAreas.Contains(area) ? "dropped"
        : member.View is not { } view ? "unknown"
        : area == member.Settings.Area || view.Hears.Contains(area) ? "up"
        : "down";

    /// <summary>Why the latest estimate should not be relied on, or null.</summary>
    public string? Unreadiness()
    {
        // Room for a time-out and a new plan, on top of a few snapshots at the pace of the last ones.
        double pace = state.History is [.., var before, var last] ? 1000 * (last.Seconds - before.Seconds) : 0;
        double allowedMs = (3 * Math.Max(member.Settings.IntervalMs ?? 0, pace)) + (3 * member.Settings.TimeoutMs);
        return StateOf(member.Settings.Area) == "dropped" ? "This area has been dropped. Restore it to go on."
            : state.Failure is { } failure ? $"The last snapshot did not converge. {failure}"
            : state.Latest is not { } latest ? "There is no estimate yet."
            : latest.KnownBuses == 0 ? "No bus has an estimate, for lack of readings."
            : latest.Age.TotalMilliseconds > allowedMs
                ? $"The latest estimate is {Readable.Duration(latest.Age.TotalMilliseconds)} old."
            : null;
    }

    public string Whole()
    {
        Html Choice(string name, int selected) =>
            Html.Of(
                $"<select name=\"{name}\" aria-label=\"{name} area\">{Numbers.Select((number, area) => Html.Of($"<option{new Html(area == selected ? " selected" : "")}>{number}</option>"))}</select>"
            );

        return Page.Live(
            $"{state.Grid.Name}, area {Numbers[member.Settings.Area]}",
            "The estimate as this control centre has it.",
            Html.Of($"<div id=\"summary\">{Summary()}</div>"),
            Page.Section(
                "Members",
                "Drop an area to silence its control centre. The others notice after the time-out.",
                Html.Of(
                    $"""
                    <div id="members">{Members()}</div>
                    <form id="link">Link between area {Choice("first", 0)} and {Choice("second", 1)}
                    <label>delay <input name="delay_ms" type="number" min="0" max="60000" value="100"> ms</label>
                    <label>loss <input name="loss" type="number" min="0" max="100" value="0"> %</label> <button>Set</button></form>
                    <form id="access"><label>Token <input id="token" type="password" autocomplete="off" placeholder="from the member's log"></label> <span id="answer" role="status"></span></form>
                    """
                )
            ),
            Page.Section(
                "The grid",
                "Positions follow the connections and are not geographic.",
                Html.Of($"<div id=\"map\"></div>")
            ),
            Page.Section(
                "Recent snapshots",
                "Buses with an estimate, the steps that each snapshot took, and what this member sent.",
                Html.Of($"<div id=\"charts\"></div>")
            )
        );
    }

    /// <summary>The parts that change. The map is left out if the page already shows the latest estimate.</summary>
    public JsonObject Parts(string shown)
    {
        Publication? latest = state.Latest;
        string version = latest is null ? "" : $"{latest.Plan.Id.Incarnation}.{latest.Plan.Id.Serial}";
        var parts = new JsonObject
        {
            ["summary"] = Summary().Markup,
            ["members"] = Members().Markup,
            ["charts"] = Charts().Markup,
        };
        if (latest is not null && shown != version)
        {
            parts["map"] = GridMap.Draw(map.Value, latest.Estimate).Markup;
        }

        return new JsonObject { ["version"] = version, ["parts"] = parts };
    }

    private Html Summary()
    {
        if (state.Latest is not { } latest)
        {
            return Page.Notice("warn", Unreadiness()!);
        }

        int buses = state.Grid.Buses.Count;
        string progress = state.Running is { } running
            ? $"step {running.Step}, moving {running.Progress.StepSize:0.#e0}"
            : SummaryText.Count(latest.Solution.Steps, "step");
        return Html.Join([
            Unreadiness() is { } reason
                ? Page.Notice("bad", reason)
                : Page.Notice(
                    latest.KnownBuses == buses ? "good" : "warn",
                    $"Estimating with the meters of area {Spelling.List(latest.AreaNumbers)}."
                ),
            .. latest.Estimate.Warnings.Select(warning => Page.Notice("warn", warning)),
            Page.Tiles(
                ("Snapshot", latest.Plan.Label ?? $"{latest.Plan.Snapshot:N0}"),
                ("Age", Readable.Duration(latest.Age.TotalMilliseconds)),
                ("Buses", $"{latest.KnownBuses:N0} of {buses:N0}"),
                ("Convergence", progress),
                ("WRSS / expected", $"{latest.Solution.Cost:N0} / {latest.Estimate.DegreesOfFreedom:N0}")
            ),
        ]);
    }

    private Html Members()
    {
        int own = member.Settings.Area;
        Html Row(int number, int area)
        {
            string standing = StateOf(area),
                action = standing == "dropped" ? "restore" : "drop";
            IEnumerable<string> faults = member
                .Controls.Links.Where(link => link.First == area || link.Second == area)
                .Select(link =>
                    $"to {Numbers[link.First + link.Second - area]}: {link.DelayMs:0} ms, {100 * link.Loss:0}% loss"
                );
            return Html.Of(
                $"""
                <tr id="area-{number}"><td>Area {number}{(
                    area == own ? " (here)" : ""
                )}</td><td><b class="state {standing}">{standing}</b></td>
                <td>{(member.View?.Leader == area ? "coordinator" : "")}</td><td>{string.Join("; ", faults)}</td>
                <td><button data-post="areas/{number}/{action}">{(
                    action == "drop" ? "Drop" : "Restore"
                )}</button></td></tr>
                """
            );
        }

        return Html.Of($"<table class=\"prose\"><tbody>{Numbers.Select(Row)}</tbody></table>");
    }

    private Html Charts()
    {
        double now = state.Seconds;
        (double Seconds, long Bytes)[] samples;
        lock (traffic)
        {
            if (traffic.Count == 0 || now - traffic.Last().Seconds >= 2)
            {
                traffic.Enqueue((now, member.WireBytes));
                _ = traffic.Count > 120 && traffic.TryDequeue(out _);
            }

            samples = [.. traffic];
        }

        HistoryPoint[] history = state.History;
        Html Draw(string title, int colour, IEnumerable<(double Seconds, double Value)> points)
        {
            PlotModel model = Chart.Create(
                Chart.Linear("seconds from now", Math.Min(-20, (history.FirstOrDefault()?.Seconds ?? now) - now)),
                Chart.Linear(title, 0)
            );
            (model.Axes[0].Maximum, model.Axes[1].Maximum) = (
                0,
                1.15 * points.Select(point => point.Value).Append(1).Max()
            );
            model.Series.Add(Chart.Line(null, colour, points.Select(point => (point.Seconds - now, point.Value))));
            return model.Draw(title, 150);
        }

        return Html.Join([
            Draw("buses", 0, history.Select(point => (point.Seconds, (double)point.KnownBuses))),
            Draw("steps", 1, history.Select(point => (point.Seconds, (double)point.Steps))),
            Draw(
                "kB/s",
                2,
                samples.Zip(samples.Skip(1), (a, b) =>
                    (b.Seconds, (b.Bytes - a.Bytes) / (b.Seconds - a.Seconds) / 1000)
                )
            ),
        ]);
    }
}
