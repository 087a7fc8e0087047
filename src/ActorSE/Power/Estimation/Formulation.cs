using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// A grid and its meters as a least-squares problem: one term for each bus that has an estimate. The shape of the
/// problem depends on no reading, and on a sigma only by its power of two, so every area derives the same one.
/// </summary>
internal sealed class Formulation
{
    // In radians or p.u.
    private const double LongestAcStep = 1;

    private readonly RowLayout rows;
    private int? degreesOfFreedom;

    /// <param name="grid">The grid.</param>
    /// <param name="readings">The meters.</param>
    /// <param name="options">The settings.</param>
    /// <param name="lost">The buses that cannot be reached, if any.</param>
    /// <param name="removed">The meters taken out as bad data, if any.</param>
    /// <param name="last">
    /// An earlier solution, in any switching state. It is the start if it has every bus that is now wanted.
    /// </param>
    /// <param name="previous">The formulation that gave it, whose work is reused as far as it still holds.</param>
    /// <param name="parameters">What is estimated besides the state, if anything.</param>
    public Formulation(
        Grid grid,
        Reading[] readings,
        EstimatorOptions options,
        bool[]? lost = null,
        IReadOnlySet<int>? removed = null,
        double[]? last = null,
        Formulation? previous = null,
        ParameterSet? parameters = null
    )
    {
        Parameters = parameters ?? ParameterSet.None;
        Grid = grid;
        Options = options;
        Lost = lost;
        Removed = removed ?? new HashSet<int>();
        Layout = new StateLayout(grid, options.Model);
        MeterCount = readings.Length;
        Reading[] zeros = [.. ZeroInjections.Of(grid, readings, options.ZeroInjections)];
        Readings = zeros.Length > 0 ? [.. readings, .. zeros] : readings;
        IsUsableMeter = FindUsableMeters();

        Formulation? same = previous is not null && HasSameMetersAs(previous) ? previous : null;
        Observability = same?.Observability ?? new ObservabilityAnalysis(grid, Readings, IsUsableMeter, options, lost);
        bool hasSameRows = same?.Parameters.Count == 0 && Parameters.Count == 0;
        rows = hasSameRows ? same!.rows : new RowLayout(grid, Readings, Observability, Parameters);
        IsWarm = last is not null && HasEveryKnownBus(last);
        Reuse = hasSameRows && IsWarm ? Reuse.Weights : ShapeReuse(previous);

        Problem = Pose(
            offsets: previous is { Flows: null, Parameters.Count: 0 } ? previous.Problem.Offsets : Layout.Offsets(),
            start: StartingPoint.Find(grid, Readings, Observability, options, IsWarm ? last : null),
            isStiff: same?.Problem.IsStiff ?? Stiffness.IsTooHigh(grid, options.Model, Readings, Observability)
        );
        Problem = Parameters.AddTo(Problem, grid, Layout, IsWarm ? last : null);
        if (options.Graph == GraphKind.Flow)
        {
            Flows = new FlowModel(this, Problem);
            Problem = Flows.Problem;
        }
    }

    public Grid Grid { get; }

    /// <summary>Which variable is which, except on the flow graph.</summary>
    public StateLayout Layout { get; }

    /// <summary>The meters, and after them any constraints that the options add.</summary>
    public Reading[] Readings { get; }

    public int MeterCount { get; }

    public ParameterSet Parameters { get; }

    public IReadOnlySet<int> Removed { get; }

    /// <summary>It starts from an earlier solution.</summary>
    public bool IsWarm { get; }

    public EstimatorOptions Options { get; }

    /// <summary>The buses that cannot be reached, if any.</summary>
    public bool[]? Lost { get; }

    /// <summary>How much of the previous formulation still holds.</summary>
    public Reuse Reuse { get; }

    /// <summary>The meters that have a reading and a place in the model, even at unobservable buses.</summary>
    public bool[] IsUsableMeter { get; }

