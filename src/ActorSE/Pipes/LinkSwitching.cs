namespace ActorSE.Pipes;

/// <summary>Opens and closes the links whose state depends on the solution: check valves, pumps, those at full or empty tanks, and those under a pressure control.</summary>
internal sealed class LinkSwitching(PipeNetwork network)
{
    // Of the usual flow and potential: less than this is rounding, and switches nothing.
    private const double Slack = 1e-7;

    private readonly PipeLink[] commanded = [.. network.Links];
    private readonly HashSet<int> blocked = [];
    private int updates;

    public PipeNetwork Network => network with
    {
        Links = [.. commanded.Select((link, index) => blocked.Contains(index) || link is { BlocksForward: true, BlocksBackward: true } ? link with { IsOpen = false } : link)],
    };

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

        bool MustSwitch(int index)
        {
            PipeLink link = commanded[index];
            double flow = state.Flows[index].Value / flowScale, drive = (potentials[link.From] - potentials[link.To] - link.Law.At(0).Drop) / network.PotentialScale;
            return blocked.Contains(index)
                ? (drive > Slack && !link.BlocksForward) || (drive < -Slack && !link.BlocksBackward)
                : (flow > Slack && link.BlocksForward) || (flow < -Slack && link.BlocksBackward);
        }

        // Switching all at once is quicker, but can go round in a circle.
        int[] switched = [.. Enumerable.Range(0, commanded.Length).Where(MustSwitch).Take(++updates > 10 ? 1 : int.MaxValue)];
        blocked.SymmetricExceptWith(switched);
        return [.. (switched.Length > 0 ? switched : Obey(potentials)).Select(link => commanded[link].Id)];
    }

    // Of the controls that hold for one link, the last wins.
    private int[] Obey(double[] potentials)
    {
        PressureControl[] acting = [.. network.Controls.Where(control => control.WhenAbove ? potentials[control.Node] >= control.Limit : potentials[control.Node] <= control.Limit)
            .GroupBy(control => control.Link, (_, controls) => controls.Last()).Where(control => commanded[control.Link] != control.Replacement)];
        foreach (PressureControl control in acting)
        {
            commanded[control.Link] = control.Replacement;
            blocked.Remove(control.Link);
        }

        return Array.ConvertAll(acting, control => control.Link);
    }
}
