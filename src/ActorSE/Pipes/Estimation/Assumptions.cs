using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Estimation;

/// <summary>What an estimate takes from the network's file where no meter says otherwise.</summary>
internal static class Assumptions
{
    // Of the usual flow. A balance is not exact, so that a leak can show as its residual.
    private const double BalanceSigma = 1e-4;

    /// <summary>The meters, and after them the assumptions.</summary>
    public static PipeMeter[] Complete(PipeLayout layout, IReadOnlyList<PipeMeter> meters, PipeOptions options)
    {
        HashSet<int> withPotential = NodesWith(meters, meter => meter.ReadsPotential);
        HashSet<int> withBalance = NodesWith(meters, meter => meter.ReadsBalance);
        List<PipeMeter> all = [.. meters];
        foreach ((int index, PipeNode node) in layout.Network.Nodes.Index())
        {
            bool takesNominalDemand = options.DemandSigma is not null && !double.IsNaN(node.Injection);
            if (node.Potential is not null && !withPotential.Contains(index))
            {
                all.Add(KnownPotential(layout.Network, index, sigma: 0));
            }
            else if (node.Potential is null && !withBalance.Contains(index) && (node.IsPassive || takesNominalDemand))
            {
                double sigma = Math.Max(
                    BalanceSigma * layout.FlowScale,
                    Math.Abs(node.Injection) * (options.DemandSigma ?? 0)
                );
                string id = $"{(node.IsPassive ? "balance" : "nominal")}:{node.Id}";
                all.Add(
                    new PipeMeter(id, PipeQuantity.Injection, index, -1, node.Injection, sigma) { IsAssumed = true }
                );
            }
        }

        return [.. all];
    }

    /// <summary>A node's given potential as a meter.</summary>
    public static PipeMeter KnownPotential(PipeNetwork network, int index, double sigma)
    {
        PipeNode node = network.Nodes[index];
        PipeQuantity quantity = network.Medium.IsGas ? PipeQuantity.Pressure : PipeQuantity.Head;
        double value = network.Medium.IsGas ? Math.Sqrt(node.Potential!.Value) : node.Potential!.Value;
        return new PipeMeter($"known:{node.Id}", quantity, index, -1, value, sigma) { IsAssumed = true };
    }

    /// <exception cref="InputException">Some connected part has no meter or assumption of a pressure.</exception>
    public static void RequirePressure(PipeNetwork network, IReadOnlyList<PipeMeter> meters) =>
        RequirePressure(
            network,
            NodesWith(meters, meter => meter.ReadsPotential).Contains,
            $"Add a pressure meter there{(network.Medium.IsGas ? ", or give --pressure NODE=BAR" : "")}."
        );

    /// <exception cref="InputException">Some connected part has no node of known pressure.</exception>
    public static void RequirePressure(PipeNetwork network, Func<int, bool> isKnown, string remedy)
    {
        int[][] parts = network.Parts(_ => true);
        if (parts.FirstOrDefault(part => !part.Any(isKnown)) is { } loose)
        {
            string where = parts.Length > 1 ? $" in the connected part with node {network.List(loose)}" : "";
            throw new InputException($"{network.Name} has no known pressure{where}. {remedy}");
        }
    }

    private static HashSet<int> NodesWith(IReadOnlyList<PipeMeter> meters, Func<PipeMeter, bool> isWanted) =>
        [.. meters.Where(meter => meter.HasReading && isWanted(meter)).Select(meter => meter.Node)];
}
