using ActorSE.Inference;

namespace ActorSE.Pipes.Model;

/// <summary>
/// One step of the modified Gauss-Newton method just as Ritmeester and Meyer-Ortmanns pose it (appendix D.2): each law is
/// linearised at a flow and put into the balances, which leaves one variable and one row for each node.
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
        PipeLink[] links = layout.Network.Links;
        (double Drop, double Slope)[] laws = [.. links.Zip(flows, (link, flow) => link.Law.At(flow))];

        // A link at rest would conduct without bound. The floor changes the steps, but not where they end.
        double[] slopes = [.. laws.Select(law => law.Slope).Where(slope => slope > 0).Order().DefaultIfEmpty(1)];
        double least = 0.01 * slopes[slopes.Length / 2];
        lines =
        [
            .. laws.Zip(flows, (law, flow) =>
                (flow - (law.Drop / Math.Max(law.Slope, least)), 1 / Math.Max(law.Slope, least))
            ),
        ];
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

    private LinearTerm RowOf(PipeNode node, int index)
    {
        int[] sites = [index, .. layout.Neighbours[index]];
        double[] row = new double[sites.Length];
        double value = node.Injection;
        foreach (int link in layout.LinksAt[index])
        {
            row[0] += lines[link].Conductance;
            row[Array.IndexOf(sites, layout.Network.Links[link].From + layout.Network.Links[link].To - index)] -= lines[
                link
            ].Conductance;
            value -= layout.Direction(link, index) * lines[link].Offset;
        }

        return new LinearTerm(
            sites,
            [
                node.Potential is { } known
                    ? new LinearRow([0], [1], known, Weight)
                    : new LinearRow([.. Enumerable.Range(0, row.Length)], row, value, Weight),
            ]
        );
    }
}
