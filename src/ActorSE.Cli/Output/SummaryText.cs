using System.Text;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power;

namespace ActorSE.Cli.Output;

/// <summary>The few lines that a command prints for a person.</summary>
internal static class SummaryText
{
    public static string Line(string label, string text) => $"{label, -10} {Spelling.Printable(text)}\n";

    public static string Count(long count, string noun) =>
        FormattableString.Invariant(
            $"{count:N0} {noun}{(count == 1 ? "" : noun.EndsWith('s') || noun.EndsWith("ch", StringComparison.Ordinal) ? "es" : "s")}"
        );

    public static string Of(Estimate estimate, RunSettings settings)
    {
        Grid grid = estimate.Grid;
        var text = new StringBuilder();
        string areas = estimate.Options.Areas is { } division ? $", {Count(division.Numbers.Count, "area")}" : "";
        text.Append(
            Line(
                "Grid",
                $"{grid.Name}: {Count(grid.Buses.Count, "bus")}, {Count(grid.Branches.Count, "branch")}{areas}"
            )
        );
        text.Append(OfRun(ModelOf(estimate), estimate.Run, estimate.Options, settings));
        if (estimate.Measurements.Count > 0)
        {
            text.Append(
                OfMeters(
                    estimate.Run,
                    estimate.Measurements.Select(fit =>
                        double.IsNaN(fit.Measurement.Value) ? "missing" : Names.Of(fit.Status)
                    )
                )
            );
        }

        BusEstimate[] known = [.. estimate.Buses.Where(bus => bus.Status == BusStatus.Ok)];
        if (known.Length < estimate.Buses.Count)
        {
            text.Append(Line("Buses", Tally(estimate.Buses.Select(bus => Names.Of(bus.Status)))));
        }

        if (known.Length > 0)
        {
            BusEstimate low = known.MinBy(bus => bus.Magnitude)!,
                high = known.MaxBy(bus => bus.Magnitude)!;
            string held =
                estimate.ReferenceBuses.Count > 0
                    ? $"held at bus {Spelling.List(estimate.ReferenceBuses)}"
                    : "set by phasors";
            text.Append(
                estimate.Options.Model == PowerModel.Ac
                    ? Line(
                        "Voltage",
                        $"{low.Magnitude:F4} p.u. at bus {low.Number} to {high.Magnitude:F4} at bus {high.Number}"
                    )
                    : ""
            );
            text.Append(
                Line("Angle", $"{known.Min(bus => bus.Angle):F2} to {known.Max(bus => bus.Angle):F2} degrees, {held}")
            );
        }

        return text.ToString();
    }

    public static string ModelOf(Estimate estimate) =>
        $"{(estimate.IsApproximate ? "approximate " : "")}{(estimate.Options.Method == Method.AcBp ? "native " : "")}{Names.Of(estimate.Options.Model).ToUpperInvariant()}";

    /// <summary>The method, how it went, and what crossed the borders.</summary>
    public static string OfRun(string model, RunFigures run, SolverOptions options, RunSettings settings)
    {
        bool isCentral = settings.Options.Method == Method.Wls;
        string method = isCentral
            ? "weighted least squares, centralised"
            : $"belief propagation on the {Names.Of(options.Graph)} graph, {Names.Of(options.Schedule)}: "
                + $"{Count(run.NodeCounts.Factors, "factor")} and {Count(run.NodeCounts.Variables, "variable")} {(settings.Engine == EngineKind.Actors ? "as actors" : "inline")}";
        string messages = isCentral ? "" : $", {Count(run.Rounds, "round")}, {Count(run.Messages, "message")}";
        return Line("Method", $"{model} {method}")
            + Line(
                "Converged",
                $"{(run.Converged ? "yes" : "NO")}: {Count(run.Steps, "step")}{messages}, {run.SolveTime.TotalMilliseconds:N0} ms"
            )
            + (
                run.Traffic is not { } traffic
                    ? ""
                    : Line(
                        "Borders",
                        $"{Count(traffic.TotalMessages, "message")} and {Readable.Bytes(traffic.TotalBytes)} between areas{(traffic.Lost > 0 ? $"; {traffic.Lost:N0} lost" : "")}"
                    )
            );
    }

    public static string OfMeters(RunFigures run, IEnumerable<string> statuses) =>
        Line("Meters", Tally(statuses))
        + Line("Fit", $"WRSS {run.Wrss:0.##} on {run.DegreesOfFreedom:N0} degrees of freedom");

    public static string Tally(IEnumerable<string> kinds) =>
        string.Join(
            ", ",
            kinds
                .CountBy(kind => kind)
                .OrderByDescending(kind => kind.Value)
                .Select(kind => FormattableString.Invariant($"{kind.Value:N0} {kind.Key}"))
        );
}
