using System.Text.Json.Nodes;
using ActorSE.Cli.Experiments;
using ActorSE.Cli.Output;
using ActorSE.Formats.Text;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Cli.Reports;

/// <summary>report.html for one estimate or power flow, with or without a scenario round it.</summary>
internal static class EstimateReport
{
    private const int MostRows = 40;

    public static string Of(Estimate estimate, JsonObject summary, ExperimentOutput? experiment = null)
    {
        Grid grid = estimate.Grid;
        Areas areas = estimate.Options.Areas ?? Areas.Single(grid);
        string method = estimate.Options.Method == Method.Wls
            ? "centralised least squares"
            : $"belief propagation on the {Names.Of(estimate.Options.Graph)} graph, {Names.Of(estimate.Options.Schedule)}";
        return Page.Of(
            experiment is null ? grid.Name : $"{experiment.Scenario.Name} on {grid.Name}",
            $"actorse {summary["command"]}: {Names.Of(estimate.Options.Model).ToUpperInvariant()} {method}; {SummaryText.Count(grid.Buses.Count, "bus")} in {SummaryText.Count(areas.Numbers.Count, "area")}" +
                (experiment is { Scenario.MeterPath: null } ? "; simulated meters" : ""),
            [
                Verdict(estimate),
                .. estimate.Warnings.Select(warning => Page.Notice("warn", warning)),
                Figures(estimate, experiment),
                Page.Section("The grid", "Positions follow the connections and are not geographic.", GridMap.Draw(GridMap.Create(grid, areas), estimate)),
                Convergence(estimate, experiment),
                estimate.Converged ? Voltages(estimate, areas) : Html.Empty,
                Residuals(estimate),
                estimate.Traffic is { } traffic && areas.Numbers.Count > 1 ? TrafficTable(traffic, areas) : Html.Empty,
                Page.Settings(summary),
            ]);
    }

    private static Html Verdict(Estimate estimate)
    {
        int dark = estimate.Buses.Count(bus => bus.Status != BusStatus.Ok);
        return !estimate.Converged ? Page.Notice("bad", $"Not converged. {estimate.Failure}")
            : dark > 0 ? Page.Notice("warn", $"Converged, but {dark:N0} of {estimate.Buses.Count:N0} buses have no estimate.")
            : Page.Notice("good", "Converged. Every bus has an estimate.");
    }

    private static Html Figures(Estimate estimate, ExperimentOutput? experiment) => Page.Tiles(
    [
        experiment is null ? ("Solve time", Readable.Duration(estimate.SolveTime.TotalMilliseconds)) : ($"Elapsed, {experiment.Clock}", Readable.Duration(experiment.Result.ElapsedMs)),
        ("Steps", $"{estimate.OuterIterations:N0}"),
        ("Rounds", $"{estimate.InnerIterations:N0}"),
        ("Messages", $"{estimate.Messages:N0}"),
        .. estimate.Measurements.Count == 0 ? [] : new[] { ("WRSS / expected", $"{estimate.Wrss:N0} / {estimate.DegreesOfFreedom:N0}") },
        .. experiment is null ? [] : new[] { ("Messages lost", $"{experiment.Result.Traffic.Lost:N0}") },
    ]);

    private static Html Convergence(Estimate estimate, ExperimentOutput? experiment)
    {
        double end = experiment?.Result.ElapsedMs ?? estimate.Trace.Select(point => point.TimeMs).DefaultIfEmpty().Max();
        Html chart = estimate.Trace.Count == 0 ? Html.Empty : EstimateCharts.Convergence(
            estimate, experiment?.Faults.Events ?? [], [.. experiment?.Result.Plans.Select(plan => plan.AtMs) ?? []], end, experiment?.Clock ?? "real");
        if (experiment is null)
        {
            return Page.Section("Convergence", "One point for each time that the nodes reported to the coordinator.", chart);
        }

        string Describe(Plan plan) => $"plan for area {Spelling.List(experiment.AreasOf(plan))}, coordinated by area {experiment.CoordinatorOf(plan)}" +
            (experiment.SilentBusesOf(plan).Any() ? $", without bus {Spelling.List(experiment.SilentBusesOf(plan))}" : "");
        var timeline = experiment.Faults.Events.Select(happening => (happening.AtMs, Text: happening.Label))
            .Concat(experiment.Result.Plans.Select(entry => (entry.AtMs, Text: Describe(entry.Plan)))).OrderBy(entry => entry.AtMs).Take(MostRows);
        return Page.Section(
            "Convergence",
            "The error is measured against the centralised optimum of the meters that were alive at that moment. Between runs the estimate stands still.",
            chart,
            Html.Of($"<div class=\"prose\">{Page.Table(["time", "what happened"], timeline.Select(entry => new[] { Readable.Duration(entry.AtMs), entry.Text }))}</div>"));
    }

