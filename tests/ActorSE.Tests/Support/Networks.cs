using ActorSE.Estimation;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Tests.Support;

internal static class Networks
{
    public static PipeNetwork Gas { get; } = PipeFile.Read(TextFile.Open(Paths.Case("gas.net")), new());

    public static PipeNetwork Water { get; } = PipeFile.Read(TextFile.Open(Paths.Case("water.inp")), new());

    public static PipeNetwork Named(string medium) => medium == "gas" ? Gas : Water;

    public static PipeNetwork Inp(string text) =>
        PipeFile.Read(TextFile.FromText("w.inp", text.Replace('|', '\n')), new());

    public static PipeEstimate Estimate(
        this PipeNetwork network,
        IReadOnlyList<PipeMeter> meters,
        PipeOptions options = null
    ) =>
        EstimationSession<PipeEstimate>
            .OnceAsync(new PipeModel(network, options), meters, null, default)
            .GetAwaiter()
            .GetResult();

    public static double Potential(this PipeEstimate state, string node) =>
        state.Nodes[state.Network.FindNode(node)].Potential.Value;

    public static double Flow(this PipeEstimate state, string link) => state.Flows[state.Network.FindLink(link)].Value;

    public static void AssertSame(PipeEstimate expected, PipeEstimate actual, double tolerance = 1e-6)
    {
        Assert.Null(actual.Run.Failure);
        Assert.All(expected.Nodes.Zip(actual.Nodes), pair =>
            Assert.Equal(pair.First.Pressure.Value, pair.Second.Pressure.Value, tolerance)
        );
        Assert.All(expected.Flows.Zip(actual.Flows), pair =>
            Assert.Equal(pair.First.Value, pair.Second.Value, 100 * tolerance)
        );
    }
}
