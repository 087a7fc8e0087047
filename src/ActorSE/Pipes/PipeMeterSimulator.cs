using ActorSE.Inference;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes;

/// <summary>Places meters on a pipe network, and reads its steady state with Gaussian noise. A seed fixes both.</summary>
internal static class PipeMeterSimulator
{
    /// <param name="network">The network.</param>
    /// <param name="share">Of the pressures and the flows, the share that is metered. Every known pressure and every injection is.</param>
    /// <param name="seed">Decides places and noise.</param>
    /// <param name="noise">In sigmas.</param>
    /// <param name="cancellation">Stops the steady state.</param>
    /// <exception cref="InputException">The network has no steady state.</exception>
    public static PipeMeter[] Simulate(
        PipeNetwork network,
        double share,
        int seed,
        double noise = 1,
        CancellationToken cancellation = default
    )
    {
        PipeState truth = SteadyState.Solve(network, cancellation);
        if (!truth.Run.Converged)
        {
            throw new InputException(
                $"{network.Name} has no steady state to simulate meters from. {truth.Run.Failure}"
            );
        }

        // Flow meters are good to 1% of their reading, or of the median flow if that is more.
        double[] sizes =
        [
            .. truth
                .Flows.Select(flow => Math.Abs(flow.Value))
                .Where(size => size > 1e-9)
                .Order()
                .DefaultIfEmpty(new PipeLayout(network).FlowScale),
        ];
        double FlowSigma(double value) => 0.01 * Math.Max(Math.Abs(value), sizes[sizes.Length / 2]);
        double pressureSigma =
            0.001
            * (
                network.Medium.IsGas
                    ? Math.Sqrt(network.PotentialScale)
                    : network.PotentialScale * network.Medium.PressurePerHead
            );

        List<PipeMeter> meters = [];
        void Add(PipeQuantity quantity, int node, int link, double value, double sigma)
        {
            sigma = Math.Round(sigma, Math.Clamp(1 - (int)Math.Floor(Math.Log10(sigma)), 0, 15));
            meters.Add(
                new PipeMeter(
                    $"m{meters.Count + 1}",
                    quantity,
                    node,
                    link,
                    Math.Round(value + (noise * sigma * Hashed.Normal(seed, 0, meters.Count)), 10),
                    sigma
                )
            );
        }

        foreach ((int index, NodeState node) in truth.Nodes.Index().Where(node => node.Item.Status == NodeStatus.Ok))
        {
            if (network.Nodes[index].Potential is not null || Hashed.Uniform(seed, -1, index) < share)
            {
                Add(PipeQuantity.Pressure, index, -1, node.Pressure.Value, pressureSigma);
            }

            if (!network.Nodes[index].IsPassive || network.Nodes[index].Potential is not null)
            {
                Add(PipeQuantity.Injection, index, -1, node.Injection.Value, FlowSigma(node.Injection.Value));
            }
        }

        foreach (
            (int index, PipeLink link) in truth
                .Network.Links.Index()
                .Where(link => link.Item.IsOpen && Hashed.Uniform(seed, -2, link.Index) < share)
        )
        {
            Add(PipeQuantity.Flow, link.From, index, truth.Flows[index].Value, FlowSigma(truth.Flows[index].Value));
        }

        return [.. meters];
    }
}
