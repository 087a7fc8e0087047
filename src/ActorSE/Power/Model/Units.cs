namespace ActorSE.Power.Model;

/// <summary>A unit that a meter may read in.</summary>
/// <param name="Name">How messages write it. Letter case does not count in files.</param>
/// <param name="Size">How many of it make one per unit or one radian, given the base power and the bus.</param>
/// <param name="OtherSpellings">What else files may call it.</param>
internal sealed record Unit(string Name, Unit.Base Size, params string[] OtherSpellings)
{
    public delegate double Base(double mva, Bus bus);

    public bool IsSpelt(string text) =>
        text.Equals(Name, StringComparison.OrdinalIgnoreCase)
        || OtherSpellings.Contains(text, StringComparer.OrdinalIgnoreCase);
}

/// <summary>The units of meters. Voltages are line to line, and powers are of all three phases.</summary>
internal static class Units
{
    private static readonly Unit Pu = new("pu", (_, _) => 1, "p.u.", "p.u");

    public static Unit[] OfRatio { get; } = [Pu];

    public static Unit[] OfAngle { get; } =
    [new("deg", (_, _) => 180 / Math.PI, "degree", "degrees", "°"), new("rad", (_, _) => 1, "radian", "radians")];

    public static Unit[] OfVoltage { get; } =
    [Pu, new("kV", (_, bus) => BaseKv(bus)), new("V", (_, bus) => BaseKv(bus) * 1e3)];

    public static Unit[] OfCurrent { get; } =
    [
        Pu,
        new("kA", (mva, bus) => mva / (Math.Sqrt(3) * BaseKv(bus))),
        new("A", (mva, bus) => mva * 1e3 / (Math.Sqrt(3) * BaseKv(bus))),
    ];

    public static Unit[] OfActivePower { get; } = OfPower("W");

    public static Unit[] OfReactivePower { get; } = OfPower("var");

    /// <summary>Mega, kilo and plain multiples of a unit of power, and per unit.</summary>
    public static Unit[] OfPower(string symbol) =>
        [
            new($"M{symbol}", (mva, _) => mva),
            new($"k{symbol}", (mva, _) => mva * 1e3),
            new(symbol, (mva, _) => mva * 1e6),
            Pu,
        ];

    /// <summary>How many of a unit make one per unit or one radian at a bus.</summary>
    /// <exception cref="InputException">The unit does not fit the meter, or the case lacks its base.</exception>
    public static double PerUnit(Grid grid, MeterType type, Bus bus, string? unit)
    {
        MeterKind kind = type.Kind();
        Unit found = unit is null ? kind.Units[0] : Find(kind, unit);
        double size = found.Size(grid.BaseMva, bus);
        return double.IsNaN(size) ? throw NoBaseVoltage(bus, unit ?? found.Name) : size;
    }

    /// <exception cref="InputException">That kind of meter has no such unit. The message has no place.</exception>
    public static Unit Find(MeterKind kind, string spelling)
    {
        foreach (Unit unit in kind.Units)
        {
            if (unit.IsSpelt(spelling))
            {
                return unit;
            }
        }

        string choices = Spelling.List(kind.Units.Select(unit => unit.Name), "or");
        throw new InputException($"{Spelling.Quote(spelling)} is not a unit of a {kind.Code} meter. Use {choices}.");
    }

    private static double BaseKv(Bus bus) => bus.BaseKv > 0 ? bus.BaseKv : double.NaN;

    private static InputException NoBaseVoltage(Bus bus, string unit) =>
        new(
            $"the meter reads in {unit}, but the case has no base voltage (baseKV) at bus {bus.Number}. "
                + "Set it in the case, or give the reading in pu."
        );
}
