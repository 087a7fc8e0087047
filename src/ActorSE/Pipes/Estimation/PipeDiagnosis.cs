using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Model;
using static System.FormattableString;

namespace ActorSE.Pipes.Estimation;

/// <summary>Puts into words what a user should know about an estimate, and refuses one that cannot be true.</summary>
internal static class PipeDiagnosis
{
    public static PipeState Explain(
        PipeState state,
        LinkSwitching switching,
        PipeFormulation formulation,
        CancellationToken cancellation
    )
    {
        double flowScale = formulation.Layout.FlowScale;
        state = state with { IsEstimate = true };
        return (state.Run.Converged ? Impossibility(state, flowScale) : null) is { } failure
            ? state with
            {
                Run = state.Run with { Failure = failure },
                Nodes = [],
                Flows = [],
                Meters = [],
            }
            : state with
            {
                Run = state.Run with
                {
                    Warnings = state.Run.Converged
                        ? Warnings(state, switching, flowScale, formulation.RivalsOfRemoved(cancellation))
                        : [],
                },
            };
    }

    /// <summary>The gas nodes whose squared pressure is not positive, the lowest first.</summary>
    public static int[] WithoutGas(PipeState state) =>
        !state.Network.Medium.IsGas
            ? []
            :
            [
                .. Enumerable
                    .Range(0, state.Nodes.Length)
                    .Where(node => state.Nodes[node].Potential.Value <= 0)
                    .OrderBy(node => state.Nodes[node].Potential.Value),
            ];

    public static IEnumerable<string> OfDryNodes(PipeNetwork network, NodeState[] nodes) =>
        Enumerable
            .Range(0, nodes.Length)
            .Where(node => nodes[node].Pressure.Value < 0 && network.Nodes[node] is { Potential: null, Injection: < 0 })
            .ToArray()
            is [_, ..] dry
            ? [$"The pressure is negative at node {network.List(dry)}, so the demand there could not really be met."]
            : [];

    public static IEnumerable<string> OfPumps(PipeState state)
    {
        string[] Running(Func<PumpLaw, double, bool> isOdd) =>
            [
                .. state
                    .Network.Links.Where(
                        (link, index) =>
                            link is { IsOpen: true, Law: PumpLaw pump } && isOdd(pump, state.Flows[index].Value)
                    )
                    .Select(link => link.Id),
            ];
        if (Running((pump, flow) => flow < pump.LeastFlow) is [_, ..] choked)
        {
            yield return $"Pump {Spelling.List(choked, most: 5)} has a constant power and next to no flow, so the heads beyond it mean nothing. Give it a curve, or close it.";
        }

        if (Running((pump, flow) => pump.IsAboveCurve(flow)) is [_, ..] above)
        {
            yield return $"Pump {Spelling.List(above, most: 5)} runs at less flow than its curve begins with, so the first segment is extended. Add a point for zero flow.";
        }
    }

    private static string[] Warnings(
        PipeState state,
        LinkSwitching switching,
        double flowScale,
        ILookup<int, int> rivals
    ) =>
        [
            .. switching
                .Overruled.Select(pump => state.Network.Links[pump])
                .Select(pump =>
                    $"Pump {pump.Id} is taken as {(pump.IsOpen ? "running" : "stopped")}, against the file, since the meters fit that far better. Check its status."
                ),
            .. OfLinks(state, switching.Wrong(state, flowScale)),
            .. OfPumps(state),
            .. OfDryNodes(state.Network, state.Nodes),
            .. OfCoverage(state),
            .. OfMeters(state),
            .. OfRemovals(state, rivals),
            .. OfFit(state),
        ];

    private static IEnumerable<string> OfLinks(PipeState state, int[] wrong) =>
        wrong
            .Select(link => state.Network.Links[link])
            .GroupBy(link => link.IsOpen, link => link.Id)
            .Select(links =>
                $"Link {Spelling.List(links, most: 5)} is taken as {(links.Key ? "open, but its flow runs the way that it blocks" : "closed, but the heads at its ends would open it")}. "
                + "Bring the file's demands and levels nearer to the meters, or check those."
            );

    private static string? Impossibility(PipeState state, double flowScale)
    {
        double Scale(PipeMeter meter) => meter.ReadsPotential ? Math.Max(Math.Abs(meter.Value), 1) : flowScale;
        string[] broken =
        [
            .. state
                .Meters.Where(fit =>
                    fit is { Status: FitStatus.Used, Meter.Sigma: 0 }
                    && Math.Abs(fit.Residual) > RowBuffer.ConstraintSlack * Scale(fit.Meter)
                )
                .Select(fit => fit.Meter.Id),
        ];
        return broken.Length > 0 ? RunFigures.Contradiction(broken)
            : WithoutGas(state) is [_, ..] empty
                ? $"The readings would need a negative squared pressure at node {state.Network.List(empty)}. Check them and their units, and the pipes' coefficients."
            : null;
    }

