using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Estimation;

/// <summary>What an estimate takes from the network's file where no meter says otherwise.</summary>
internal static class Assumptions
{
    // Of the usual flow. A balance is not exact, so that a leak can show as its residual.
    private const double BalanceSigma = 1e-4;

    /// <summary>The meters, and after them the assumptions.</summary>
    /// <exception cref="InputException">Some connected part has no known pressure.</exception>
    public static PipeMeter[] Complete(PipeLayout layout, IReadOnlyList<PipeMeter> meters, PipeOptions options)
    {
        PipeNetwork network = layout.Network;
        HashSet<int> withPotential =
        [
            .. meters.Where(meter => meter is { HasReading: true, ReadsPotential: true }).Select(meter => meter.Node),
        ];
        HashSet<int> withBalance =
        [
            .. meters.Where(meter => meter is { HasReading: true, ReadsBalance: true }).Select(meter => meter.Node),
        ];
        List<PipeMeter> all = [.. meters];
        foreach ((int index, PipeNode node) in network.Nodes.Index())
        {
            if (node.Potential is not null)
            {
                all.AddRange(withPotential.Add(index) ? [KnownPotential(network, index, 0)] : []);
            }
            else if (
                !withBalance.Contains(index)
                && (node.IsPassive || (options.DemandSigma is not null && !double.IsNaN(node.Injection)))
            )
            {
                double sigma = Math.Max(
                    BalanceSigma * layout.FlowScale,
                    Math.Abs(node.Injection) * (options.DemandSigma ?? 0)
                );
                all.Add(
                    new PipeMeter(
                        $"{(node.IsPassive ? "balance" : "nominal")}:{node.Id}",
                        PipeQuantity.Injection,
                        index,
                        -1,
                        node.Injection,
                        sigma
                    )
                    {
                        IsAssumed = true,
                    }
                );
            }
        }

        RequirePressure(
            network,
            withPotential.Contains,
            $"Add a pressure meter there{(network.Medium.IsGas ? ", or give --pressure NODE=BAR" : "")}."
        );
        return [.. all];
    }

    /// <summary>A node's given potential as a meter.</summary>
    public static PipeMeter KnownPotential(PipeNetwork network, int index, double sigma)
    {
        PipeNode node = network.Nodes[index];
        (PipeQuantity quantity, double value) = network.Medium.IsGas
            ? (PipeQuantity.Pressure, Math.Sqrt(node.Potential!.Value))
            : (PipeQuantity.Head, node.Potential!.Value);
        return new PipeMeter($"known:{node.Id}", quantity, index, -1, value, sigma) { IsAssumed = true };
    }

    /// <exception cref="InputException">Some connected part has no node of known pressure.</exception>
    public static void RequirePressure(PipeNetwork network, Func<int, bool> isKnown, string remedy)
    {
        int[][] parts = network.Parts(_ => true);
        if (parts.FirstOrDefault(part => !part.Any(isKnown)) is { } loose)
        {
            throw new InputException(
                $"{network.Name} has no known pressure{(parts.Length > 1 ? $" in the connected part with node {network.List(loose)}" : "")}. {remedy}"
            );
        }
    }
}
