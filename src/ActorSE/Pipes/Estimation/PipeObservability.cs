using ActorSE.Inference.Observability;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Estimation;

/// <summary>What the meters determine. The variables of the rest are pinned, which leaves the others as they are.</summary>
/// <param name="IsKnown">By variable.</param>
/// <param name="IsInjectionKnown">By node.</param>
/// <param name="Pins">As few variables as fix all that are not known.</param>
internal sealed record PipeObservability(bool[] IsKnown, bool[] IsInjectionKnown, int[] Pins)
{
    /// <summary>By the exact rank of the rows, with a random slope for each link that has losses. It looks only at where meters stand.</summary>
    public static PipeObservability Of(PipeLayout layout, IEnumerable<PipeMeter> meters)
    {
        IEnumerable<(int, ulong)> Flows(int node, int only) =>
            layout
                .LinksAt[node]
                .Where(link => only < 0 || link == only)
                .Select(link =>
                    (layout.VariableOf[link], layout.Direction(link, node) > 0 ? 1 : ModularMatrix.MinusOne)
                );
        IEnumerable<(int, ulong)> Law(int link, PipeLink ends) =>
            [
                .. ModularMatrix.Difference(layout.Offsets[ends.From], layout.Offsets[ends.To], 1),
                (layout.VariableOf[link], ends.Law == LinkLaw.Lossless ? 0 : ModularMatrix.Random(0, link)),
            ];

        var matrix = new ModularMatrix([
            .. layout.Network.Links.Index().Where(link => link.Item.IsOpen).Select(link => Law(link.Index, link.Item)),
            .. meters.Select(meter =>
                meter.ReadsPotential ? [(layout.Offsets[meter.Node], 1UL)] : Flows(meter.Node, meter.Link)
            ),
        ]);
        ulong[] freedom = matrix.RandomNullVector(layout.Offsets[^1]);

        // Flows come first, since a pinned pressure could force a flow that no pipe carries.
        IEnumerable<int> free = Enumerable
            .Range(0, freedom.Length)
            .Where(variable => freedom[variable] != 0)
            .OrderBy(layout.IsPotential);
        return new PipeObservability(
            Array.ConvertAll(freedom, value => value == 0),
            [.. layout.LinksAt.Select((_, node) => ModularMatrix.Product(Flows(node, -1), freedom) == 0)],
            [.. free.Where(variable => matrix.TryAdd([(variable, 1)]))]
        );
    }

    /// <summary>For a steady state, in which only the parts that are cut off from every known potential lack one.</summary>
    public static PipeObservability WithoutPotentialIn(PipeLayout layout, int[][] cutOff)
    {
        bool[] isKnown = [.. Enumerable.Repeat(true, layout.Offsets[^1])];
        foreach (int node in cutOff.SelectMany(part => part))
        {
            isKnown[layout.Offsets[node]] = false;
        }

        return new PipeObservability(
            isKnown,
            [.. layout.LinksAt.Select(_ => true)],
            Array.ConvertAll(cutOff, part => layout.Offsets[part[0]])
        );
    }
}
