using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// The flow-only approximation of Ritmeester and Meyer-Ortmanns, for the DC model. Each link has a variable of its
/// own, and nothing makes them add up to zero round a loop. The variable is the angle across the link, which parallel
/// lines share. A switch is a link by itself, whose variable is its scaled power.
/// </summary>
internal sealed class FlowModel
{
    private const double PinWeight = 1e3;

    private readonly Grid grid;
    private readonly Topology topology;
    private readonly List<Link> links = [];
    private readonly int[] linkOfBranch;
    private readonly StructuralDeterminacy determinacy;

    /// <param name="formulation">The meters.</param>
    /// <param name="angles">
    /// Their usual problem. Its buses stay as sites, so that a meter keeps its home, but their angles are in no row.
    /// </param>
    public FlowModel(Formulation formulation, Problem angles)
    {
        grid = formulation.Grid;
        topology = grid.Topology;
        linkOfBranch = FindLinks();
        IsUsed =
        [
            .. formulation.Readings.Select((reading, meter) => formulation.IsUsableMeter[meter] && ReadsFlows(reading)),
        ];
        Reading[] used = [.. formulation.Readings.Where((_, meter) => IsUsed[meter])];

        // What circles in a loop without a flow meter is free. It is pinned, and the flows that it touches are unknown.
        determinacy = new StructuralDeterminacy(used.Select(Pattern), links.Count);
        List<int> pins = determinacy.ChoosePins(Enumerable.Range(0, links.Count));
        DegreesOfFreedom = used.Length + pins.Count - links.Count;

        int variables = grid.Buses.Count + links.Count;
        IEnumerable<int> areaOfLink = links.Select(link => angles.AreaOf[Host(link, formulation.Lost)]);
        Problem = angles with
        {
            Offsets = [.. Enumerable.Range(0, variables + 1)],
            Start = new double[variables],
            Terms = [.. used.Select(TermOf), .. pins.Select(PinOf)],
            AreaOf = [.. angles.AreaOf.Take(grid.Buses.Count), .. areaOfLink],
            Describe = Describe,
        };
    }

    public Problem Problem { get; }

    /// <summary>By meter. Only active powers are used.</summary>
    public bool[] IsUsed { get; }

    public int DegreesOfFreedom { get; }

    public bool IsKnown(int end) => determinacy.IsDetermined[LinkOf(end)];

    /// <summary>The angle of a live line's own bus over its far bus.</summary>
    public double Across(int end, double[] state) => Sign(end) * state[VariableOf(LinkOf(end))];

    public double Deviation(int end, double[] variances) =>
        variances.Length == 0
            ? double.NaN
            : Math.Abs(topology.Ends[end].DcSusceptance) * Math.Sqrt(variances[VariableOf(LinkOf(end))]);

    /// <summary>What a perfect meter of active power would read, or NaN if that is not determined.</summary>
    public double Read(Reading meter, double[] state) =>
        determinacy.Determines(Pattern(meter))
            ? Shunt(meter) + Ends(meter).Sum(end => topology.Ends[end].DcFlow(Across(end, state), 0))
            : double.NaN;

    // A link between lost buses still has a variable, which any bus that is left may host.
    private static int Host(Link link, bool[]? lost)
    {
        if (lost is null || !lost[link.Low])
        {
            return link.Low;
        }

        return lost[link.High] ? Math.Max(0, Array.IndexOf(lost, false)) : link.High;
    }

    // Returns the link of each branch, or -1 for a dead one.
    private int[] FindLinks()
    {
        Dictionary<Link, int> indexOf = [];
        int[] found = new int[topology.IsLive.Length];
        for (int branch = 0; branch < found.Length; branch++)
        {
            BranchEnd end = topology.Ends[Topology.FromEnd(branch)];
            var link = new Link(Math.Min(end.Near, end.Far), Math.Max(end.Near, end.Far), topology.SwitchOf[branch]);
            if (topology.IsLive[branch] && indexOf.TryAdd(link, links.Count))
            {
                links.Add(link);
            }

            found[branch] = topology.IsLive[branch] ? indexOf[link] : -1;
        }

        return found;
    }

    private int LinkOf(int end) => linkOfBranch[Topology.BranchOf(end)];

    private int VariableOf(int link) => grid.Buses.Count + link;

    private string Describe(int variable)
    {
        Link link = links[variable - grid.Buses.Count];
        return $"the flow between buses {grid.Buses[link.Low].Number} and {grid.Buses[link.High].Number}";
    }

    private int Sign(int end) => topology.Ends[end].Near < topology.Ends[end].Far ? 1 : -1;

    private bool ReadsFlows(Reading meter) => meter.Type == MeterType.ActivePower && Ends(meter).Length > 0;

    private int[] Ends(Reading meter) =>
        meter.End < 0 || topology.IsLiveEnd(meter.End) ? BusShape.EndsRead(meter, topology.EndsAt[meter.Bus]) : [];

    private double Shunt(Reading meter) => meter.End < 0 ? grid.Buses[meter.Bus].ShuntConductance / grid.BaseMva : 0;

    private IEnumerable<(int Link, ulong Value)> Pattern(Reading meter) =>
        Ends(meter).Select(end => (LinkOf(end), Modular.Sign(Sign(end) > 0))).Distinct();

    private LinearTerm PinOf(int link) => new([VariableOf(link)], [new LinearRow([0], [1], 0, PinWeight)]);

    private LinearTerm TermOf(Reading meter)
    {
        int[] ends = Ends(meter);
        IGrouping<int, int>[] endsByLink = [.. ends.GroupBy(LinkOf)];
        double[] coefficients = Array.ConvertAll(endsByLink, parallel =>
            parallel.Sum(end => Sign(end) * topology.Ends[end].DcSusceptance)
        );
        double atRest = Shunt(meter) + ends.Sum(end => topology.Ends[end].DcFlow(0, 0));

        // Column 0 is the meter's own bus.
        int[] columns = [.. Enumerable.Range(1, endsByLink.Length)];
        var row = new LinearRow(columns, coefficients, meter.Value - atRest, meter.Weight)
        {
            IsConstraint = meter.IsExact,
        };
        return new LinearTerm([meter.Bus, .. endsByLink.Select(link => VariableOf(link.Key))], [row]);
    }

    /// <summary>The lines between two buses, by index, or one switch between them.</summary>
    private readonly record struct Link(int Low, int High, int Switch);
}
