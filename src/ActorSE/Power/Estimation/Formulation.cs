using ActorSE.Inference;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// A grid and its meters as a least-squares problem: one term for each bus that has an estimate. The shape of the
/// problem depends on no reading, and on a sigma only by its power of two, so every area derives the same one.
/// </summary>
internal sealed class Formulation
{
    private readonly RowLayout layout;

    /// <param name="grid">The grid.</param>
    /// <param name="readings">The meters.</param>
    /// <param name="options">The settings.</param>
    /// <param name="lost">The buses that cannot be reached, if any.</param>
    /// <param name="removed">The meters taken out as bad data, if any.</param>
    /// <param name="last">An earlier solution. It is the start if it has every bus that is now wanted.</param>
    /// <param name="previous">The formulation that gave it, whose work is reused where the same meters are in use.</param>
    public Formulation(
        Grid grid,
        Reading[] readings,
        EstimatorOptions options,
        bool[]? lost = null,
        IReadOnlySet<int>? removed = null,
        double[]? last = null,
        Formulation? previous = null
    )
    {
        MeterCount = readings.Length;
        readings =
            options.ZeroInjections || grid.StarPoints.Count > 0
                ? [.. readings, .. ZeroInjections.Of(grid, readings, options.ZeroInjections)]
                : readings;
        (Grid, Readings, Options, Lost, Removed) = (grid, readings, options, lost, removed ?? new HashSet<int>());
        IsUsableMeter = new bool[readings.Length];
        for (int meter = 0; meter < readings.Length; meter++)
        {
            IsUsableMeter[meter] = lost?[readings[meter].Bus] != true && IsUsable(grid, options.Model, readings[meter]);
        }

        foreach (int meter in Removed)
        {
            IsUsableMeter[meter] = false;
        }

        bool isSameMeters = previous is not null && HasSameMetersAs(previous);
        Observability = isSameMeters
            ? previous!.Observability
            : new ObservabilityAnalysis(grid, readings, IsUsableMeter, options, lost);
        layout = isSameMeters ? previous!.layout : new RowLayout(grid, readings, Observability);
        var metering = new Metering(grid, options.Model, readings, options.HuberLimit ?? double.PositiveInfinity)
        {
            Layout = layout,
        };
        int dimension = options.Model.Dimension();
        IsWarm =
            last is not null
            && Enumerable
                .Range(0, TermOfBus.Length)
                .All(bus => !Observability.IsKnown[bus] || !double.IsNaN(last[dimension * bus]));
        Reuse =
            isSameMeters && IsWarm ? Reuse.Weights
            : previous?.Observability.IsKnown.AsSpan().SequenceEqual(Observability.IsKnown) == true ? Reuse.Shape
            : Reuse.None;
        Problem = new Problem
        {
            Offsets = previous is { Flows: null } ? previous.Problem.Offsets : Offsets(grid, dimension),
            Start = StartingPoint.Find(grid, readings, Observability, options, IsWarm ? last : null),
            Terms = Array.ConvertAll(layout.Shapes, shape => (Term)BusTerm.Create(metering, shape)),
            TryRenew = term => term is BusTerm own && own.TryRenew(metering),
            AreaOf = HostAreas(),
            Stages = [.. Stages()],
            RestsAtStart = variable => variable % 2 == 1,
            IsAngle = variable => dimension == 2 && variable % 2 == 0,
            InvertsRows = options.IsApproximate && options.Model == PowerModel.Ac,
            HasSteadyWeights = options.HuberLimit is null,
            IsStiff = isSameMeters
                ? previous!.Problem.IsStiff
                : Stiffness.IsTooHigh(grid, options.Model, readings, Observability.IsUsed),
            StepLimit = options.Model == PowerModel.Ac ? 1 : double.PositiveInfinity,
            Describe = variable =>
                $"the {(variable % dimension == 0 ? "angle" : "magnitude")} at bus {grid.Buses[variable / dimension].Number}",
        };
        Flows = options.Graph == GraphKind.Flow ? new FlowModel(this, Problem) : null;
        Problem = Flows?.Problem ?? Problem;
    }

    public Grid Grid { get; }

    /// <summary>The meters, and after them any constraints that the options add.</summary>
    public Reading[] Readings { get; }

    public int MeterCount { get; }

    public IReadOnlySet<int> Removed { get; }

    /// <summary>It starts from an earlier solution.</summary>
    public bool IsWarm { get; }

