using ActorSE.Inference;
using ActorSE.Inference.Observability;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// The flow-only approximation of Ritmeester and Meyer-Ortmanns, for the DC model. Each link has a variable of its own, and
/// nothing makes them add up to zero round a loop. The variable is the angle across the link, which parallel branches share.
/// </summary>
internal sealed class FlowModel
{
    private readonly Grid grid;
    private readonly List<(int Low, int High)> links = [];
    private readonly int[] linkOfBranch;
    private readonly ulong[] freedom;

    /// <param name="formulation">The meters.</param>
    /// <param name="angles">Their usual problem. Its buses stay as sites, so that a meter keeps its home, but their angles are in no row.</param>
    public FlowModel(Formulation formulation, Problem angles)
    {
        grid = formulation.Grid;
        Dictionary<(int, int), int> linkOf = [];
        linkOfBranch =
        [
            .. grid.Topology.IsLive.Select(
                (isLive, branch) =>
                {
                    BranchEnd end = grid.Topology.Ends[2 * branch];
                    (int, int) pair = (Math.Min(end.Near, end.Far), Math.Max(end.Near, end.Far));
                    links.AddRange(isLive && linkOf.TryAdd(pair, links.Count) ? [pair] : []);
                    return isLive ? linkOf[pair] : -1;
                }
            ),
        ];
        IsUsed =
        [
            .. formulation.Readings.Select(
                (reading, meter) =>
                    formulation.IsUsableMeter[meter]
                    && reading.Type == MeterType.ActivePower
                    && Ends(reading).Length > 0
            ),
        ];
        Reading[] used = [.. formulation.Readings.Where((_, meter) => IsUsed[meter])];

        // What circles in a loop without a flow meter is free. It is pinned, and the flows that it touches are not known.
        var matrix = new ModularMatrix(used.Select(Pattern));
        freedom = matrix.RandomNullVector(links.Count);
        int[] pins =
        [
            .. Enumerable.Range(0, links.Count).Where(link => freedom[link] != 0 && matrix.TryAdd([(link, 1)])),
        ];
        DegreesOfFreedom = used.Length + pins.Length - links.Count;
        Problem = angles with
        {
            Offsets = [.. Enumerable.Range(0, grid.Buses.Count + links.Count + 1)],
            Start = new double[grid.Buses.Count + links.Count],
            Terms =
            [
                .. used.Select(TermOf),
                .. pins.Select(link => new LinearTerm([VariableOf(link)], [new LinearRow([0], [1], 0, 1e3)])),
            ],
            AreaOf = [.. angles.AreaOf, .. links.Select(link => angles.AreaOf[Host(link, formulation.Lost)])],
            Describe = variable =>
                $"the flow between buses {grid.Buses[links[variable - grid.Buses.Count].Low].Number} and {grid.Buses[links[variable - grid.Buses.Count].High].Number}",
        };
    }

    public Problem Problem { get; }

    /// <summary>By meter. Only active powers are used.</summary>
    public bool[] IsUsed { get; }

    public int DegreesOfFreedom { get; }

    public bool IsKnown(int end) => freedom[linkOfBranch[end / 2]] == 0;

    /// <summary>The angle of a live end's own bus over its far bus.</summary>
    public double Across(int end, double[] state) => Sign(end) * state[VariableOf(linkOfBranch[end / 2])];

    public double Deviation(int end, double[] variances) =>
        variances.Length == 0
            ? double.NaN
            : Math.Abs(grid.Topology.Ends[end].DcSusceptance) * Math.Sqrt(variances[VariableOf(linkOfBranch[end / 2])]);

    /// <summary>What a perfect meter of active power would read, or NaN if that is not determined.</summary>
    public double Read(Reading meter, double[] state) =>
        ModularMatrix.Product(Pattern(meter), freedom) != 0
            ? double.NaN
            : Shunt(meter) + Ends(meter).Sum(end => grid.Topology.Ends[end].DcFlow(Across(end, state), 0));

    // A link between lost buses still has a variable, which any bus that is left may host.
    private static int Host((int Low, int High) link, bool[]? lost) =>
        lost?[link.Low] != true ? link.Low
        : !lost[link.High] ? link.High
        : Math.Max(0, Array.IndexOf(lost, false));

    private int VariableOf(int link) => grid.Buses.Count + link;

    private int Sign(int end) => grid.Topology.Ends[end].Near < grid.Topology.Ends[end].Far ? 1 : -1;

    private int[] Ends(Reading meter) =>
        meter.End < 0 ? grid.Topology.EndsAt[meter.Bus]
        : grid.Topology.IsLive[meter.End / 2] ? [meter.End]
        : [];

    private double Shunt(Reading meter) => meter.End < 0 ? grid.Buses[meter.Bus].ShuntConductance / grid.BaseMva : 0;

    private IEnumerable<(int Link, ulong Value)> Pattern(Reading meter) =>
        Ends(meter).Select(end => (linkOfBranch[end / 2], Sign(end) > 0 ? 1 : ModularMatrix.MinusOne)).Distinct();

    private LinearTerm TermOf(Reading meter)
    {
        int[] ends = Ends(meter);
        IGrouping<int, int>[] parallel = [.. ends.GroupBy(end => linkOfBranch[end / 2])];
        double[] coefficients = Array.ConvertAll(parallel, link =>
            link.Sum(end => Sign(end) * grid.Topology.Ends[end].DcSusceptance)
        );
        double atRest = Shunt(meter) + ends.Sum(end => grid.Topology.Ends[end].DcFlow(0, 0));
        return new LinearTerm(
            [meter.Bus, .. parallel.Select(link => VariableOf(link.Key))],
            [
                new LinearRow(
                    [.. Enumerable.Range(1, parallel.Length)],
                    coefficients,
                    meter.Value - atRest,
                    meter.Weight
                )
                {
                    IsConstraint = meter.IsExact,
                },
            ]
        );
    }
}
