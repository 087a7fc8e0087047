using ActorSE.Estimation;
using ActorSE.Formats.Settings;

namespace ActorSE.Reports.Output;

/// <summary>The few lines that a command prints for a person.</summary>
internal static class SummaryText
{
    private const int MostFindingsListed = 5;

    public static string Line(string label, string text) => $"{label, -10} {Spelling.Printable(text)}\n";

    public static string Of(INetworkEstimate estimate, RunSettings settings) =>
        string.Concat(Lines(estimate.View, estimate.Run, settings).Select(line => Line(line.Label, line.Text)));

    /// <summary>Such as "belief propagation on the tree graph, sync".</summary>
    public static string Propagation(ResultView view) =>
        $"belief propagation on the {Names.Of(view.Options.Graph)} graph, {Names.Of(view.Options.Schedule)}";

    private static IEnumerable<(string Label, string Text)> Lines(ResultView view, RunFigures run, RunSettings settings)
    {
        string areas = view.Areas is { } division ? $", {Plural.Count(division.Numbers.Length, "area")}" : "";
        yield return (Readable.Capitalised(view.NetworkNoun), $"{view.NetworkName}: {view.Extent}{areas}");
        yield return ("Method", $"{view.ModelName} {Method(view, run, settings)}");

        string messages = view.IsCentral
            ? ""
            : $", {Plural.Count(run.Rounds, "round")}, {Plural.Count(run.Messages, "message")}";
        string verdict = run.Converged ? "yes" : "NO";
        yield return ("Converged", $"{verdict}: {Plural.Count(run.Steps, "step")}{messages}{TimeOf(run)}");
        if (run.Traffic is { } traffic)
        {
            string lost = traffic.Lost > 0 ? $"; {traffic.Lost:N0} lost" : "";
            string sent = $"{Plural.Count(traffic.TotalMessages, "message")} and {Readable.Bytes(traffic.TotalBytes)}";
            yield return ("Borders", $"{sent} between areas{lost}");
        }

        if (view.Meters.Any())
        {
            yield return ("Meters", Tally(view.Meters.Select(meter => meter.Status)));
            yield return ("Fit", $"WRSS {run.Wrss:0.##} on {run.DegreesOfFreedom:N0} degrees of freedom");
        }

        if (run.Converged && view.KnownSites < view.SiteCount)
        {
            yield return (Readable.Capitalised(Plural.Of(view.SiteNoun)), Tally(view.SiteStatuses));
        }

        IEnumerable<(string, string)> simplified = view.Simplifications.Select(text => ("Simplified", text));
        foreach ((string, string) line in view.Highlights.Concat(simplified).Concat(DealtWith(run)))
        {
            yield return line;
        }
    }

    // Warnings go to the log. These findings are none, since the estimate has dealt with them.
    private static IEnumerable<(string Label, string Text)> DealtWith(RunFigures run)
    {
        Finding[] applied = [.. run.Findings.Where(finding => finding is { Applied: true, IsWarning: false })];
        foreach ((int index, Finding finding) in applied.Take(MostFindingsListed).Index())
        {
            yield return (index == 0 ? "Findings" : "", finding.Message);
        }

        if (applied.Length > MostFindingsListed)
        {
            yield return ("", $"And {applied.Length - MostFindingsListed:N0} more, which summary.json lists.");
        }
    }

    private static string Method(ResultView view, RunFigures run, RunSettings settings)
    {
        (int factors, int variables) = run.NodeCounts;
        string nodes = $"{Plural.Count(factors, "factor")} and {Plural.Count(variables, "variable")}";
        string engine = settings.Engine == EngineKind.Actors ? "as actors" : "inline";
        return view.IsCentral ? "weighted least squares, centralised" : $"{Propagation(view)}: {nodes} {engine}";
    }

    private static string Tally(IEnumerable<string> kinds) =>
        string.Join(
            ", ",
            kinds
                .CountBy(kind => kind)
                .OrderByDescending(kind => kind.Value)
                .Select(kind => FormattableString.Invariant($"{kind.Value:N0} {kind.Key}"))
        );

    // The snapshots of a scenario are not timed one by one.
    private static string TimeOf(RunFigures run) =>
        run.SolveTime > TimeSpan.Zero ? $", {run.SolveTime.TotalMilliseconds:N0} ms" : "";
}