    public EstimatorOptions Options { get; }

    /// <summary>The buses that cannot be reached, if any.</summary>
    public bool[]? Lost { get; }

    /// <summary>How much of the previous formulation still holds.</summary>
    public Reuse Reuse { get; }

    /// <summary>The meters that have a reading and a place in the model, whether or not their buses are observable.</summary>
    public bool[] IsUsableMeter { get; }

    /// <summary>The rows, less the unknowns that they determine.</summary>
    public int DegreesOfFreedom =>
        Flows?.DegreesOfFreedom
        ?? Observability.IsUsed.AsSpan().Count(true)
            + Observability.References.Count(reference => !reference.IsScaffold)
            - (Options.Model.Dimension() * Problem.Terms.Length);

    public ObservabilityAnalysis Observability { get; }

    public Problem Problem { get; }

    /// <summary>What the problem is on the flow graph, or null on any other.</summary>
    public FlowModel? Flows { get; }

    /// <summary>For each bus, the index of its term, or -1.</summary>
    public int[] TermOfBus => layout.TermOfBus;

    /// <summary>For each meter in use, its row in its bus's term.</summary>
    public int[] RowOfMeter => layout.RowOfMeter;

    /// <summary>The shape that the problem has if every live bus is observable, without any rows.</summary>
    public static Problem Outline(Grid grid, EstimatorOptions options) =>
        new()
        {
            Offsets = Offsets(grid, options.Model.Dimension()),
            Start = [],
            Terms =
            [
                .. grid
                    .Topology.Stars.Where(star => !grid.Topology.IsIsolated[star[0]])
                    .Select(star => new EmptyTerm(star)),
            ],
            AreaOf = options.Areas?.IndexOfBus ?? new int[grid.Buses.Count],
        };

    /// <summary>Whether a reading is there, and has a place in the model.</summary>
    public static bool IsUsable(Grid grid, PowerModel model, in Reading meter) =>
        !double.IsNaN(meter.Value)
        && double.IsFinite(meter.Sigma)
        && !grid.Topology.IsIsolated[meter.Bus]
        && (meter.End < 0 || grid.Topology.IsLive[meter.End / 2])
        && (model == PowerModel.Ac || meter.Type is MeterType.ActivePower or MeterType.VoltageAngle);

    public BusStatus StatusOf(int bus) =>
        Observability.IsKnown[bus] ? BusStatus.Ok
        : Grid.Topology.IsIsolated[bus] ? BusStatus.Isolated
        : BusStatus.Unobservable;

    public MeterStatus StatusOf(int meter, bool isUsed) =>
        isUsed ? MeterStatus.Used
        : Lost?[Readings[meter].Bus] == true ? MeterStatus.Lost
        : Removed.Contains(meter) ? MeterStatus.Removed
        : MeterStatus.Ignored;

    private static int[] Offsets(Grid grid, int dimension) =>
        [.. Enumerable.Range(0, grid.Buses.Count + 1).Select(bus => dimension * bus)];

    private bool HasSameMetersAs(Formulation other)
    {
        bool same = IsUsableMeter.AsSpan().SequenceEqual(other.IsUsableMeter);
        for (int meter = 0; same && meter < Readings.Length; meter++)
        {
            ref readonly Reading mine = ref Readings[meter],
                theirs = ref other.Readings[meter];
            same =
                mine.Type == theirs.Type
                && mine.Bus == theirs.Bus
                && mine.End == theirs.End
                && (mine.Sigma == theirs.Sigma || !IsUsableMeter[meter]);
        }

        return same;
    }

    // A lost bus that its neighbours' meters still determine is worked on by one of them.
    private int[] HostAreas()
    {
        int[] areaOf = Options.Areas?.IndexOfBus ?? new int[TermOfBus.Length];
        return Lost is not { } lost
            ? areaOf
            :
            [
                .. areaOf.Select(
                    (area, bus) =>
                        lost[bus]
                            ? areaOf[Grid.Topology.Neighbours[bus].FirstOrDefault(other => !lost[other], bus)]
                            : area
                ),
            ];
    }

    private IEnumerable<Stage> Stages()
    {
        if (!IsWarm && Options is { Model: PowerModel.Ac, Start: StartKind.Dc, StartVoltages: null })
        {
            yield return Stage.Start;
        }

        if (layout.HasCurrents && !Options.IsApproximate)
        {
            yield return Stage.Approach;
        }

        yield return Stage.Exact;
    }
}
