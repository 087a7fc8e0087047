namespace ActorSE.Formats.Pipes;

/// <summary>A unit: a value in it, times the factor and plus the offset, is in the unit of its table.</summary>
internal readonly record struct Unit(string Name, double Factor, double Offset = 0)
{
    public double Convert(double value) => (value * Factor) + Offset;
}

/// <summary>The units of one quantity in pipe networks. The first is the table's own.</summary>
internal sealed class UnitTable(params Unit[] units)
{
    /// <summary>In metres.</summary>
    public const double Foot = 0.3048;

    private const double PsiPerFoot = 0.4333;

    public static UnitTable None { get; } = new(new Unit("", 1));

    public static UnitTable Length { get; } =
        new(new("m", 1), new("meter", 1), new("km", 1e3), new("cm", 1e-2), new("mm", 1e-3), new("ft", Foot));

    public static UnitTable Temperature { get; } =
        new(new("K", 1), new("Celsius", 1, 273.15), new("Fahrenheit", 5 / 9.0, 459.67 * 5 / 9));

    public static UnitTable Density { get; } = new(new Unit("kg_per_m_cube", 1));

    public static UnitTable MolarMass { get; } = new(new Unit("kg_per_kmol", 1));

    public static UnitTable GasPressure { get; } =
        new(
            new("bar", 1),
            new("bara", 1),
            new("barg", 1, 1.01325),
            new("mbar", 1e-3),
            new("Pa", 1e-5),
            new("kPa", 1e-2),
            new("MPa", 10),
            new("psia", 0.0689475729),
            new("psig", 0.0689475729, 1.01325)
        );

    /// <summary>At normal conditions.</summary>
    public static UnitTable GasFlow { get; } =
        new(
            new("1000m3_h", 1),
            new("1000m3/h", 1),
            new("m3/h", 1e-3),
            new("m3/s", 3.6),
            new("1000m_cube_per_hour", 1),
            new("m_cube_per_hour", 1e-3),
            new("m_cube_per_s", 3.6)
        );

    /// <summary>With EPANET's own factors, which are rounded, so that results agree with it.</summary>
    public static UnitTable WaterFlow { get; } =
        new(
            new("cfs", 1),
            new("gpm", 1 / 448.831),
            new("mgd", 1 / 0.64632),
            new("imgd", 1 / 0.5382),
            new("afd", 1 / 1.9837),
            new("lps", 1 / 28.317),
            new("lpm", 1 / 1699.0),
            new("mld", 1 / 2.4466),
            new("cmh", 1 / 101.94),
            new("cmd", 1 / 2446.6),
            new("cms", 1 / 0.028317),
            new("l/s", 1 / 28.317),
            new("m3/h", 1 / 101.94),
            new("m3/s", 1 / 0.028317)
        );

    /// <summary>In feet of a liquid of some specific gravity.</summary>
    public static UnitTable WaterPressure(double gravity) =>
        new(
            new("ft", 1),
            new("m", 1 / Foot),
            new("psi", 1 / (PsiPerFoot * gravity)),
            new("kpa", 1 / (6.895 * PsiPerFoot * gravity)),
            new("bar", 1 / (0.068948 * PsiPerFoot * gravity))
        );

    /// <summary>The unit of a name in any letter case, or with no name the table's own.</summary>
    /// <exception cref="InputException">It is not in the table. The message has no place.</exception>
    public Unit Find(string? name)
    {
        if (string.IsNullOrEmpty(name))
        {
            return units[0];
        }

        string plain = name.Replace('³', '3').Replace(" ", "", StringComparison.Ordinal);
        int index = Array.FindIndex(units, unit => unit.Name.Equals(plain, StringComparison.OrdinalIgnoreCase));
        if (index < 0)
        {
            string known = this == None ? "none" : Spelling.List(units.Select(unit => unit.Name), "or", units.Length);
            throw new InputException($"{Spelling.Quote(name)} is not a unit of this quantity. Use {known}.");
        }

        return units[index];
    }

    /// <summary>The same units, as multiples of one of them.</summary>
    public UnitTable In(string own)
    {
        double ownFactor = Find(own).Factor;
        IEnumerable<Unit> ownFirst = units.OrderBy(unit => unit.Name != own);
        return new UnitTable([.. ownFirst.Select(unit => unit with { Factor = unit.Factor / ownFactor })]);
    }
}
