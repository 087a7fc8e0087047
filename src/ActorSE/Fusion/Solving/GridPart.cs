using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Solving;

/// <summary>A <see cref="GridFactor"/> as the estimator's own terms, one for each bus that has a voltage.</summary>
internal sealed class GridPart
{
    private static readonly EstimatorOptions Defaults = new();

    private readonly Grid grid;
    private readonly Lazy<RowLayout> layout;

    /// <param name="factor">The grid and its meters.</param>
    /// <param name="balanced">The buses that have a balance, by index.</param>
    /// <param name="standIns">What other factors determine, as meters that count for observability only.</param>
    /// <param name="zeroInjections">Whether to constrain the buses with nothing connected.</param>
    public GridPart(GridFactor factor, IReadOnlySet<int> balanced, IEnumerable<Reading> standIns, bool zeroInjections)
    {
        grid = factor.Grid;
        IEnumerable<Reading> zeros = ZeroInjections.Of(grid, factor.Readings, zeroInjections);
        Readings = [.. factor.Readings, .. zeros.Where(zero => !balanced.Contains(zero.Bus))];
        Reading[] all = [.. Readings, .. standIns];
        bool[] usable = Array.ConvertAll(all, reading => Formulation.IsUsable(grid, PowerModel.Ac, reading));
        Observability = new ObservabilityAnalysis(grid, all, usable, Defaults);
        layout = new(() => new RowLayout(grid, Readings, Observability, ParameterSet.None));

        bool IsStranded(int meter) =>
            usable[meter]
            && !Observability.IsUsed[meter]
            && all[meter] is { IsInjection: true, Type: MeterType.ActivePower };
        StrandedInjections = Enumerable
            .Range(0, factor.Readings.Length)
            .Where(IsStranded)
            .ToLookup(meter => all[meter].Bus);
    }

    /// <summary>The meters, and after them any zero injections.</summary>
    public Reading[] Readings { get; }

    public ObservabilityAnalysis Observability { get; }

    /// <summary>By bus, the meters of active injection that depend on a voltage with no estimate.</summary>
    public ILookup<int, int> StrandedInjections { get; }

    public RowLayout Layout => layout.Value;

    public int RowCount =>
        Observability.IsUsed.AsSpan(0, Readings.Length).Count(true) + Observability.HeldBuses.Count();

    public Stage[] Stages =>
        Layout switch
        {
            { Shapes.Length: 0 } => [Stage.Exact],
            { NeedsApproach: true } => [Stage.Start, Stage.Approach, Stage.Exact],
            _ => [Stage.Start, Stage.Exact],
        };

    public static Reading StandIn(MeterType type, int bus) => new(type, bus, -1, 0, 1);

    /// <summary>Whether every voltage that a balance needs has an estimate.</summary>
    public bool Carries(BalanceFactor balance) => Array.TrueForAll(balance.Buses, bus => Observability.IsKnown[bus]);

    public IEnumerable<Term> Terms()
    {
        var metering = new Metering(grid, PowerModel.Ac, Readings);
        return Layout.Shapes.Select(shape => BusTerm.Create(metering, shape));
    }

    public double[] Start() => StartingPoint.Find(grid, Readings, Observability, Defaults, null);
}
