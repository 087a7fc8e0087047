namespace ActorSE.Power.Model;

/// <summary>All of a bus's term but the readings, so that snapshots with the same meters share it.</summary>
internal sealed class BusShape(Grid grid, int bus, int[] ends, ArraySegment<RowSource> sources)
{
    private Spoke[]? spokes;

    /// <summary>Ends at this bus, with parallel ones side by side. An injection needs them all.</summary>
    public int[] Ends { get; } = ends;

    /// <summary>The bus, then the far buses.</summary>
    public int[] Sites { get; } =
        ends == grid.Topology.EndsAt[bus] ? grid.Topology.Stars[bus] : [bus, .. grid.Topology.FarBuses(ends)];

    public ArraySegment<RowSource> Sources { get; } = sources;

    public double ShuntConductance { get; } = grid.Buses[bus].ShuntConductance / grid.BaseMva;

    public double ShuntSusceptance { get; } = grid.Buses[bus].ShuntSusceptance / grid.BaseMva;

    /// <summary>One for each end. A shape serves one model, so they are made once.</summary>
    public Spoke[] SpokesIn(Topology topology, int dimension)
    {
        if (spokes is not null)
        {
            return spokes;
        }

        var made = new Spoke[Ends.Length];
        for (int k = 0, site = 0; k < made.Length; k++)
        {
            ref readonly BranchEnd branch = ref topology.Ends[Ends[k]];
            site += site > 0 && Sites[site] == branch.Far ? 0 : 1;
            made[k] = new Spoke(branch, dimension * site);
        }

        return spokes = made;
    }
}

/// <summary>A branch at a bus, and the column of its far bus's angle in the bus's term.</summary>
internal readonly struct Spoke(BranchEnd branch, int farColumn)
{
    // A field, since a property would copy the branch at every use.
    public readonly BranchEnd Branch = branch;

    public int FarColumn { get; } = farColumn;

    /// <summary>The power that enters the branch, at the state of an AC term.</summary>
    public (Sensitive Active, Sensitive Reactive) Flow(ReadOnlySpan<double> state) =>
        Branch.Flow(state[0], state[1], state[FarColumn], state[FarColumn + 1]);
}
