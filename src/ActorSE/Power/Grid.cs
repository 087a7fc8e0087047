using ActorSE.Power.Model;

namespace ActorSE.Power;

/// <summary>A power grid. It may have any bus numbers, parallel and dead branches, and several islands.</summary>
public sealed class Grid
{
    private readonly Dictionary<int, int> indexOf = [];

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
        (BaseMva, Buses, Branches, Generators) = (baseMva, [.. buses], [.. branches], [.. generators]);
        foreach ((int index, Bus bus) in Buses.Index())
        {
            indexOf.TryAdd(bus.Number, index);
        }

        GridCheck.Run(this, blame);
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

    /// <summary>The buses of DC lines and the like, whose injection is not zero although they have no load or generator.</summary>
    internal IReadOnlyList<int> ConverterBuses { get; init; } = [];

    /// <summary>The buses inside three-winding transformers, where nothing can be injected or metered.</summary>
    internal IReadOnlyList<int> StarPoints { get; init; } = [];

    /// <summary>Why a power flow of this grid would be wrong, if it would.</summary>
    internal InputException? PowerFlowObstacle { get; init; }

    internal Topology Topology { get; }

    /// <summary>The place of a bus in <see cref="Buses"/>, or -1 if there is none of that number.</summary>
    public int IndexOf(int busNumber) => indexOf.TryGetValue(busNumber, out int index) ? index : -1;
}
