using System.Text.Json.Nodes;
using ActorSE.Cli.Experiments;
using ActorSE.Cli.Output;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Cli.Reports;

/// <summary>report.html for one estimate or power flow, with or without a scenario round it.</summary>
internal static class EstimateReport
{
    public static string Of(Estimate estimate, JsonObject summary, ExperimentOutput? experiment = null)
    {
        Grid grid = estimate.Grid;
        Areas areas = estimate.Options.Areas ?? Areas.Single(grid);
        string method = RunReport.Method(estimate.Options, estimate.Options.Method == Method.Wls);
        return Page.Of(
            experiment is null ? grid.Name : $"{experiment.Scenario.Name} on {grid.Name}",
            $"actorse {summary["command"]}: {SummaryText.ModelOf(estimate)} {method}; {SummaryText.Count(grid.Buses.Count, "bus")} in {SummaryText.Count(areas.Numbers.Count, "area")}"
                + (experiment is { Scenario.MeterPath: null } ? "; simulated meters" : ""),
            [
                RunReport.Opening(
                    estimate.Run,
                    "bus",
                    grid.Buses.Count,
                    estimate.Buses.Count(bus => bus.Status != BusStatus.Ok),
                    estimate.Measurements.Count > 0,
                    experiment
                ),
                Page.Section(
                    "The grid",
                    "Positions follow the connections and are not geographic.",
                    GridMap.Draw(GridMap.Create(grid, areas), estimate)
                ),
                RunReport.Convergence(estimate.Run, "p.u. or radians", experiment),
                estimate.Converged ? Voltages(estimate, areas) : Html.Empty,
                Residuals(estimate),
                RunReport.Traffic(estimate.Run, areas.Numbers),
                Page.Settings(summary),
            ]
        );
    }

    private static Html Voltages(Estimate estimate, Areas areas)
    {
        double Widest(Func<BusEstimate, double> deviation) =>
            1.96 * estimate.Buses.Select(deviation).Aggregate(double.MaxNumber);
        Html Profile(string quantity, Func<BusEstimate, (double, double)> select) =>
            EstimateCharts.Profile(
                quantity,
                "buses",
                [
                    .. estimate.Buses.Select(
                        (bus, index) => ($"{bus.Number}", areas.IndexOfBus[index], select(bus).Item1, select(bus).Item2)
                    ),
                ]
            );

        return estimate.Buses.All(bus => bus.Status != BusStatus.Ok)
            ? Html.Empty
            : Page.Section(
                "Voltages",
                estimate.Measurements.Count == 0
                    ? "The steady state."
                    : $"With 95% intervals, of which the widest are ±{Widest(bus => bus.MagnitudeDeviation):G2} p.u. and ±{Widest(bus => bus.AngleDeviation):G2} degrees."
                        + (
                            estimate.HasExactDeviations
                                ? ""
                                : " On a graph with loops they are approximate, and usually too narrow."
                        ),
                estimate.Options.Model == PowerModel.Ac
                    ? Profile("magnitude (p.u.)", bus => (bus.Magnitude, bus.MagnitudeDeviation))
                    : Html.Empty,
                Profile("angle (degrees)", bus => (bus.Angle, bus.AngleDeviation))
            );
    }

    // The scalar graph gives no variances of residuals, and a removed meter has none.
    private static Html Residuals(Estimate estimate) =>
        RunReport.Residuals(
            ["meter", "type", "bus", "branch"],
            estimate
                .Measurements.Where(fit => fit.Status is MeterStatus.Used or MeterStatus.Removed)
                .Select(fit => new ResidualRow(
                    () =>
                        [
                            fit.Measurement.Id,
                            fit.Measurement.Type.Code(),
                            $"{fit.Measurement.Bus}",
                            $"{fit.Measurement.Branch}",
                        ],
                    fit.Measurement.Value,
                    fit.Estimate,
                    double.IsNaN(fit.NormalizedResidual)
                        ? fit.Residual / fit.Measurement.Sigma
                        : Math.CopySign(fit.NormalizedResidual, fit.Residual),
                    fit.Status == MeterStatus.Removed
                ))
        );
}
