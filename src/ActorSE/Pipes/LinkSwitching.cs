using ActorSE.Pipes.Model;

namespace ActorSE.Pipes;

/// <summary>Opens and closes the links whose state depends on the solution: check valves, pumps, those at full or empty tanks, and those under a pressure control.</summary>
internal sealed class LinkSwitching(PipeNetwork network)
{
    /// <summary>More rounds of switching than this go in a circle.</summary>
    public const int MostPasses = 40;

    // Of the usual flow and potential: less than this is rounding, and switches nothing.
    private const double Slack = 1e-7;

    private readonly PipeLink[] commanded = [.. network.Links];
    private readonly HashSet<int> blocked = [];
    private readonly HashSet<int> overruled = [];
    private readonly HashSet<int> stalled = [];
    private int updates;

    public IEnumerable<int> Pumps =>
        Enumerable
            .Range(0, commanded.Length)
            .Where(index => commanded[index] is { Law: PumpLaw, BlocksForward: false });

    /// <summary>The pumps that run or stand against what the file says.</summary>
    public IEnumerable<int> Overruled => overruled.Order();

    public bool CanSwitch =>
        network.Controls.Count > 0 || commanded.Any(link => link.BlocksForward || link.BlocksBackward);

    public PipeNetwork Network =>
        network with
        {
            Links =
            [
                .. commanded.Select(
                    (link, index) =>
                        blocked.Contains(index) || link is { BlocksForward: true, BlocksBackward: true }
                            ? link with
                            {
                                IsOpen = false,
                            }
                            : link
                ),
            ],
        };

    public LinkSwitching Copy()
    {
        var copy = new LinkSwitching(network);
        commanded.CopyTo(copy.commanded, 0);
        copy.blocked.UnionWith(blocked);
        copy.overruled.UnionWith(overruled);
        return copy;
    }

    /// <summary>A copy in which a pump that runs is stopped, or one that stands is started.</summary>
    public LinkSwitching Overruling(int pump)
    {
        LinkSwitching copy = Copy();
        copy.commanded[pump] = commanded[pump] with { IsOpen = copy.blocked.Remove(pump) || !commanded[pump].IsOpen };
        copy.overruled.SymmetricExceptWith([pump]);
        return copy;
    }

    /// <summary>Switches what a solution of <see cref="Network"/> calls for, and returns the ids of those links.</summary>
    public string[] Update(PipeState state, int[][] cutOff, double flowScale)
    {
        double[] potentials = [.. state.Nodes.Select(node => node.Potential.Value)];
        foreach (int[] part in cutOff)
        {
            // A part that draws water would take it at any head, and one that has it to spare would rise until it could go.
            double surplus = part.Sum(node => network.Nodes[node].Injection);
            Array.ForEach(part, node => potentials[node] = surplus * double.PositiveInfinity);
        }

        // A pump that lifts higher than its curve goes is shut. If the lift is then less, it runs again and is left to it.
        int[] switched = Switch(
            Wrong(state, potentials, flowScale) is [_, ..] wrong
                ? wrong
                :
                [
                    .. Pumps
                        .Where(pump =>
                            state.Network.Links[pump] is { IsOpen: true, Law: PumpLaw law }
                            && law.IsAboveCurve(state.Flows[pump].Value)
                            && stalled.Add(pump)
                        )
                        .Take(1),
                ]
        );
        return [.. (switched.Length > 0 ? switched : Obey(potentials)).Select(link => commanded[link].Id)];
    }

    /// <summary>The links that an estimate of <see cref="Network"/> shows, beyond its own doubt, to be wrongly open or closed.</summary>
    public int[] Wrong(PipeState estimate, double flowScale) =>
        Wrong(estimate, [.. estimate.Nodes.Select(node => node.Potential.Value)], flowScale);

    /// <summary>Switches some links, and returns those that it did. All at once is quicker, but can go round in a circle.</summary>
    public int[] Switch(int[] links)
    {
        int[] switched = [.. links.Take(++updates > 10 ? 1 : int.MaxValue)];
        blocked.SymmetricExceptWith(switched);
        return switched;
    }

    private static double Margin(double deviation, double scale) =>
        Math.Max(Slack * scale, double.IsNaN(deviation) ? 0 : 3 * deviation);

    private int[] Wrong(PipeState state, double[] potentials, double flowScale) =>
        [
            .. Enumerable
                .Range(0, commanded.Length)
                .Where(index =>
                {
                    (PipeLink link, (double flow, double doubt)) = (commanded[index], state.Flows[index]);
                    double drive = potentials[link.From] - potentials[link.To] + ((link.Law as PumpLaw)?.MostHead ?? 0),
                        least = Margin(doubt, flowScale);
                    double push = Margin(
                        double.Hypot(
                            state.Nodes[link.From].Potential.Deviation,
                            state.Nodes[link.To].Potential.Deviation
                        ),
                        network.PotentialScale
                    );
                    return blocked.Contains(index)
                        ? (drive > push && !link.BlocksForward) || (drive < -push && !link.BlocksBackward)
                        : (flow > least && link.BlocksForward) || (flow < -least && link.BlocksBackward);
                }),
        ];

    // Of the controls that hold for one link, the last wins.
    private int[] Obey(double[] potentials)
    {
        PressureControl[] acting =
        [
            .. network
                .Controls.Where(control =>
                    control.WhenAbove
                        ? potentials[control.Node] >= control.Limit
                        : potentials[control.Node] <= control.Limit
                )
                .GroupBy(control => control.Link, (_, controls) => controls.Last())
                .Where(control => commanded[control.Link] != control.Replacement),
        ];
        foreach (PressureControl control in acting)
        {
            commanded[control.Link] = control.Replacement;
            blocked.Remove(control.Link);
        }

        return Array.ConvertAll(acting, control => control.Link);
    }
}