    private static Html Voltages(Estimate estimate, Areas areas)
    {
        double Widest(Func<BusEstimate, double> deviation) => 1.96 * estimate.Buses.Select(deviation).Aggregate(double.MaxNumber);
        Html Profile(string quantity, Func<BusEstimate, (double, double)> select) => EstimateCharts.Profile(
            quantity, "buses", [.. estimate.Buses.Select((bus, index) => ($"{bus.Number}", areas.IndexOfBus[index], select(bus).Item1, select(bus).Item2))]);

        return estimate.Buses.All(bus => bus.Status != BusStatus.Ok) ? Html.Empty : Page.Section(
            "Voltages",
            estimate.Measurements.Count == 0 ? "The steady state."
                : $"With 95% intervals, of which the widest are ±{Widest(bus => bus.MagnitudeDeviation):G2} p.u. and ±{Widest(bus => bus.AngleDeviation):G2} degrees." +
                    (estimate.HasExactDeviations ? "" : " On a graph with loops they are approximate, and usually too narrow."),
            estimate.Options.Model == PowerModel.Ac ? Profile("magnitude (p.u.)", bus => (bus.Magnitude, bus.MagnitudeDeviation)) : Html.Empty,
            Profile("angle (degrees)", bus => (bus.Angle, bus.AngleDeviation)));
    }

    private static Html Residuals(Estimate estimate)
    {
        // The scalar graph gives no variances of residuals, and a removed meter has none.
        static double Size(MeasurementEstimate fit) => double.IsNaN(fit.NormalizedResidual) ? Math.Abs(fit.Residual) / fit.Measurement.Sigma : fit.NormalizedResidual;

        MeasurementEstimate[] fits = [.. estimate.Measurements.Where(fit => fit.Status is MeterStatus.Used or MeterStatus.Removed && double.IsFinite(Size(fit)))];
        return fits.Length == 0 ? Html.Empty : Page.Section(
            "Residuals",
            "How far each reading is from the estimate, in standard deviations. The worst ten are listed; beyond about 4, a meter is suspect.",
            EstimateCharts.Residuals([.. fits.Where(fit => fit.Status == MeterStatus.Used).Select(fit => Math.CopySign(Size(fit), fit.Residual))]),
            Page.Table(["meter", "type", "bus", "branch", "reading", "estimate", "deviations off", "status"], fits.OrderByDescending(Size).Take(10).Select(fit => new[]
            {
                fit.Measurement.Id, fit.Measurement.Type.Code(), $"{fit.Measurement.Bus}", $"{fit.Measurement.Branch}",
                $"{fit.Measurement.Value:G5}", $"{fit.Estimate:G5}", $"{Size(fit):F2}", Names.Of(fit.Status),
            })));
    }

    private static Html TrafficTable(Traffic traffic, Areas areas)
    {
        int count = areas.Numbers.Count;
        var pairs = Enumerable.Range(0, count).SelectMany(a => Enumerable.Range(0, a).Select(b => (
                Name: $"{areas.Numbers[b]} and {areas.Numbers[a]}", Messages: traffic.Messages[a][b] + traffic.Messages[b][a], Bytes: traffic.Bytes[a][b] + traffic.Bytes[b][a])))
            .Where(pair => pair.Messages > 0).OrderByDescending(pair => pair.Bytes).ToArray();
        return Page.Section(
            "Traffic between areas",
            $"{traffic.TotalMessages:N0} messages and {Readable.Bytes(traffic.TotalBytes)} crossed a border, in both directions together." + (pairs.Length > 12 ? " These pairs were the busiest." : ""),
            Page.Table(["areas", "messages", "bytes", "share"], pairs.Take(12).Select(pair => new[]
            {
                pair.Name, $"{pair.Messages:N0}", Readable.Bytes(pair.Bytes), $"{100.0 * pair.Bytes / traffic.TotalBytes:0}%",
            })));
    }
}