    /// <summary>
    /// What the meters determine: the variables of known nodes and switches, and parameters, less held angles.
    /// </summary>
    public int Unknowns
    {
        get
        {
            int nodes = rows.Shapes.Length - JoinedBuses(Grid, Observability.IsKnown).Count();
            int switchPowers = Observability.Switches?.Unknowns ?? 0;
            return (Layout.PerSite * nodes)
                + switchPowers
                + Parameters.CountUnknowns(Layout)
                - Observability.HeldBuses.Count();
        }
    }

    /// <summary>The rows, less the unknowns that they determine.</summary>
    public int DegreesOfFreedom =>
        degreesOfFreedom ??= Flows?.DegreesOfFreedom ?? Observability.IsUsed.AsSpan().Count(true) - Unknowns;

    public ObservabilityAnalysis Observability { get; }

    public Problem Problem { get; }

    /// <summary>What the problem is on the flow graph, or null on any other.</summary>
    public FlowModel? Flows { get; }

    /// <summary>For each bus, the index of its term, or -1.</summary>
    public int[] TermOfBus => rows.TermOfBus;

    /// <summary>For each meter in use, its row in its bus's term.</summary>
    public int[] RowOfMeter => rows.RowOfMeter;

    /// <summary>The shape that the problem has if every live bus is observable, without any rows.</summary>
    public static Problem Outline(Grid grid, EstimatorOptions options)
    {
        Topology topology = grid.Topology;
        var layout = new StateLayout(grid, options.Model);
        bool[] isLive = Array.ConvertAll(topology.IsIsolated, isolated => !isolated);
        IEnumerable<int> buses = Enumerable.Range(0, isLive.Length).Where(bus => isLive[bus]);
        return new Problem
        {
            Offsets = layout.Offsets(),
            Start = [],
            Terms =
            [
                .. buses.Select(bus => new EmptyTerm(BusShape.SitesOf(grid, bus, topology.EndsAt[bus]))),
                .. SwitchTerms(grid, layout, isLive, observability: null),
            ],
            AreaOf = HostAreas.Of(grid, options.Areas, lost: null),
        };
    }

    /// <summary>Whether a reading is there, and has a place in the model.</summary>
    public static bool IsUsable(Grid grid, PowerModel model, in Reading meter) =>
        !double.IsNaN(meter.Value)
        && double.IsFinite(meter.Sigma)
        && !grid.Topology.IsIsolated[meter.Bus]
        && (meter.End < 0 || grid.Topology.IsLiveEnd(meter.End))
        && (model == PowerModel.Ac || meter.Kind.IsInDcModel);

    public BusStatus StatusOf(int bus)
    {
        if (Observability.IsKnown[bus])
        {
            return BusStatus.Ok;
        }

        return Grid.Topology.IsIsolated[bus] ? BusStatus.Isolated : BusStatus.Unobservable;
    }

    public MeterStatus StatusOf(int meter, bool isUsed)
    {
        if (isUsed)
        {
            return MeterStatus.Used;
        }

        if (Lost?[Readings[meter].Bus] == true)
        {
            return MeterStatus.Lost;
        }

        return Removed.Contains(meter) ? MeterStatus.Removed : MeterStatus.Ignored;
    }

    // The known buses that take their voltage from another bus of their node.
    private static IEnumerable<int> JoinedBuses(Grid grid, bool[] isKnown) =>
        grid.Topology.HasClosedSwitches
            ? Enumerable.Range(0, isKnown.Length).Where(bus => isKnown[bus] && grid.Topology.NodeOf(bus) != bus)
            : [];

    private static IEnumerable<Term> SwitchTerms(
        Grid grid,
        StateLayout layout,
        bool[] isKnown,
        SwitchObservability? observability
    )
    {
        foreach (int bus in JoinedBuses(grid, isKnown))
        {
            yield return new SameVoltageTerm(bus, grid.Topology.NodeOf(bus), layout);
        }

        foreach (int branch in grid.Topology.ClosedSwitchesAmong(isKnown))
        {
            int site = StateLayout.SiteOfSwitch(grid, branch);
            yield return new PinTerm(site, observability?.PinsOf(branch) ?? [], SwitchObservability.PinWeight);
        }
    }

