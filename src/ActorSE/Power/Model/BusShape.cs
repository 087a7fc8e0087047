using static ActorSE.Power.Model.StateLayout;

namespace ActorSE.Power.Model;

/// <summary>
/// All of a bus's term but the readings, so that snapshots with the same meters share it. It serves one model.
/// </summary>
internal sealed class BusShape(
    Grid grid,
    int bus,
    int[] ends,
    ArraySegment<RowSource> sources,
    ModelParameter[]? parameters = null
)
{
    private IncidentBranch[]? branches;
    private bool? isPlain;

    /// <summary>Ends at this bus, with parallel ones side by side. An injection needs them all.</summary>
    public int[] Ends { get; } = ends;

    /// <summary>The estimated parameters that the rows depend on. Their sites come last.</summary>
    public ModelParameter[] Parameters => parameters ?? [];

    public int[] Sites { get; } =
        parameters is null
            ? SitesOf(grid, bus, ends)
            : [.. SitesOf(grid, bus, ends), .. parameters.Select(parameter => parameter.Site)];

    public ArraySegment<RowSource> Sources { get; } = sources;

    public double ShuntConductance { get; } = grid.Buses[bus].ShuntConductance / grid.BaseMva;

    public double ShuntSusceptance { get; } = grid.Buses[bus].ShuntSusceptance / grid.BaseMva;

    /// <summary>False where its maker knows that every row reads a voltage or a power, which saves a search.</summary>
    public bool MayHaveDerivedRows { get; init; } = true;

    /// <summary>The bus, its node if that is another bus, and then the far node or the switch of each end.</summary>
    public static int[] SitesOf(Grid grid, int bus, int[] ends)
    {
        Topology topology = grid.Topology;
        if (topology.IsNearSwitch(bus))
        {
            int[] sites = [bus, topology.NodeOf(bus), .. ends.Select(end => FarSite(grid, end))];
            return [.. sites.Distinct()];
        }

        return ends == topology.EndsAt[bus] ? topology.Stars[bus] : [bus, .. topology.FarBuses(ends)];
    }

    /// <summary>The ends that one meter's reading depends on, of some at its bus.</summary>
    public static int[] EndsRead(in Reading meter, int[] endsAtBus)
    {
        if (meter.IsInjection)
        {
            return endsAtBus;
        }

        return meter.End < 0 ? [] : [meter.End];
    }

    /// <summary>
    /// Those of some parameters at a bus that act on its angles or on some ends, or null if none does.
    /// </summary>
    public static ModelParameter[]? ActingOn(int[] ends, IEnumerable<ModelParameter> atBus)
    {
        bool Acts(ModelParameter parameter) =>
            parameter is not BranchParameter ofBranch || ends.Select(Topology.BranchOf).Contains(ofBranch.Branch);

        ModelParameter[] acting = [.. atBus.Where(Acts)];
        return acting.Length > 0 ? acting : null;
    }

    /// <summary>Whether no switch or parameter is near, and every row reads a voltage or a power as it is.</summary>
    public bool IsPlain(Reading[] readings)
    {
        isPlain ??=
            parameters is null && !grid.Topology.IsNearSwitch(bus) && !(MayHaveDerivedRows && HasDerivedRow(readings));
        return isPlain.Value;
    }

    /// <summary>One for each end.</summary>
    public IncidentBranch[] Branches(PowerModel model)
    {
        if (branches is not null)
        {
            return branches;
        }

        var layout = new StateLayout(grid, model);
        var made = new IncidentBranch[Ends.Length];
        int place = 0;
        for (int k = 0; k < made.Length; k++)
        {
            // Far sites come in the order of the ends, except near a switch, so the search goes on from the last.
            int site = FarSite(grid, Ends[k]);
            while (Sites[place] != site)
            {
                place = place + 1 < Sites.Length ? place + 1 : 0;
            }

            made[k] = new IncidentBranch(grid.Topology.Ends[Ends[k]], layout.FirstOf(place), SwitchSign(Ends[k]));
        }

        branches = made;
        return made;
    }

    private static int FarSite(Grid grid, int end) =>
        grid.Topology.IsSwitchEnd(end)
            ? SiteOfSwitch(grid, Topology.BranchOf(end))
            : grid.Topology.NodeOf(grid.Topology.Ends[end].Far);

    private int SwitchSign(int end) => grid.Topology.IsSwitchEnd(end) ? Topology.Direction(end) : 0;

    private bool HasDerivedRow(Reading[] readings)
    {
        foreach (RowSource source in Sources.AsSpan())
        {
            if (source.Meter >= 0 && readings[source.Meter].Kind.Reads == TerminalQuantity.Derived)
            {
                return true;
            }
        }

        return false;
    }
}

/// <summary>A branch at a bus, as the bus's term has it.</summary>
/// <param name="end">The branch as seen from the bus.</param>
/// <param name="farColumn">The first column of the far node or, for a switch, of the switch's own site.</param>
/// <param name="switchSign">For a switch, 1 at its from end and -1 at its to end. For a line, 0.</param>
internal readonly struct IncidentBranch(BranchEnd end, int farColumn, int switchSign)
{
    // A field, since a property would copy the branch at every use.
    public readonly BranchEnd End = end;

    public int FarColumn { get; } = farColumn;

    public bool IsSwitch => switchSign != 0;

    /// <summary>The power that enters a switch here, per unit of its variable.</summary>
    public double SwitchSlope => switchSign * SwitchPowerScale;

    /// <summary>The power that enters a line, at the state of an AC term whose voltage begins at some column.</summary>
    public BranchPower Flow(ReadOnlySpan<double> state, int nearColumn = 0) =>
        End.Flow(
            state[nearColumn + AnglePart],
            state[nearColumn + MagnitudePart],
            state[FarColumn + AnglePart],
            state[FarColumn + MagnitudePart]
        );
}
