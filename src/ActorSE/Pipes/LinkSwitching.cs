using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes;

/// <summary>
/// Opens and closes the links whose state depends on the solution: check valves, pumps, those at full or empty tanks,
/// and those under a pressure control.
/// </summary>
internal sealed class LinkSwitching(PipeNetwork network)
{
    // Of the usual flow and potential: less than this is rounding, and switches nothing.
    private const double Slack = 1e-7;

    // An estimate switches a link only if it contradicts it by this many deviations.
    private const double SureDeviations = 3;

    // Each link as its file, its controls or its operator have it.
    private readonly PipeLink[] commanded = [.. network.Links];

    // The links that have closed by themselves.
    private readonly HashSet<int> blocked = [];

    // The pumps that have been shut once for lifting higher than their curves go.
    private readonly HashSet<int> stalled = [];
    private int passes;

    public IEnumerable<int> Pumps => AllLinks.Where(link => commanded[link] is { Law: PumpLaw, BlocksForward: false });

    public bool CanSwitch =>
        network.Controls.Count > 0 || commanded.Any(link => link.BlocksForward || link.BlocksBackward);

    /// <summary>The network with its links as they now stand.</summary>
    public PipeNetwork Network => network with { Links = [.. AllLinks.Select(AsItStands)] };

    private IEnumerable<int> AllLinks => Enumerable.Range(0, commanded.Length);

    /// <summary>A copy in which the links are as some hypotheses have them.</summary>
    public LinkSwitching Under(IEnumerable<Hypothesis> hypotheses)
    {
        var copy = new LinkSwitching(network);
        commanded.CopyTo(copy.commanded, 0);
        copy.blocked.UnionWith(blocked);
        foreach (Hypothesis hypothesis in hypotheses)
        {
            if (hypothesis.Kind == HypothesisKind.SelfActingLink)
            {
                copy.blocked.SymmetricExceptWith([hypothesis.Index]);
            }
            else if (hypothesis.Kind == HypothesisKind.WrongStatus)
            {
                copy.Overrule(hypothesis.Index);
            }
        }

        return copy;
    }

    /// <summary>
    /// Switches what a steady state of <see cref="Network"/> calls for, and returns the ids of those links.
    /// </summary>
    public string[] Update(PipeEstimate state, int[][] cutOff, double flowScale)
    {
        double[] potentials = PotentialsOf(state);
        foreach (int[] part in cutOff)
        {
            // A part that draws water would take it at any head, and one that has it to spare would rise until it could
            // go.
            double surplus = part.Sum(node => network.Nodes[node].Injection);
            foreach (int node in part)
            {
                potentials[node] = surplus * double.PositiveInfinity;
            }
        }

        int[] wrong = [.. AllLinks.Where(link => IsWrong(link, state, potentials, flowScale))];
        int[] switched = Settling.ToSwitch(wrong.Length > 0 ? wrong : StallOnePump(state), passes++);
        blocked.SymmetricExceptWith(switched);
        return Array.ConvertAll(switched.Length > 0 ? switched : ObeyControls(potentials), link => commanded[link].Id);
    }

    /// <summary>
    /// The links that an estimate of <see cref="Network"/> shows, beyond its own doubt, to be wrongly open or closed.
    /// </summary>
    public int[] Wrong(PipeEstimate estimate, double flowScale)
    {
        double[] potentials = PotentialsOf(estimate);
        return [.. AllLinks.Where(link => IsWrong(link, estimate, potentials, flowScale))];
    }

    private static double[] PotentialsOf(PipeEstimate state) => [.. state.Nodes.Select(node => node.Potential.Value)];

    private static double Margin(double deviation, double scale) =>
        Math.Max(Slack * scale, double.IsNaN(deviation) ? 0 : SureDeviations * deviation);

    private PipeLink AsItStands(int index)
    {
        PipeLink link = commanded[index];
        bool isShut = blocked.Contains(index) || link is { BlocksForward: true, BlocksBackward: true };
        return isShut ? link with { IsOpen = false } : link;
    }

    // A pump that runs is stopped, and one that stands is started.
    private void Overrule(int pump)
    {
        bool wasBlocked = blocked.Remove(pump);
        commanded[pump] = commanded[pump] with { IsOpen = wasBlocked || !commanded[pump].IsOpen };
    }

    private bool IsWrong(int index, PipeEstimate state, double[] potentials, double flowScale)
    {
        PipeLink link = commanded[index];
        if (blocked.Contains(index))
        {
            double drive = potentials[link.From] - potentials[link.To] + ((link.Law as PumpLaw)?.MostHead ?? 0);
            double doubt = double.Hypot(
                state.Nodes[link.From].Potential.Deviation,
                state.Nodes[link.To].Potential.Deviation
            );
            double push = Margin(doubt, network.PotentialScale);
            return (drive > push && !link.BlocksForward) || (drive < -push && !link.BlocksBackward);
        }

        Uncertain flow = state.Flows[index];
        double least = Margin(flow.Deviation, flowScale);
        return (flow.Value > least && link.BlocksForward) || (flow.Value < -least && link.BlocksBackward);
    }

    // A pump that lifts higher than its curve goes is shut. If the lift is then less, it runs again and is left to it.
    private int[] StallOnePump(PipeEstimate state)
    {
        foreach (int pump in Pumps)
        {
            bool liftsTooHigh =
                state.Network.Links[pump] is { IsOpen: true, Law: PumpLaw law }
                && law.IsAboveCurve(state.Flows[pump].Value);
            if (liftsTooHigh && stalled.Add(pump))
            {
                return [pump];
            }
        }

        return [];
    }

    // Of the controls that hold for one link, the last wins.
    private int[] ObeyControls(double[] potentials)
    {
        IEnumerable<PressureControl> winning = network
            .Controls.Where(control => control.HoldsAt(potentials[control.Node]))
            .GroupBy(control => control.Link, (_, controls) => controls.Last());
        PressureControl[] acting = [.. winning.Where(control => commanded[control.Link] != control.Replacement)];
        foreach (PressureControl control in acting)
        {
            commanded[control.Link] = control.Replacement;
            blocked.Remove(control.Link);
        }

        return Array.ConvertAll(acting, control => control.Link);
    }
}
