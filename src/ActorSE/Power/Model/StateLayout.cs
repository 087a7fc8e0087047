namespace ActorSE.Power.Model;

internal enum StateQuantity
{
    Angle,
    Magnitude,
    SwitchActivePower,
    SwitchReactivePower,

    /// <summary>An unknown that a caller has put after the grid's own.</summary>
    Other,
}

/// <summary>A variable by its quantity, and the index of its bus or branch.</summary>
internal readonly record struct StateVariable(StateQuantity Quantity, int Element);

/// <summary>
/// Which variable is which. Each bus is a site that holds its angle and, under AC, its magnitude. Each switch, open or
/// closed, is a site after the buses that holds its active and, under AC, its reactive power. So switching changes
/// the meaning of no variable. Further sites may follow.
/// </summary>
internal readonly struct StateLayout(Grid grid, PowerModel model)
{
    /// <summary>The place within a site of a bus's angle, or of a switch's active power.</summary>
    public const int AnglePart = 0;

    /// <summary>The place within a site of a bus's magnitude, or of a switch's reactive power.</summary>
    public const int MagnitudePart = 1;

    /// <summary>
    /// The power, in p.u., that one of a switch's variable stands for. Its variables are then as large as the angle
    /// across a short line, so that one tolerance and one step limit suit them all.
    /// </summary>
    public const double SwitchPowerScale = 100;

    public int PerSite { get; } = model.Dimension();

    public bool HasMagnitudes => model == PowerModel.Ac;

    public int SiteCount => grid.Buses.Count + grid.Topology.Switches.Length;

    public int VariableCount => PerSite * SiteCount;

    public static int SiteOfSwitch(Grid grid, int branch) => grid.Buses.Count + grid.Topology.SwitchOf[branch];

    public static int PartOf(Potential potential) => potential == Potential.Angle ? AnglePart : MagnitudePart;

    /// <summary>The first variable of a site, or the first column of the site at some place in a term.</summary>
    public int FirstOf(int site) => PerSite * site;

    public int AngleOf(int bus) => FirstOf(bus) + AnglePart;

    public int MagnitudeOf(int bus) => FirstOf(bus) + MagnitudePart;

    /// <summary>The variable of the power that enters a switch at its from end.</summary>
    public int PowerOfSwitch(int branch, Potential potential) =>
        FirstOf(SiteOfSwitch(grid, branch)) + PartOf(potential);

    /// <summary>The first variable of each site, and last the number of variables.</summary>
    public int[] Offsets() => [.. Enumerable.Range(0, SiteCount + 1).Select(FirstOf)];

    public StateVariable Identify(int variable)
    {
        (int site, int part) = Math.DivRem(variable, PerSite);
        if (site < grid.Buses.Count)
        {
            return new StateVariable(part == AnglePart ? StateQuantity.Angle : StateQuantity.Magnitude, site);
        }

        if (site < SiteCount)
        {
            StateQuantity power =
                part == AnglePart ? StateQuantity.SwitchActivePower : StateQuantity.SwitchReactivePower;
            return new StateVariable(power, grid.Topology.Switches[site - grid.Buses.Count]);
        }

        return new StateVariable(StateQuantity.Other, variable);
    }

    /// <summary>The variable in a column of a term with these sites.</summary>
    public StateVariable Identify(int[] sites, int column)
    {
        (int place, int part) = Math.DivRem(column, PerSite);
        return Identify(FirstOf(sites[place]) + part);
    }

    /// <summary>Whether a whole turn leaves the variable the same, which holds of no angle in the DC model.</summary>
    public bool IsPeriodic(int variable) => HasMagnitudes && Identify(variable).Quantity == StateQuantity.Angle;

    /// <summary>Whether the DC model, and so the linear start, lacks the variable.</summary>
    public bool IsAcOnly(int variable) =>
        Identify(variable).Quantity is not (StateQuantity.Angle or StateQuantity.SwitchActivePower);

    public string Describe(int variable)
    {
        (StateQuantity quantity, int element) = Identify(variable);
        return quantity switch
        {
            StateQuantity.Angle => $"the angle at bus {grid.Buses[element].Number}",
            StateQuantity.Magnitude => $"the magnitude at bus {grid.Buses[element].Number}",
            StateQuantity.SwitchActivePower => $"the active power in branch {element + 1}",
            StateQuantity.SwitchReactivePower => $"the reactive power in branch {element + 1}",
            _ => $"variable {variable}",
        };
    }
}
