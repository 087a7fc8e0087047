using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Estimation;

/// <summary>
/// A pipe network and its meters as a least-squares problem, with one term for each node. Its shape depends on no
/// reading.
/// </summary>
internal sealed class PipeFormulation
{
    // A meter whose residual has less of its variance than this is checked by no other. It is less than on a grid,
    // since an assumed balance is so tight.
    private const double CriticalShare = 1e-8;

    private readonly int[] readoutOf;

    /// <param name="layout">The network's variables.</param>
    /// <param name="meters">All meters.</param>
    /// <param name="options">The settings.</param>
    /// <param name="lost">The nodes that cannot be reached, if any.</param>
    /// <param name="removed">The meters taken out as bad data, if any.</param>
    /// <param name="last">An earlier solution to start from, if any.</param>
    /// <param name="observability">What the meters determine, if the caller knows.</param>
    public PipeFormulation(
        PipeLayout layout,
        IReadOnlyList<PipeMeter> meters,
        PipeOptions options,
        bool[]? lost = null,
        IReadOnlySet<int>? removed = null,
        double[]? last = null,
        PipeObservability? observability = null
    )
    {
        Layout = layout;
        Meters = meters;
        Options = options;
        Lost = lost;
        Statuses = [.. meters.Select((meter, index) => StatusOf(meter, isRemoved: removed?.Contains(index) == true))];
        ILookup<int, int> usedAt = Used.ToLookup(meter => meters[meter].Node);
        Observability = observability ?? PipeObservability.Of(layout, Used.Select(meter => meters[meter]));

        readoutOf = new int[meters.Count];
        foreach ((int place, int meter) in usedAt.SelectMany(node => node.Index()))
        {
            readoutOf[meter] = 1 + place;
        }

        double[] start = layout.Start();
        ILookup<int, (int, double)> pinsAt = Observability.Pins.ToLookup(layout.NodeOf, variable =>
            (variable, start[variable])
        );
        Problem = new Problem
        {
            Offsets = layout.Offsets,
            Start = last ?? start,
            Terms =
            [
                .. layout.LinksAt.Select(
                    (_, node) =>
                        new NodeTerm(
                            layout,
                            node,
                            [.. usedAt[node].Select(meter => meters[meter])],
                            pinsAt[node],
                            options.HuberLimit ?? double.PositiveInfinity
                        )
                ),
            ],
            AreaOf = HostAreas(),
            Stages = last is null ? [Stage.Start, Stage.Exact] : [Stage.Exact],
            RestsAtStart = layout.IsPotential,
            IsStiff = true,
            HasSharpBends = true,
            Describe = layout.Describe,
        };
    }

    public PipeLayout Layout { get; }

    public IReadOnlyList<PipeMeter> Meters { get; }

    public PipeOptions Options { get; }

    public bool[]? Lost { get; }

    public FitStatus[] Statuses { get; }

    public PipeObservability Observability { get; }

    public Problem Problem { get; }

    // Each open link adds one unknown and one law.
    public int DegreesOfFreedom => Used.Count() + Observability.Pins.Length - Layout.LinksAt.Length;

    private IEnumerable<int> Used =>
        Enumerable.Range(0, Meters.Count).Where(meter => Statuses[meter] == FitStatus.Used);

    /// <summary>What a perfect meter would read at a solution, or NaN if that is not determined.</summary>
    public double Read(PipeMeter meter, double[] state)
    {
        double Flow(int link) => Layout.Direction(link, meter.Node) * Layout.FlowScale * state[Layout.VariableOf[link]];
        int own = Layout.Offsets[meter.Node];
        double potential = Observability.IsKnown[own] ? Layout.PotentialScale * state[own] : double.NaN;
        double Injection() =>
            Observability.IsInjectionKnown[meter.Node] ? Layout.LinksAt[meter.Node].Sum(Flow) : double.NaN;

        return meter.Quantity switch
        {
            PipeQuantity.Head => potential,
            PipeQuantity.Pressure => Layout
                .Network.Medium.PressureAt(Layout.Network.Nodes[meter.Node], potential)
                .Value,
            PipeQuantity.Flow when Layout.VariableOf[meter.Link] < 0 => 0,
            PipeQuantity.Flow => Observability.IsKnown[Layout.VariableOf[meter.Link]] ? Flow(meter.Link) : double.NaN,
            PipeQuantity.Injection => Injection(),
            PipeQuantity.Demand => -Injection(),
            _ => throw new ArgumentException($"A {meter.Quantity} is not read from the state.", nameof(meter)),
        };
    }

    /// <summary>A residual in its own standard deviations, or NaN if the meter is unused, exact or critical.</summary>
    public double Score(int index, Solution solution)
    {
        PipeMeter meter = Meters[index];
        if (Statuses[index] != FitStatus.Used || meter.Sigma == 0)
        {
            return double.NaN;
        }

        double residual = (meter.Value - Read(meter, solution.State)) / meter.Sigma;
        return NormalisedResidual.Of(residual, solution.Readout(meter.Node, readoutOf[index]), CriticalShare);
    }

    private FitStatus StatusOf(PipeMeter meter, bool isRemoved)
    {
        if (Lost?[meter.Node] == true)
        {
            return FitStatus.Lost;
        }

        if (isRemoved)
        {
            return FitStatus.Removed;
        }

        bool isOnClosedLink = meter.Link >= 0 && Layout.VariableOf[meter.Link] < 0;
        return meter.HasReading && !isOnClosedLink ? FitStatus.Used : FitStatus.Ignored;
    }

    // The laws of a lost node's links still hold, so the nearest area that is left works on them.
    private int[] HostAreas()
    {
        int[] hosts = [.. Options.Areas?.AreaOf ?? new int[Layout.LinksAt.Length]];
        if (Lost is not { } lost || !lost.Contains(false))
        {
            return hosts;
        }

        bool[] waits = [.. lost];
        var reached = new Queue<int>(Enumerable.Range(0, hosts.Length).Where(node => !lost[node]));
        int fallback = hosts[reached.Peek()];
        while (reached.TryDequeue(out int node))
        {
            foreach (int other in Layout.Neighbours[node].Where(other => waits[other]))
            {
                hosts[other] = hosts[node];
                waits[other] = false;
                reached.Enqueue(other);
            }
        }

        return [.. hosts.Select((area, node) => waits[node] ? fallback : area)];
    }
}
