using ActorSE.Inference;

namespace ActorSE.Pipes.Model;

/// <summary>
/// One step of the modified Gauss-Newton method just as Ritmeester and Meyer-Ortmanns pose it (appendix D.2): each law
/// is linearised at a flow and put into the balances, which leaves one variable and one row for each node.
/// </summary>
internal sealed class NodalStep
{
    // The paper's rows have a variance of 1 beside 1e8 for "unknown". This keeps that ratio to our virtual factors.
    private const double Weight = 100;

    private readonly PipeLayout layout;

    // By link: its flow is Offset + Conductance × the fall along it.
    private readonly (double Offset, double Conductance)[] lines;

    public NodalStep(PipeLayout layout, double[] flows, double[] potentials)
    {
        this.layout = layout;
        lines = Linearise(layout.Network.Links, flows);
        Problem = new Problem
        {
            Offsets = [.. Enumerable.Range(0, potentials.Length + 1)],
            Start = potentials,
            Terms = [.. layout.Network.Nodes.Select(RowOf)],
            AreaOf = new int[potentials.Length],
            IsStiff = true,
        };
    }

    public Problem Problem { get; }

    public double[] FlowsAt(double[] potentials) =>
        [
            .. layout.Network.Links.Zip(lines, (link, line) =>
                line.Offset + (line.Conductance * (potentials[link.From] - potentials[link.To]))
            ),
        ];

    private static (double Offset, double Conductance)[] Linearise(PipeLink[] links, double[] flows)
    {
        (double Drop, double Slope)[] laws = [.. links.Zip(flows, (link, flow) => link.Law.At(flow))];

        // A link at rest would conduct without bound. The floor changes the steps, but not where they end.
        double[] slopes = [.. laws.Select(law => law.Slope).Where(slope => slope > 0).Order().DefaultIfEmpty(1)];
        double leastSlope = 0.01 * slopes[slopes.Length / 2];

        var linearised = new (double Offset, double Conductance)[links.Length];
        for (int link = 0; link < links.Length; link++)
        {
            double slope = Math.Max(laws[link].Slope, leastSlope);
            linearised[link] = (flows[link] - (laws[link].Drop / slope), 1 / slope);
        }

        return linearised;
    }

    /// <summary>A node's known potential, or else its balance.</summary>
    private LinearTerm RowOf(PipeNode node, int index)
    {
        int[] sites = [index, .. layout.Neighbours[index]];
        if (node.Potential is { } known)
        {
            return new LinearTerm(sites, [new LinearRow([0], [1], known, Weight)]);
        }

        double[] row = new double[sites.Length];
        double value = node.Injection;
        foreach (int link in layout.LinksAt[index])
        {
            PipeLink ends = layout.Network.Links[link];
            int farNode = ends.From == index ? ends.To : ends.From;
            row[0] += lines[link].Conductance;
            row[Array.IndexOf(sites, farNode)] -= lines[link].Conductance;
            value -= layout.Direction(link, index) * lines[link].Offset;
        }

        return new LinearTerm(sites, [new LinearRow([.. Enumerable.Range(0, row.Length)], row, value, Weight)]);
    }
}