    private static IEnumerable<string> OfCoverage(PipeState state)
    {
        string remedy =
            state.LostNodes is null && state.Options.DemandSigma is null
                ? " Add meters there, or take the missing demands from the file with --demand-sigma."
                : "";
        if (
            Enumerable.Range(0, state.Nodes.Length).Where(node => state.Nodes[node].Status != NodeStatus.Ok).ToArray()
            is [_, ..] dark
        )
        {
            yield return $"The meters do not determine the pressure at node {state.Network.List(dark)}.{remedy}";
        }

        if (
            state
                .Network.Links.Where((_, link) => double.IsNaN(state.Flows[link].Value))
                .Select(link => link.Id)
                .ToArray()
            is [_, ..] links
        )
        {
            yield return $"The meters do not determine the flow in link {Spelling.List(links, most: 5)}.";
        }
    }

    private static IEnumerable<string> OfMeters(PipeState state)
    {
        if (
            state
                .Meters.Where(fit => fit is { Status: FitStatus.Ignored, Meter.HasReading: true })
                .Select(fit => fit.Meter.Id)
                .ToArray()
            is [_, ..] ignored
        )
        {
            yield return $"Meter {Spelling.List(ignored, most: 4)} ignored: on a link that is closed at time 0; if it reads a flow, the file's status is wrong.";
        }
    }

    private static IEnumerable<string> OfRemovals(PipeState state, ILookup<int, int> rivals)
    {
        static bool IsLeak(MeterFit fit) =>
            fit is { Status: FitStatus.Removed, Meter.ReadsBalance: true } && double.IsFinite(fit.Residual);
        PipeMeter[] RivalsOf(int index) => [.. rivals[index].Select(rival => state.Meters[rival].Meter)];

        foreach (int index in rivals.Select(group => group.Key).Where(index => !IsLeak(state.Meters[index])))
        {
            PipeMeter[] others = RivalsOf(index);
            int[] nodes = [.. others.Where(meter => meter.ReadsBalance).Select(meter => meter.Node).Distinct()];
            yield return Rivals.Warning(state.Meters[index].Meter.Id, others.Select(meter => meter.Id))
                + (nodes.Length == 0 ? "" : $" It may also be a leak, at any of node {state.Network.List(nodes)}.");
        }

        foreach ((int index, MeterFit fit) in state.Meters.Index().Where(fit => IsLeak(fit.Item)).Take(10))
        {
            yield return Leak(state, fit, RivalsOf(index));
        }
    }

    private static string Leak(PipeState state, MeterFit fit, PipeMeter[] rivals)
    {
        double loss = fit.Meter.Quantity == PipeQuantity.Demand ? -fit.Residual : fit.Residual;
        string size = Invariant(
            $"{Math.Abs(loss):G4} ± {state.Nodes[fit.Meter.Node].Injection.Deviation:G2} {state.Network.Medium.FlowLabel}"
        );
        string[] others =
        [
            .. rivals
                .Where(meter => !meter.ReadsBalance || meter.Node != fit.Meter.Node)
                .Select(meter =>
                    meter.ReadsBalance ? $"node {state.Network.Nodes[meter.Node].Id}" : $"meter {meter.Id}"
                )
                .Distinct(),
        ];
        return $"Node {state.Network.Nodes[fit.Meter.Node].Id} {(loss > 0 ? "loses" : "gains")} {size} more than {(fit.Meter.IsAssumed ? "its file has" : $"meter {fit.Meter.Id} reads")}: "
            + $"{(loss > 0 ? "a leak" : "an inflow")} at or near it, or a wrong {(fit.Meter.IsAssumed ? "demand" : "meter")}."
            + (
                others.Length == 0
                    ? ""
                    : $" The meters cannot place it: the fault could as well be at {Spelling.List(others, "or")}."
            );
    }

    private static IEnumerable<string> OfFit(PipeState state)
    {
        if (state.Run.ChiSquaredP < RunFigures.PoorFitP)
        {
            MeterFit? worst = state.Meters.Where(fit => fit.Score > 0).MaxBy(fit => fit.Score);
            string culprit = worst is null
                ? ""
                : Invariant(
                    $" The worst is {worst.Meter.Id} at node {state.Network.Nodes[worst.Meter.Node].Id}, {worst.Score:0.#} deviations off."
                );
            string remedy = state.Options.BadDataLimit is null
                ? "Try --bad-data, which also finds leaks, or check the sigmas and the network."
                : "Check the sigmas and the network.";
            yield return Invariant(
                $"Poor fit: the chi-squared test fails, with a WRSS of {state.Run.Wrss:G6} where about {state.Run.DegreesOfFreedom} is expected.{culprit} {remedy}"
            );
        }
    }
}
