using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;
using static System.FormattableString;

namespace ActorSE.Pipes.Results;

/// <summary>A pipe network's state as summaries, reports and the live page show it.</summary>
internal sealed class PipeView(PipeEstimate state) : ResultView
{
    private readonly PipeNetwork network = state.Network;
    private readonly Medium medium = state.Network.Medium;

    public override string NetworkName => network.Name;

    public override string NetworkNoun => "network";

    public override string SiteNoun => "node";

    public override string Extent
    {
        get
        {
            int closed = network.Links.Count(link => !link.IsOpen);
            string counts =
                $"{Plural.Count(network.Nodes.Length, "node")}, {Plural.Count(network.Links.Length, "link")}";
            return $"{medium.Name}, {counts}{(closed > 0 ? Invariant($" ({closed:N0} closed)") : "")}";
        }
    }

    public override string ModelName => "Gauss-Newton";

    public override SolverOptions Options => state.Options;

    public override bool IsCentral => state.Options.IsCentral;

    public override Division? Areas => state.Options.Areas;

    public override string ErrorUnit => "share of a usual potential or flow";

    public override int[][] Neighbours => field ??= network.Neighbours(link => link.IsOpen);

    public override (string Quantity, string Format) MapScale => ($"pressure ({medium.Pressure})", "F1");

    public override IReadOnlyList<string> Simplifications => network.Simplifications;

    public override IEnumerable<string> SiteStatuses => state.Nodes.Select(node => Names.Of(node.Status));

    public override string[] MeterHeadings => ["meter", "type", "node", "link"];

    public override IEnumerable<MeterView> Meters => state.Meters.Select(View);

    public override IEnumerable<(string Label, string Text)> Highlights
    {
        get
        {
            // A reservoir has no pressure to speak of.
            bool HasPressure(int node) =>
                state.Nodes[node].Status == NodeStatus.Ok && (medium.IsGas || network.Nodes[node].Potential is null);
            double Pressure(int node) => state.Nodes[node].Pressure.Value;

            int[] byPressure = [.. Enumerable.Range(0, state.Nodes.Count).Where(HasPressure).OrderBy(Pressure)];
            if (byPressure is [int low, .., int high])
            {
                string lowest = Invariant($"{Pressure(low):F2} {medium.Pressure} at {network.Nodes[low].Id}");
                yield return ("Pressure", Invariant($"{lowest} to {Pressure(high):F2} at {network.Nodes[high].Id}"));
            }

            if (KnownSites > 0 && state.Nodes.All(node => node.Injection.IsKnown))
            {
                double supply = state.Nodes.Sum(node => Math.Max(node.Injection.Value, 0));
                yield return ("Supply", Invariant($"{supply:G6} {(medium.IsGas ? "× " : "")}{medium.FlowLabel}"));
            }
        }
    }

    public override string ProfileHeading => "Pressures and flows";

    public override IEnumerable<Profile> Profiles
    {
        get
        {
            yield return OfNodes("pressure", medium.Pressure, node => node.Pressure);
            if (!medium.IsGas)
            {
                yield return OfNodes("head", medium.Head, node => node.Potential);
            }

            yield return new Profile(
                "flow",
                medium.FlowLabel,
                "links",
                [.. network.Links.Zip(state.Flows, (link, flow) => Point(link.Id, link.From, flow))]
            );
        }
    }

    public override SiteView Site(int site)
    {
        PipeNode node = network.Nodes[site];
        double pressure = state.Converged ? state.Nodes[site].Pressure.Value : double.NaN;
        string value = double.IsNaN(pressure) ? "no estimate" : Invariant($"{pressure:F2} {medium.Pressure}");
        return new SiteView(node.Id, pressure, $"{node.Kind} {node.Id}: {value}", state.LostNodes?[site] == true);
    }

    public override int? SiteOf(Finding finding) => finding.Node is { } id ? network.FindNode(id) : null;

    public override (int From, int To)? LinkOf(Finding finding)
    {
        PipeLink? link = finding.Link is { } id ? network.Links[network.FindLink(id)] : null;
        return link is null ? null : (link.From, link.To);
    }

    public override void Extend(JsonObject summary)
    {
        summary["medium"] = medium.Name;
        summary["nodes"] = Counts(state.Nodes.Select(node => node.Status));
        summary["measurements"] = Counts(state.Meters.Where(fit => !fit.Meter.IsAssumed).Select(fit => fit.Status));
        summary["assumptions"] = state.Meters.Count(fit => fit.Meter.IsAssumed);
        summary["simplifications"] = new JsonArray([.. network.Simplifications.Select(text => (JsonNode)text)]);
    }

    private static string StatusOf(MeterFit fit) =>
        fit switch
        {
            { Meter.IsAssumed: true, Status: FitStatus.Used } => "assumed",
            { Meter.Value: double.NaN } => MeterView.Missing,
            { Meter.IsSetting: true, Status: FitStatus.Used } => MeterView.Setting,
            _ => Names.Of(fit.Status),
        };

    private MeterView View(MeterFit fit)
    {
        PipeMeter meter = fit.Meter;
        return new MeterView(meter.Id, StatusOf(fit), meter.Value, fit.Estimate, DeviationsOf(fit), () =>
            [
                meter.Id,
                Names.Of(meter.Quantity),
                network.Nodes[meter.Node].Id,
                meter.Link < 0 ? "" : network.Links[meter.Link].Id,
            ]
        );
    }

    private double DeviationsOf(MeterFit fit) =>
        fit switch
        {
            { Score: not double.NaN } => Math.CopySign(fit.Score, fit.Residual),
            // A removed balance was assumed so tightly that its own sigma says nothing of the leak's size.
            { Status: FitStatus.Removed, Meter.ReadsBalance: true } => fit.Residual
                / double.Hypot(fit.Meter.Sigma, state.Nodes[fit.Meter.Node].Injection.Deviation),
            { Status: FitStatus.Removed } or { Status: FitStatus.Used, Meter.IsAssumed: false } => fit.Residual
                / fit.Meter.Sigma,
            _ => double.NaN,
        };

    private Profile OfNodes(string quantity, string unit, Func<NodeState, Uncertain> select) =>
        new(
            quantity,
            unit,
            "nodes",
            [.. state.Nodes.Select((node, index) => Point(network.Nodes[index].Id, index, select(node)))]
        );

    private ProfilePoint Point(string label, int node, Uncertain value) =>
        new(label, Areas?.AreaOf[node] ?? 0, value.Value, value.Deviation);
}
