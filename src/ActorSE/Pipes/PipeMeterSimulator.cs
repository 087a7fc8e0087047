using ActorSE.Inference;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes;

/// <summary>
/// Places meters on a pipe network, and reads its steady state with Gaussian noise. A seed fixes both.
/// </summary>
internal static class PipeMeterSimulator
{
    // A flow meter's sigma is this share of its reading, or of the median flow if that is more.
    private const double FlowAccuracy = 0.01;

    // A pressure meter's is this share of the network's usual pressure.
    private const double PressureAccuracy = 0.001;

    // Separate streams of random numbers. The noise of each snapshot has the stream of its number.

    private const int PressurePlaceStream = -1;
    private const int FlowPlaceStream = -2;

    /// <param name="network">The network.</param>
    /// <param name="share">
    /// Of the pressures and the flows, the share that is metered. Every known pressure and every injection is.
    /// </param>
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
        PipeEstimate truth = SteadyState.Solve(network, cancellation);
        if (!truth.Run.Converged)
        {
            throw new InputException(
                $"{network.Name} has no steady state to simulate meters from. {truth.Run.Failure}"
            );
        }

        double medianFlow = MedianFlow(network, truth);
        double FlowSigma(double value) => FlowAccuracy * Math.Max(Math.Abs(value), medianFlow);
        double pressureSigma = PressureAccuracy * UsualPressure(network);

        List<PipeMeter> meters = [];
        void Add(PipeQuantity quantity, int node, int link, double value, double sigma)
        {
            sigma = RoundToTwoDigits(sigma);
            meters.Add(new PipeMeter($"m{meters.Count + 1}", quantity, node, link, value, sigma));
        }

        foreach ((int index, NodeState node) in truth.Nodes.Index().Where(node => node.Item.Status == NodeStatus.Ok))
        {
            bool hasKnownPressure = network.Nodes[index].Potential is not null;
            if (hasKnownPressure || Hashed.Uniform(seed, PressurePlaceStream, index) < share)
            {
                Add(PipeQuantity.Pressure, index, -1, node.Pressure.Value, pressureSigma);
            }

            if (hasKnownPressure || !network.Nodes[index].IsPassive)
            {
                Add(PipeQuantity.Injection, index, -1, node.Injection.Value, FlowSigma(node.Injection.Value));
            }
        }

        foreach ((int index, PipeLink link) in truth.Network.Links.Index())
        {
            if (link.IsOpen && Hashed.Uniform(seed, FlowPlaceStream, index) < share)
            {
                double flow = truth.Flows[index].Value;
                Add(PipeQuantity.Flow, link.From, index, flow, FlowSigma(flow));
            }
        }

        return noise == 0 ? [.. meters] : WithNoise(meters, seed, snapshot: 0, noise);
    }

    /// <summary>
    /// Perfect readings with the noise of a snapshot, in sigmas, and rounded as a file would have them.
    /// </summary>
    public static PipeMeter[] WithNoise(IEnumerable<PipeMeter> perfect, int seed, int snapshot, double noise)
    {
        PipeMeter Read(PipeMeter meter, int index) =>
            meter with
            {
                Value = Math.Round(meter.Value + (noise * meter.Sigma * Hashed.Normal(seed, snapshot, index)), 10),
            };

        return [.. perfect.Select(Read)];
    }

    // Links at rest do not count.
    private static double MedianFlow(PipeNetwork network, PipeEstimate truth)
    {
        double[] sizes = [.. truth.Flows.Select(flow => Math.Abs(flow.Value)).Where(size => size > 1e-9).Order()];
        return sizes.Length > 0 ? sizes[sizes.Length / 2] : new PipeLayout(network).FlowScale;
    }

    private static double UsualPressure(PipeNetwork network) =>
        network.Medium.IsGas
            ? Math.Sqrt(network.PotentialScale)
            : network.PotentialScale * network.Medium.PressurePerHead;

    private static double RoundToTwoDigits(double value)
    {
        int decimals = 1 - (int)Math.Floor(Math.Log10(value));
        return Math.Round(value, Math.Clamp(decimals, 0, 15));
    }
}
