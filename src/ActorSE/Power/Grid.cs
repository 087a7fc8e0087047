using ActorSE.Power.Model;

namespace ActorSE.Power;

/// <summary>A power grid. It may have any bus numbers, parallel and dead branches, and several islands.</summary>
public sealed class Grid
{
    private readonly Dictionary<int, int> indexOf = [];
    private ElementLabels? busLabels;
    private ElementLabels? branchLabels;

    /// <summary>Makes a grid, and checks that it holds together.</summary>
    /// <exception cref="InputException">An element is not valid.</exception>
    public Grid(
        double baseMva,
        IEnumerable<Bus> buses,
        IEnumerable<Branch> branches,
        IEnumerable<Generator>? generators = null
    )
        : this(baseMva, buses, branches, generators ?? [], (_, _, reason) => new InputException(reason)) { }

    internal Grid(
        double baseMva,
        IEnumerable<Bus> buses,
        IEnumerable<Branch> branches,
        IEnumerable<Generator> generators,
        GridCheck.Blame blame
    )
    {
        BaseMva = baseMva;
        Buses = [.. buses];
        Branches = [.. branches];
        Generators = [.. generators];
        foreach ((int index, Bus bus) in Buses.Index())
        {
            indexOf.TryAdd(bus.Number, index);
        }

        GridCheck.Run(this, blame);
        Topology = new Topology(this);
    }

    private Grid(Grid original, IReadOnlyList<Branch> branches)
    {
        indexOf = original.indexOf;
        Name = original.Name;
        Warnings = original.Warnings;
        BaseMva = original.BaseMva;
        Buses = original.Buses;
        Branches = branches;
        Generators = original.Generators;
        ConverterBuses = original.ConverterBuses;
        StarPoints = original.StarPoints;
        PowerFlowObstacle = original.PowerFlowObstacle;
        GridCheck.CheckSwitched(original, branches);
        Topology = new Topology(this);
    }

    /// <summary>A name for reports.</summary>
    public string Name { get; init; } = "grid";

    /// <summary>What the reader of the case left out or changed.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The base power.</summary>
    public double BaseMva { get; }

    /// <summary>The buses, in the case's order.</summary>
    public IReadOnlyList<Bus> Buses { get; }

    /// <summary>The branches, dead ones included. A branch's number is its place here, from 1.</summary>
    public IReadOnlyList<Branch> Branches { get; }

    /// <summary>The generators.</summary>
    public IReadOnlyList<Generator> Generators { get; }

    /// <summary>The buses of DC lines and the like, which inject power without a load or generator.</summary>
    internal IReadOnlyList<int> ConverterBuses { get; init; } = [];

    /// <summary>The buses inside three-winding transformers, where nothing can be injected or metered.</summary>
    internal IReadOnlyList<int> StarPoints { get; init; } = [];

    /// <summary>Why a power flow of this grid would be wrong, if it would.</summary>
    internal InputException? PowerFlowObstacle { get; init; }

    internal Topology Topology { get; }

    internal ElementLabels BusLabels => busLabels ??= ElementLabels.Of(Buses);

    internal ElementLabels BranchLabels => branchLabels ??= ElementLabels.Of(Branches);

    /// <summary>The place of a bus in <see cref="Buses"/>, or -1 if there is none of that number.</summary>
    public int IndexOf(int busNumber) => indexOf.TryGetValue(busNumber, out int index) ? index : -1;

    /// <summary>
    /// The same grid with its branches in another state, such as opened, closed or on another tap.
    /// Buses and branches keep their places.
    /// </summary>
    /// <param name="branches">Every branch, in the same order and between the same buses.</param>
    /// <exception cref="InputException">They are not the same branches, or one is not valid.</exception>
    public Grid With(IEnumerable<Branch> branches) => new(this, [.. branches]);

    /// <summary>
    /// Whether a branch, by its place, may have a tap. A file need not mark one at its nominal ratio.
    /// </summary>
    internal bool IsTransformer(int index)
    {
        Branch branch = Branches[index];
        bool joinsLevels = Buses[IndexOf(branch.From)].BaseKv != Buses[IndexOf(branch.To)].BaseKv;
        bool looksLikeOne = branch is { Tap: not 1 } or { Shift: not 0 } or { Resistance: 0, Charging: 0 };
        return !branch.IsSwitch && (joinsLevels || looksLikeOne);
    }
}
