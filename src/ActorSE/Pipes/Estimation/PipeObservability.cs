using ActorSE.Estimation;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Estimation;

/// <summary>What the meters determine. Variables of the rest are pinned, which changes none of that.</summary>
/// <param name="IsKnown">By variable.</param>
/// <param name="IsInjectionKnown">By node.</param>
/// <param name="Pins">As few variables as fix all that are not known.</param>
internal sealed record PipeObservability(bool[] IsKnown, bool[] IsInjectionKnown, int[] Pins)
{
    /// <summary>Judges from the laws of the open links, and from where the meters stand.</summary>
    public static PipeObservability Of(PipeLayout layout, IEnumerable<PipeMeter> meters)
    {
        IEnumerable<int> openLinks = Enumerable
            .Range(0, layout.VariableOf.Length)
            .Where(link => layout.Network.Links[link].IsOpen);
        int variables = layout.Offsets[^1];
        var determinacy = new StructuralDeterminacy(
            [.. openLinks.Select(link => LawOf(layout, link)), .. meters.Select(meter => RowOf(layout, meter))],
            variables
        );
        bool[] isInjectionKnown =
        [
            .. layout.LinksAt.Select((links, node) => determinacy.Determines(Outflow(layout, node, links))),
        ];

        // Flows come first, since a pinned pressure could force a flow that no pipe carries.
        IEnumerable<int> flowsFirst = Enumerable.Range(0, variables).OrderBy(layout.IsPotential);
        return new PipeObservability(
            determinacy.IsDetermined,
            isInjectionKnown,
            [.. determinacy.ChoosePins(flowsFirst)]
        );
    }

    /// <summary>For a steady state, where only the parts cut off from every known potential lack one.</summary>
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

    // The drop in potential goes with the flow, by a random slope unless the link has no losses.
    private static IEnumerable<(int, ulong)> LawOf(PipeLayout layout, int link)
    {
        PipeLink data = layout.Network.Links[link];
        ulong slope = data.Law == LinkLaw.Lossless ? 0 : Modular.Random(0, link);
        return
        [
            .. Modular.Difference(layout.Offsets[data.From], layout.Offsets[data.To]),
            (layout.VariableOf[link], slope),
        ];
    }

    private static IEnumerable<(int, ulong)> RowOf(PipeLayout layout, PipeMeter meter)
    {
        if (meter.ReadsPotential)
        {
            return [(layout.Offsets[meter.Node], 1)];
        }

        IEnumerable<int> metered = layout.LinksAt[meter.Node].Where(link => meter.Link < 0 || link == meter.Link);
        return Outflow(layout, meter.Node, metered);
    }

    private static IEnumerable<(int, ulong)> Outflow(PipeLayout layout, int node, IEnumerable<int> links) =>
        links.Select(link => (layout.VariableOf[link], Modular.Sign(layout.Direction(link, node) > 0)));
}