    private Problem Pose(int[] offsets, double[] start, bool isStiff)
    {
        var metering = new Metering(Grid, Options.Model, Readings, Options.RobustLimit ?? double.PositiveInfinity)
        {
            Layout = rows,
        };
        Term[] terms = Array.ConvertAll(rows.Shapes, shape => (Term)BusTerm.Create(metering, shape));
        if (Observability.Switches is { } switches)
        {
            terms = [.. terms, .. SwitchTerms(Grid, Layout, Observability.IsKnown, switches)];
        }

        bool isAc = Options.Model == PowerModel.Ac;
        return new Problem
        {
            Offsets = offsets,
            Start = start,
            Terms = terms,
            TryRenew = term => term is BusTerm own && own.TryRenew(metering),
            AreaOf = HostAreas.Of(Grid, Options.Areas, Lost),
            Stages = [.. Stages()],
            RestsAtStart = Layout.IsAcOnly,
            IsAngle = Layout.IsPeriodic,
            InvertsRows = Options.IsApproximate && isAc,
            HasSteadyWeights = Options.RobustLimit is null,
            MinimisesAbsoluteValues = Options.LeastAbsoluteValue,
            AllowsNewton = DegreesOfFreedom > 0 && Options.Graph != GraphKind.Flow,
            IsStiff = isStiff || Options.LeastAbsoluteValue,
            StepLimit = isAc ? LongestAcStep : double.PositiveInfinity,
            Describe = Layout.Describe,
        };
    }

    private bool[] FindUsableMeters()
    {
        bool[] isUsable = new bool[Readings.Length];
        for (int meter = 0; meter < isUsable.Length; meter++)
        {
            ref readonly Reading reading = ref Readings[meter];
            isUsable[meter] = Lost?[reading.Bus] != true && IsUsable(Grid, Options.Model, reading);
        }

        foreach (int meter in Removed)
        {
            isUsable[meter] = false;
        }

        return isUsable;
    }

    private bool HasEveryKnownBus(double[] state)
    {
        for (int bus = 0; bus < Grid.Buses.Count; bus++)
        {
            if (Observability.IsKnown[bus] && double.IsNaN(state[Layout.AngleOf(bus)]))
            {
                return false;
            }
        }

        return true;
    }

    // The same meters, with the same sigmas, on the very same grid.
    private bool HasSameMetersAs(Formulation other)
    {
        bool same = Grid == other.Grid && IsUsableMeter.AsSpan().SequenceEqual(other.IsUsableMeter);
        for (int meter = 0; same && meter < Readings.Length; meter++)
        {
            ref readonly Reading mine = ref Readings[meter];
            ref readonly Reading theirs = ref other.Readings[meter];
            same =
                mine.Type == theirs.Type
                && mine.Bus == theirs.Bus
                && mine.End == theirs.End
                && (mine.Sigma == theirs.Sigma || !IsUsableMeter[meter]);
        }

        return same;
    }

    // The terms' sites depend only on which branches are live and which buses are known. So a tap keeps the graph.
    private Reuse ShapeReuse(Formulation? previous)
    {
        bool isSameShape =
            previous is not null
            && previous.Observability.IsKnown.AsSpan().SequenceEqual(Observability.IsKnown)
            && previous.Grid.Topology.IsLive.AsSpan().SequenceEqual(Grid.Topology.IsLive);
        return isSameShape ? Reuse.Shape : Reuse.None;
    }

    private IEnumerable<Stage> Stages()
    {
        if (!IsWarm && Options is { Model: PowerModel.Ac, Start: StartKind.Dc, StartVoltages: null })
        {
            yield return Stage.Start;
        }

        // Probes ask about the true model, at a solution that is already known.
        bool isProbing = Array.Exists(Parameters.All, entry => entry.Hypothesis.IsProbe);
        if (rows.NeedsApproach && !Options.IsApproximate && !isProbing)
        {
            yield return Stage.Approach;
        }

        yield return Stage.Exact;
    }
}
