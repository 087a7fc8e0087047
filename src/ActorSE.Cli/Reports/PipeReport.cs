using System.Text.Json.Nodes;
using ActorSE.Cli.Experiments;
using ActorSE.Cli.Output;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;
using ActorSE.Pipes;

namespace ActorSE.Cli.Reports;

/// <summary>report.html for a gas or water network.</summary>
internal static class PipeReport
{
    public static string Of(PipeState state, JsonObject summary, ExperimentOutput? experiment = null)
    {
        PipeNetwork network = state.Network;
        Division areas = state.Options.Areas ?? Division.Single(network.Nodes.Length);
        return Page.Of(
            experiment is null ? network.Name : $"{experiment.Scenario.Name} on {network.Name}",
            $"actorse {summary["command"]}: {network.Medium.Name}, {RunReport.Method(state.Options, state.Options.IsCentral)}; "
                + $"{SummaryText.Count(network.Nodes.Length, "node")} in {SummaryText.Count(areas.Numbers.Length, "area")}{(experiment is { Scenario.MeterPath: null } ? "; simulated meters" : "")}",
            [
                RunReport.Opening(
                    state.Run,
                    "node",
                    network.Nodes.Length,
                    state.Nodes.Count(node => node.Status != NodeStatus.Ok),
                    state.Meters.Length > 0,
                    experiment
                ),
                Page.Section(
                    "The network",
                    string.Join(
                        ' ',
                        [
                            "Positions follow the connections and are not geographic. Closed links are left out.",
                            .. network.Simplifications,
                        ]
                    ),
                    Map(state, areas)
                ),
                RunReport.Convergence(state.Run, "share of a usual potential or flow", experiment),
                state.Run.Converged ? Profiles(state, areas) : Html.Empty,
                Residuals(state),
                RunReport.Traffic(state.Run, areas.Numbers),
                Page.Settings(summary),
            ]
        );
    }

    private static Html Map(PipeState state, Division areas)
    {
        string unit = state.Network.Medium.Pressure;
        MapSite Site(PipeNode node, int index)
        {
            double pressure = state.Run.Converged ? state.Nodes[index].Pressure.Value : double.NaN;
            bool isLost = state.LostNodes?[index] == true;
            return new MapSite(
                node.Id,
                pressure,
                $"{node.Kind} {node.Id}: {(double.IsNaN(pressure) ? "no estimate" : $"{pressure:F2} {unit}")}{(isLost ? "; meters lost" : "")}",
                isLost
            );
        }

        return new NetworkMap(state.Network.Neighbours(link => link.IsOpen), areas.AreaOf, areas.Numbers).Draw(
            [.. state.Network.Nodes.Select(Site)],
            $"pressure ({unit})",
            "F1"
        );
    }

    private static Html Profiles(PipeState state, Division areas)
    {
        (PipeNetwork network, Medium medium) = (state.Network, state.Network.Medium);
        Html OfNodes(string quantity, Func<NodeState, Uncertain> select) =>
            state.Nodes.All(node => node.Status != NodeStatus.Ok)
                ? Html.Empty
                : EstimateCharts.Profile(
                    quantity,
                    "nodes",
                    [
                        .. state.Nodes.Select(
                            (node, index) =>
                                (
                                    network.Nodes[index].Id,
                                    areas.AreaOf[index],
                                    select(node).Value,
                                    select(node).Deviation
                                )
                        ),
                    ]
                );

        return Page.Section(
            "Pressures and flows",
            !state.IsEstimate
                ? "The steady state."
                : $"With 95% intervals.{(state.Run.HasExactDeviations ? "" : " On a graph with loops they are approximate.")}",
            OfNodes($"pressure ({medium.Pressure})", node => node.Pressure),
            medium.IsGas ? Html.Empty : OfNodes($"head ({medium.Head})", node => node.Potential),
            state.Flows.All(flow => double.IsNaN(flow.Value))
                ? Html.Empty
                : EstimateCharts.Profile(
                    $"flow ({medium.FlowLabel})",
                    "links",
                    [
                        .. network.Links.Zip(state.Flows, (link, flow) =>
                            (link.Id, areas.AreaOf[link.From], flow.Value, flow.Deviation)
                        ),
                    ]
                )
        );
    }

    private static Html Residuals(PipeState state) =>
        RunReport.Residuals(
            ["meter", "type", "node", "link"],
            state
                .Meters.Where(fit =>
                    fit.Status is FitStatus.Used or FitStatus.Removed
                    && !(fit is { Meter.IsAssumed: true, Status: FitStatus.Used, Score: double.NaN })
                )
                .Select(fit => new ResidualRow(
                    () =>
                        [
                            fit.Meter.Id,
                            Names.Of(fit.Meter.Quantity),
                            state.Network.Nodes[fit.Meter.Node].Id,
                            fit.Meter.Link < 0 ? "" : state.Network.Links[fit.Meter.Link].Id,
                        ],
                    fit.Meter.Value,
                    fit.Estimate,
                    double.IsNaN(fit.Score)
                        ? fit.Residual / Spread(state, fit)
                        : Math.CopySign(fit.Score, fit.Residual),
                    fit.Status == FitStatus.Removed
                ))
        );

    // A removed balance was assumed so tightly that its own sigma says nothing of the leak's size.
    private static double Spread(PipeState state, MeterFit fit) =>
        fit is { Status: FitStatus.Removed, Meter.ReadsBalance: true }
            ? double.Hypot(fit.Meter.Sigma, state.Nodes[fit.Meter.Node].Injection.Deviation)
            : fit.Meter.Sigma;
}
