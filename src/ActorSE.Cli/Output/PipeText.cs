using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Pipes;
using static ActorSE.Cli.Output.SummaryText;

namespace ActorSE.Cli.Output;

/// <summary>The few lines that a command prints of a pipe network.</summary>
internal static class PipeText
{
    public static string Of(PipeState state, RunSettings settings) => string.Concat(Lines(state, settings));

    private static IEnumerable<string> Lines(PipeState state, RunSettings settings)
    {
        (PipeNetwork network, Medium medium) = (state.Network, state.Network.Medium);
        int closed = network.Links.Count(link => !link.IsOpen);
        string areas = state.Options.Areas is { } division ? $", {Count(division.Numbers.Length, "area")}" : "";
        yield return Line(
            "Network",
            $"{network.Name}: {medium.Name}, {Count(network.Nodes.Length, "node")}, {Count(network.Links.Length, "link")}{(closed > 0 ? $" ({closed:N0} closed)" : "")}{areas}"
        );
        yield return OfRun("Gauss-Newton", state.Run, state.Options, settings);
        if (state.Meters.Length > 0)
        {
            yield return OfMeters(
                state.Run,
                state.Meters.Select(fit =>
                    fit is { Meter.IsAssumed: true, Status: FitStatus.Used } ? "assumed"
                    : fit.Meter.HasReading ? Names.Of(fit.Status)
                    : "missing"
                )
            );
        }

        (int Index, NodeState Item)[] known =
        [
            .. state
                .Nodes.Index()
                .Where(node => node.Item.Status == NodeStatus.Ok)
                .OrderBy(node => node.Item.Pressure.Value),
        ];
        if (known.Length < state.Nodes.Length)
        {
            yield return Line("Nodes", Tally(state.Nodes.Select(node => Names.Of(node.Status))));
        }

        // A reservoir has no pressure to speak of.
        if (
            known.Where(node => medium.IsGas || network.Nodes[node.Index].Potential is null).ToArray()
            is [var low, .., var high]
        )
        {
            yield return Line(
                "Pressure",
                $"{low.Item.Pressure.Value:F2} {medium.Pressure} at {network.Nodes[low.Index].Id} to {high.Item.Pressure.Value:F2} at {network.Nodes[high.Index].Id}"
            );
        }

        if (known.Length > 0 && state.Nodes.All(node => double.IsFinite(node.Injection.Value)))
        {
            yield return Line(
                "Supply",
                $"{state.Nodes.Sum(node => Math.Max(node.Injection.Value, 0)):G6} {(medium.IsGas ? "× " : "")}{medium.FlowLabel}"
            );
        }

        foreach (string simplification in network.Simplifications)
        {
            yield return Line("Simplified", simplification);
        }
    }
}
