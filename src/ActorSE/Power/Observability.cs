using ActorSE.Inference;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power;

/// <summary>
/// What some meters determine of a grid. It is judged from where they stand, so any value and sigma will do, but a
/// meter with a missing reading does not count.
/// </summary>
public sealed class Observability
{
    private Observability(Grid grid, IReadOnlyList<Measurement> meters, EstimatorOptions options)
    {
        Grid = grid;
        Formulation = new Formulation(grid, Reading.From(grid, meters), options);
        var advice = new PlacementAdvice(Formulation);
        Statuses = [.. Enumerable.Range(0, grid.Buses.Count).Select(Formulation.StatusOf)];
        Islands = Array.ConvertAll(advice.Islands, island => Array.ConvertAll(island, bus => grid.Buses[bus].Number));
        HashSet<int> lone = [.. advice.LoneVoltmetersByNode.SelectMany(node => node)];
        UsedMeters = [.. meters.Where((_, meter) => Formulation.Observability.IsUsed[meter] || lone.Contains(meter))];
        Unknowns = Formulation.Unknowns + advice.LoneVoltmetersByNode.Length;
        CriticalMeters = Array.ConvertAll(advice.Critical, meter => meters[meter]);
        SuggestedMeters = [.. advice.Wanted.Select((meter, k) => meter.ToMeasurement(grid, $"new{k + 1}"))];
    }

    /// <summary>The grid, as the statuses and taps among the meters have it.</summary>
    public Grid Grid { get; }

    /// <summary>Whether the meters determine every bus that is not isolated.</summary>
    public bool IsObservable => !Statuses.Contains(BusStatus.Unobservable);

    /// <summary>Whether each bus would have an estimate, in the case's order.</summary>
    public IReadOnlyList<BusStatus> Statuses { get; }

    /// <summary>The sets of buses whose angles the meters tie together, by number. The largest comes first.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Islands { get; }

    /// <summary>The meters that an estimate would rest on.</summary>
    public IReadOnlyList<Measurement> UsedMeters { get; }

    /// <summary>How many variables they determine.</summary>
    public int Unknowns { get; }

    /// <summary>The meters that no other meter checks, so that an error in one cannot be seen.</summary>
    public IReadOnlyList<Measurement> CriticalMeters { get; }

    /// <summary>The fewest further meters that make every bus observable. They have no value or sigma.</summary>
    public IReadOnlyList<Measurement> SuggestedMeters { get; }

    internal Formulation Formulation { get; }

    /// <summary>Analyses one snapshot of meters.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="meters">The meters. Statuses and taps among them are applied first.</param>
    /// <param name="options">Of these, the model, the reference rule and the zero injections count.</param>
    /// <exception cref="InputException">A meter does not fit the grid, or an option is not valid.</exception>
    public static Observability Analyze(Grid grid, IReadOnlyList<Measurement> meters, EstimatorOptions? options = null)
    {
        // The flow graph poses another problem, and all other graphs the same one.
        options = (options ?? new EstimatorOptions()) with { Graph = GraphKind.Scalar };
        options.Validate();
        (Grid switched, IReadOnlyList<Measurement> fitted) = GridSettings.Apply(grid, meters);
        return new Observability(switched, fitted, options);
    }

    /// <summary>Whether the bus of a given number would have an estimate.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The bus is not in the case.</exception>
    public BusStatus StatusOf(int busNumber)
    {
        int index = Grid.IndexOf(busNumber);
        return index >= 0
            ? Statuses[index]
            : throw new ArgumentOutOfRangeException(nameof(busNumber), $"Bus {busNumber} is not in the case.");
    }
}
