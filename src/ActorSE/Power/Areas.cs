using ActorSE.Inference.Partitioning;

namespace ActorSE.Power;

/// <summary>A division of a grid's buses among control centres.</summary>
public sealed class Areas
{
    private Areas(Grid grid, Division division)
    {
        Grid = grid;
        Division = division;
    }

    /// <summary>The numbers of the areas, in rising order.</summary>
    public IReadOnlyList<int> Numbers => Division.Numbers;

    internal Grid Grid { get; }

    internal Division Division { get; }

    /// <summary>For each bus index, the place of its area in <see cref="Numbers"/>.</summary>
    internal int[] IndexOfBus => Division.AreaOf;

    /// <summary>The areas of the case's own area column.</summary>
    public static Areas FromCase(Grid grid) => From(grid, bus => bus.Area);

    /// <summary>
    /// Connected areas of about equal size with few tie lines, numbered from 1 in the order of their first buses.
    /// </summary>
    /// <exception cref="InputException">The grid has fewer buses than that.</exception>
    public static Areas Split(Grid grid, int count) =>
        new(grid, Division.Split(grid.Name, grid.Topology.Neighbours, count));

    /// <summary>The areas that a function assigns.</summary>
    public static Areas From(Grid grid, Func<Bus, int> areaOf) =>
        new(grid, new Division([.. grid.Buses.Select(areaOf)]));

    /// <summary>The number of the area that a bus belongs to.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The bus is not in the case.</exception>
    public int Of(int busNumber) =>
        Grid.IndexOf(busNumber) is >= 0 and int index
            ? Division.NumberOf(index)
            : throw new ArgumentOutOfRangeException(nameof(busNumber), $"Bus {busNumber} is not in the case.");

    internal static Areas Single(Grid grid) => From(grid, _ => 1);
}
